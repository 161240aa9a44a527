using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>A model may have any number of parts, even none.</summary>
public sealed class PartProofTests
{
    [Fact]
    public void ACheckInAPartDoesNotStandForTheWholeModel()
    {
        var proof = Prove(
            "[Minimize] public double Cost() => Plant.Weight * Y * Y;",
            "[Constraint] public bool Small() => Plant.Weight * Z * Z <= 1;");
        Assert.Empty(proof.Findings);
        Assert.Equal([1, 1], proof.Model.Members.Select(each => Tree.Flatten(each.Body).OfType<Require>().Count()));
    }

    [Fact]
    public void AModelNeedNotUseEveryVariableOfItsParts() =>
        Assert.Empty(Prove("[Minimize] public double Cost() => Y * Y;", "").Findings);

    /// <summary>The loop may stop short, and a check of one part's array would say nothing of the others'.</summary>
    [Fact]
    public void ABoundUpToASizeThatIsDataGivesPartsNoSign()
    {
        var proof = Prove(
            "[Minimize] public double Cost() => Units.Sum(unit => unit.T[1] * unit.Z * unit.Z) + Y;",
            "public int n = 1; [Variable(Block = 2)] public double[] T = [1, 1]; [Constraint] "
                + "public IEnumerable<bool> Rows() { for (var i = 0; i < n; i++) yield return T[i] >= 0; }");
        Assert.Equal("BCX032", Assert.Single(proof.Findings).Id);
    }

    [Fact]
    public void ABoundOnOnePartGivesAnotherNoSign()
    {
        var proof = Prove(
            "[Minimize] public double Cost() => Units[1].Z * Y * Y; [Constraint] public bool Row() => Units[0].Z >= 0;",
            "");
        Assert.Equal("BCX032", Assert.Single(proof.Findings).Id);
    }

    private static Proof Prove(string ofWhole, string ofPart) => Playground.Prove($$"""
        [BiconvexModel]
        public partial class Plant
        {
            public static double Weight = 1;
            [Part] public List<Unit> Units { get; } = [];
            [Variable(Block = 2)] public double Y;
            {{ofWhole}}
        }

        [BiconvexModel]
        public partial class Unit
        {
            [Variable(Block = 1)] public double Z;
            {{ofPart}}
        }
        """);
}
