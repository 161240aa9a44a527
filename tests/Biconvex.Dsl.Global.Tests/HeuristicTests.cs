using Biconvex.Dsl.Global.Search;

namespace Biconvex.Dsl.Global.Tests;

/// <summary>Shares of one pool, whose outflow earns a price that depends on the source.</summary>
[BiconvexModel]
internal sealed partial class Pool(Matrix<double> prices)
{
    [Variable(Block = 1, Lower = 0)]
    public Vector<double> Shares { get; } = Vector<double>.Build.Dense(prices.RowCount);

    [Variable(Block = 2, Lower = 0)]
    public Vector<double> Flows { get; } = Vector<double>.Build.Dense(prices.ColumnCount);

    [Maximize] public double Revenue() => Shares * (prices * Flows);

    [Constraint] public bool Whole() => Shares.Sum() == 1;

    [Constraint] public bool Capacity() => Flows.Sum() <= 10;
}

/// <summary>No row limits a variable by itself, so intervals find no range.</summary>
[BiconvexModel]
internal sealed partial class Diamond
{
    [Variable(Block = 1)] public double X;
    [Variable(Block = 2)] public double Y;

    [Minimize] public double Cost() => X * Y;

    [Constraint] public bool Inside() => X + Y <= 2 && X + Y >= -2 && X - Y <= 2 && X - Y >= -2;
}

public class HeuristicTests
{
    private static readonly GlobalOptions Root = Proof.Options with { MaxNodes = 1 };

    /// <summary>The best plan sends everything from one source to one product.</summary>
    [Fact]
    public void MultiplyingRowsClosesAPoolAtTheRoot()
    {
        var prices = new Random(2).Draw(6, 6) + 2;
        var plain = new SearchSettings { TightensByOptimising = false };

        Assert.Equal(10 * prices.Enumerate().Max(), Solve(new Pool(prices), Root, plain).Bound, 1e-6);
        Assert.True(Solve(new Pool(prices), Root, plain with { MultipliesRows = false }).Gap > 0.5);
    }

    [Fact]
    public void OptimisingFindsRangesThatIntervalsMiss()
    {
        var model = new Diamond();

        Proof.OfMinimum(-1, model.SolveGlobally(Proof.Options), model.Cost);
        Assert.Throws<ModelException>(() => Solve(new Diamond(), Root, new() { TightensByOptimising = false }));
    }

    [Fact]
    public void PopfaGivesTheDigitsOfAFit()
    {
        var data = Matrix<double>.Build.DenseOfRowArrays([4, 1, 2], [1, 3, 0], [2, 2, 5]);
        var least = data.Svd().S.Skip(1).Sum(Square);

        Assert.Equal(least, Solve(new RankOne(data), Root, new()).Objective, 1e-6);
        Assert.NotEqual(least, Solve(new RankOne(data), Root, new() { SearchesLocally = false }).Objective, 1e-4);
    }

    [Fact]
    public void FixingFactorsFindsBetterPointsAtTheRoot()
    {
        static double Total(SearchSettings settings) => Enumerable.Range(0, 4).Sum(seed =>
        {
            var random = new Random(seed);
            var model = new Bilinear([.. Enumerable.Range(0, 5).Select(_ => random.Draw(6, 6))], 2, [-1, 1], [-1, 1]);
            return Solve(model, Root, settings).Objective;
        });

        Assert.True(Total(new()) < Total(new() { FixesFactors = false }) - 1);
    }

    [Fact]
    public void PseudoCostsCloseTheGapOfAWaterNetwork()
    {
        var dirt = 100 * (new Random(2).Draw(3, 3) + 1).PointwisePower(3);
        double Gap(SearchSettings settings) =>
            Solve(new WaterNetwork(dirt, units: 3), Root with { MaxNodes = 1000 }, settings).Gap;

        Assert.InRange(Gap(new()), 0, Gap(new() { UsesPseudoCosts = false }) / 2);
    }

    [Fact]
    public void WithoutMemoryTheSearchGoesDepthFirstToTheSameProof()
    {
        var (model, minimum) = EndingTests.Hard();
        var cramped = new SearchSettings { MaxMemory = 10_000 };

        // Which reports come depends on the clock, but for the last.
        static long Waiting(SearchSettings settings)
        {
            var waiting = 0L;
            var progress = new EndingTests.Handler(report => waiting = report.OpenNodes);
            Solve(EndingTests.Hard().Model, Root with { MaxNodes = 150, Progress = progress }, settings);
            return waiting;
        }

        Proof.OfMinimum(minimum, Solve(model, Proof.Options, cramped), model.Cost);
        Assert.InRange(3 * Waiting(cramped), 1, Waiting(new()));
    }

    private static GlobalResult Solve(IBiconvexModel model, GlobalOptions options, SearchSettings settings) =>
        GlobalSolver.Solve(model, options, settings, CancellationToken.None);
}
