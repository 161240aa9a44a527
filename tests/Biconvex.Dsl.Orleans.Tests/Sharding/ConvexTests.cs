using Biconvex.Dsl.Sharding;

namespace Biconvex.Dsl.Tests.Sharding;

/// <summary>
/// A convex model has one optimal value, which the shards must reach, and which the whole must certify.
/// </summary>
public class ConvexTests
{
    private static readonly Shard All = new("", 0, 1);
    private static readonly Matrix<double> Inputs = Draw.Matrix(120, 6, 1, -1, 1);
    private static readonly Vector<double> Outputs = Inputs * Draw.Vector(6, 2, -1, 1) + Draw.Vector(120, 3, -0.5, 0.5);
    private static readonly Matrix<double> Examples = Inputs.MapIndexed((i, _, x) => Math.Sign(Outputs[i]) * x);

    /// <summary>With 30 shards, each has fewer rows than there are weights.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(30)]
    public void LeastSquaresReachesTheQrSolution(int count)
    {
        var shards = new OneProcess<Regression>(count, shard => new(shard.Of(Inputs), shard.Of(Outputs)), ["Weights"]);
        AssertSolved(shards.Solve(), SumSquares(Inputs * Inputs.QR().Solve(Outputs) - Outputs));
        Assert.All(shards.Models, model => Assert.Equal(shards.Models[0].Weights, model.Weights));
        Assert.InRange((shards.Models[0].Weights - Inputs.QR().Solve(Outputs)).InfinityNorm(), 0, 1e-6);
    }

    /// <summary>The first takes sweeps, and the second consensus steps.</summary>
    [Fact]
    public void AnL1TermKeepsItsZeros()
    {
        Check<Lasso>(
            shard => new(shard.Of(Inputs), shard.Of(Outputs), shard.Count == 1 ? 30 : 3 * (shard.Index + 1)),
            model => model.Weights);
        Check<Median>(shard => new(shard.Of(Inputs), shard.Of(Outputs), 24.0 / shard.Count), model => model.Weights);

        static void Check<T>(Func<Shard, T> create, Func<T, Vector<double>> weights)
            where T : IBiconvexModel
        {
            var (shards, whole) = Compare(create, weights);
            Assert.Contains(0.0, weights(whole));
            Assert.Equal(weights(whole).Select(Math.Sign), weights(shards[0]).Select(Math.Sign));
        }
    }

    [Fact]
    public void ASimplexHoldsTheSharedVariables() =>
        Compare<Mixture>(shard => new(shard.Of(Inputs), shard.Of(Outputs)), model => model.Weights);

    [Fact]
    public void AnAbsoluteLoss() =>
        Compare<Median>(shard => new(shard.Of(Inputs), shard.Of(Outputs)), model => model.Weights);

    [Fact]
    public void ALikelihoodIsMaximised() =>
        Compare<Logistic>(shard => new(shard.Of(Examples), 0.1 / shard.Count), model => model.Weights);

    [Fact]
    public void AHingeLoss() =>
        Compare<Margin>(shard => new(shard.Of(Examples), 0.1 / shard.Count), model => model.Weights);

    [Fact]
    public void EachShardBringsItsOwnCones()
    {
        var points = Draw.Matrix(24, 3, 4);
        var answer = new OneProcess<Ball>(3, shard => new(shard.Of(points)), ["Centre", "Radius"]).Solve();
        AssertSolved(answer, 3 * new Ball(points).Solve().Objective);
    }

    /// <summary>A unit that costs 1 and sells for 3 is worth stocking up to the fourth of five demands.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(1e-6)]
    [InlineData(1e6)]
    public void ALinearProgramInTwoStagesReachesItsQuantiles(double unit)
    {
        var demands = unit * Draw.Matrix(5, 4, 5, 10, 50);
        var shards = new OneProcess<Newsvendor>(5, shard => new(demands.Row(shard.Index), unit), ["Stock"]);
        var stock = demands.EnumerateColumns().Select(column => column.Order().ElementAt(3)).ToArray();
        var profits = demands.MapIndexed((_, good, demand) => 3 * Math.Min(demand, stock[good]) - stock[good]);
        AssertSolved(shards.Solve(), Sum(profits) / unit);
    }

    /// <summary>The shares are the softmax of the mean costs.</summary>
    [Fact]
    public void AnAtomWithASteepEdge()
    {
        var costs = Draw.Matrix(3, 5, 6, 0, 8);
        var answer = new OneProcess<Entropy>(3, shard => new(costs.Row(shard.Index)), ["Shares"]).Solve();
        AssertSolved(answer, -3 * LogSumExp(-costs.ColumnSums() / 3));
    }

    /// <summary>Each shard alone would run off, and each has a bound that the other needs.</summary>
    [Fact]
    public void TheWholeMayBeBoundedThoughNoShardIs()
    {
        Interval Create(Shard shard) =>
            shard.Index == 0 ? new(3, double.PositiveInfinity, -1) : new(double.NegativeInfinity, 9, 2);
        AssertSolved(new OneProcess<Interval>(2, Create, ["X"]).Solve(), 2);
    }

    internal static void AssertSolved(Answer answer, double optimum)
    {
        Assert.True(answer.Status == SolveStatus.KktPoint, answer.ToString());
        Assert.Equal(optimum, answer.Objective, 2e-6 * Math.Abs(optimum));
    }

    private static (T[] Shards, T Whole) Compare<T>(Func<Shard, T> create, Func<T, Vector<double>> weights)
        where T : IBiconvexModel
    {
        var shards = new OneProcess<T>(4, create, ["Weights"]);
        var whole = create(All);
        var copy = create(All);
        AssertSolved(shards.Solve(), whole.Solve().Objective);
        weights(shards.Models[0]).CopyTo(weights(copy));
        Assert.True(copy.Certify().IsKkt, copy.Certify().ToString());
        return (shards.Models, whole);
    }
}
