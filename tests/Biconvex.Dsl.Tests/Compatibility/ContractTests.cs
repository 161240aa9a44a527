using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Tests.Compatibility;

public partial class ContractTests
{
    [BiconvexModel]
    public partial class Bowl
    {
        [Variable(Block = 1)] public double X;

        [Minimize] public double Height() => Square(X - 1);
    }

    [Fact]
    public void TheGeneratorWritesTheNewestVersion() =>
        Assert.Equal(Contract.Newest, Models.Bind(new Bowl()).Model.ContractVersion);

    [Theory]
    [InlineData(Contract.Newest + 1, "Update Biconvex.Dsl")]
    [InlineData(Contract.Oldest - 1, "Build Biconvex.Dsl.Tests again")]
    public void EveryEntryPointRefusesAnotherVersionBeforeRunningIt(int version, string remedy)
    {
        var compiled = new Foreign(version);
        Action[] calls =
        [
            () => ModelHost.Solve(new(), compiled, null, default),
            () => ModelHost.Certify(compiled, null),
            () => ModelHost.Analyze(compiled, null),
            () => new Differentiator().Run(compiled, null, 1),
        ];
        Assert.All(calls, call =>
        {
            var message = Assert.Throws<NotSupportedException>(call).Message;
            Assert.Contains($"{nameof(ContractTests)} has contract version {version}", message);
            Assert.Contains(remedy, message);
        });
    }

    /// <summary>Stands for the code of another release, none of which may be run.</summary>
    private sealed class Foreign(int version) : CompiledModel
    {
        public override int ContractVersion => version;

        public override CompiledModel Fresh() => throw Ran();
        public override void BindVariables(Binder binder) => throw Ran();
        public override void BindObjective(Binder binder) => throw Ran();
        public override void BindConstraints(Binder binder) => throw Ran();
        public override void Evaluate(Workspace workspace, bool constraints, ulong changed) => throw Ran();
        public override void Pullback(Workspace workspace, bool constraints, ulong blocks) => throw Ran();
        public override void Linearize(Workspace workspace, bool constraints, Partials partials) => throw Ran();
        public override void StoreScalars(ReadOnlySpan<double> point) => throw Ran();
        public override double OwnObjective() => throw Ran();

        private static InvalidOperationException Ran() => new("The foreign code was run.");
    }
}
