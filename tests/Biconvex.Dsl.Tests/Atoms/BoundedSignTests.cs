namespace Biconvex.Dsl.Tests.Modeling;

/// <summary>Signs that the proof takes from bounds which are data.</summary>
public partial class BoundedSignTests
{
    /// <summary>Kleinrock's square-root rule: the least waiting is (Σ√load)² over the spare capacity.</summary>
    [Fact]
    public void ABoundThatIsDataKeepsADivisorPositive()
    {
        var model = new Queues([1, 4, 9], bounded: 3, margin: 0);
        Assert.Equal(12, model.Solve().Objective, 1e-6);
    }

    /// <summary>The first rate is held at its margin, and the others share the 2.25 that are left.</summary>
    [Fact]
    public void AMovedBoundKeepsItsMultiplier()
    {
        var result = new Queues([1, 4, 9], bounded: 3, margin: 0.75).Solve();
        Assert.Equal(1 / 0.75 + 25 / 2.25, result.Objective, 1e-6);
        Assert.Equal(25 / Square(2.25) - 1 / Square(0.75), result.Certificate.Multipliers("Stable")[0], 1e-4);
    }

    [Theory]
    [InlineData(3, -0.5, "Rate[i] - load[i] can be -0.5, as Rate[0] may lie anywhere from 0.5 to Infinity")]
    [InlineData(2, 0.1, "can be -Infinity, as Rate[2] may lie anywhere from -Infinity to Infinity")]
    public void ABoundThatFallsShortIsNamed(int bounded, double margin, string words) => Assert.Contains(
        words,
        Assert.Throws<ModelException>(() => new Queues([1, 4, 9], bounded, margin).Solve()).Message,
        StringComparison.Ordinal);

    [Theory, InlineData(0), InlineData(1)]
    public void ALoopThatStopsShortGivesAVariableNoSign(int bounded)
    {
        Assert.Equal(4, new Reciprocals(bounded: 2).Solve().Objective, 1e-6);
        var message = Assert.Throws<ModelException>(() => new Reciprocals(bounded).Solve()).Message;
        Assert.Contains($"as X[{bounded}] may lie anywhere", message, StringComparison.Ordinal);
    }

    [Fact]
    public void APartsBoundsGiveItsOwnSigns() => Assert.Equal(24, new Sites().Solve().Objective, 1e-5);

    [BiconvexModel]
    public partial class Sites
    {
        [Part] public Queues[] Each { get; } = [new([1, 4, 9], 3, margin: 0), new([9, 4, 1], 3, margin: 0)];

        [Minimize] public double Waiting() => Each.Sum(site => site.Waiting());
    }

    [BiconvexModel]
    public partial class Queues(double[] load, int bounded, double margin)
    {
        [Variable] public double[] Rate { get; } = new double[load.Length];

        [Minimize] public double Waiting() => Enumerable.Range(0, load.Length).Sum(i => load[i] / (Rate[i] - load[i]));
        [Constraint] public bool Capacity() => Rate.Sum() <= 17;
        [Constraint] public bool Stable() => Enumerable.Range(0, bounded).All(i => load[i] <= Rate[i] - margin);
    }

    [BiconvexModel]
    public partial class Reciprocals(int bounded)
    {
        [Variable] public double[] X { get; } = new double[2];

        [Minimize] public double Cost() => X.Sum(x => x + 1 / x);
        [Constraint] public bool Floor() => Enumerable.Range(0, bounded).All(i => X[i] >= 0.1);
    }
}
