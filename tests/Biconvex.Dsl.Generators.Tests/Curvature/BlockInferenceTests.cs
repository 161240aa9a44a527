using Biconvex.Dsl.Generators.Curvature;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>A variable without a block is tried against the terms that it is in, each with its own sign.</summary>
public sealed class BlockInferenceTests
{
    [Theory]
    [InlineData("A - (Math.Sqrt(B) + Math.Sqrt(C))", "1 1 1")]
    [InlineData("A + B + Square(Math.Min(0, C))", "1 1 1")]
    [InlineData("A - (B * C + 1)", "1 1 2")]
    [InlineData("B + C - A * A", "1 1 1")] // No block mends the last term, so it drives no variable away.
    public void OnlyASharedTermPartsTwoVariables(string cost, string blocks) => Assert.Equal(
        blocks, string.Join(" ", Playground.Prove(Model(cost)).Model.Variables.Select(variable => variable.Block)));

    [Fact]
    public void AVariableInNoTermGetsAWarning() =>
        Assert.Equal("BCX035", Assert.Single(Playground.Prove(Model("A * B")).Findings).Id);

    [Fact]
    public void TheSearchStopsWhenTheCompilerCancels()
    {
        var model = Harness.Read(Model("A * B * C")).Model;
        var graph = new Graph(model);
        Assert.Throws<OperationCanceledException>(
            () => BlockInference.Place(model.Variables, graph, new(model, graph), new(canceled: true)));
    }

    private static string Model(string cost) =>
        $"[BiconvexModel] public partial class Fit {{ [Variable] public double A, B, C; "
        + $"[Minimize] public double Cost() => {cost}; }}";
}
