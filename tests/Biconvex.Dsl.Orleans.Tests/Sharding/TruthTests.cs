namespace Biconvex.Dsl.Tests.Sharding;

/// <summary>Problems on which a solved status is easily false, and those that have no answer.</summary>
public class TruthTests
{
    /// <summary>To hunt wider, see <see cref="Seeds"/>.</summary>
    private const int BatchSize = 8;

    /// <summary>
    /// The residual is planted orthogonal to the columns, whose singular values span up to 10⁸, in units up to 10^±6.
    /// Half of the fit lies along the weakest.
    /// </summary>
    [Fact]
    public void ANarrowValleyIsFollowedToItsEnd()
    {
        foreach (var seed in Seeds.InBatchesOf(BatchSize))
        {
            var columns = 3 + seed % 5;
            var decades = 2 + 2 * (seed % 4);
            var basis = Draw.Matrix(40, columns + 1, seed, -1, 1).QR().Q;
            var values =
                Matrix<double>.Build.Diagonal(columns, columns, k => Math.Pow(10, -decades * k / (columns - 1.0)));
            var units = Matrix<double>.Build.DiagonalOfDiagonalVector(
                Draw.Vector(columns, seed + 1, -6, 6).Map(power => Math.Pow(10, power)));
            var turn = Draw.Matrix(columns, columns, seed + 2, -1, 1).QR().Q;
            var inputs = basis.SubMatrix(0, 40, 0, columns) * values * turn * units;
            var outputs = basis.Column(0) + basis.Column(columns - 1) + basis.Column(columns);
            var shards = new OneProcess<Regression>(
                2 + seed % 9, shard => new(shard.Of(inputs), shard.Of(outputs)), ["Weights"]);
            ConvexTests.AssertSolved(shards.Solve(), 1);
        }
    }

    /// <summary>
    /// Recourse programs whose dual solution is planted, with costs that span 10⁶ and degenerate rows.
    /// </summary>
    [Fact]
    public void PlantedProgramsEndAtTheirOptimum()
    {
        foreach (var seed in Seeds.InBatchesOf(BatchSize))
        {
            var planted = new PlantedStages(seed);
            var answer = new OneProcess<Stage>(planted.Count, shard => planted.Stage(shard.Index), ["First"]).Solve();
            Assert.True(answer.Status == SolveStatus.KktPoint, $"seed {seed}: {answer}");
            Assert.Equal(planted.Optimum, answer.Objective, 1e-5 * Math.Abs(planted.Optimum));
        }
    }

    /// <summary>Every shard is at its own optimum there, and no move of one shard alone gains.</summary>
    [Fact]
    public void APointWhereOnlyAJointMoveGainsIsNotSolved()
    {
        static Newsvendor Create(Shard shard)
        {
            var model = new Newsvendor(Draw.Zeros(1) + 10);
            model.Stock[0] = model.Sales[0] = 9.999;
            return model;
        }

        var shards = new OneProcess<Newsvendor>(3, Create, ["Stock"], new() { Start = StartFrom.Current });
        ConvexTests.AssertSolved(shards.Solve(), 60);
    }

    [Theory]
    [InlineData(0, 1, 5, 6)]
    [InlineData(0, 1, 1.001, 6)]
    [InlineData(0, 9, 6, 5)]
    public void RowsThatConflictAreNamed(double least, double most, double otherLeast, double otherMost)
    {
        Interval Create(Shard shard) => shard.Index == 0 ? new(least, most, 1) : new(otherLeast, otherMost, 1);
        var answer = new OneProcess<Interval>(2, Create, ["X"]).Solve();
        Assert.Equal(SolveStatus.LocallyInfeasible, answer.Status);
        Assert.Contains("Within in shard", answer.Message);
    }

    [Fact]
    public void AWholeWithNoBottomIsUnbounded()
    {
        var shards = new OneProcess<Interval>(2, shard => new(0, double.PositiveInfinity, 1 - 3 * shard.Index), ["X"]);
        Assert.Equal(SolveStatus.Unbounded, shards.Solve().Status);
    }

    [Fact]
    public void ALikelihoodThatIsNotAttainedIsNotSolved()
    {
        var shards = new OneProcess<Logistic>(2, shard => new(shard.Of(Draw.Matrix(20, 2, 1, 1, 2)), 0), ["Weights"]);
        Assert.Equal(SolveStatus.Stalled, shards.Solve().Status);
    }

    /// <summary>One mix of the features separates a few examples, and is zero for the rest.</summary>
    [Fact]
    public void ALikelihoodThatRunsOffInOneDirectionIsNotSolved()
    {
        var examples = Draw.Matrix(24, 3, 0, -1, 1).MapIndexed((i, j, x) => j < 2 ? x : i % 6 == 0 ? 1 : 0)
            * Draw.Matrix(3, 3, 0, -1, 1);
        var shards = new OneProcess<Logistic>(2, shard => new(shard.Of(examples), 0), ["Weights"]);
        Assert.Contains("may not be attained", shards.Solve().Message);
    }

    /// <summary>The dearer use should take all of the capacity, and begins with next to none.</summary>
    [Theory]
    [InlineData(1e-9)]
    [InlineData(1e-20)]
    public void ATinyPairThatCanGainAlongARayIsNotSolved(double size)
    {
        foreach (var ratio in (double[])[0, 0.01, 3, 50])
        {
            Uses Create(Shard shard) => new() { X = [1 - size, ratio * size], Y = [1 - size, size] };
            var answer = new OneProcess<Uses>(2, Create, ["X", "Y"], new() { Start = StartFrom.Current }).Solve(100);
            Assert.True(answer.Status != SolveStatus.KktPoint || answer.Objective < -2 * 1.689, $"{ratio}: {answer}");
        }
    }

    /// <summary>Beyond 10¹⁶, X + 1 rounds to X.</summary>
    [Fact]
    public void RowsThatAgreeOnlyByRoundingAreNotUnbounded()
    {
        SolveStatus With(double least) =>
            new OneProcess<Ray>(2, shard => shard.Index == 0 ? new(least, 10) : new(-10, 0), ["X", "Y"]).Solve().Status;
        Assert.Equal((SolveStatus.Unbounded, SolveStatus.Stalled), (With(-1), With(1)));
    }
}

[BiconvexModel]
public partial class Ray(double least, double most)
{
    [Variable] public double X;
    [Variable] public double Y;

    [Maximize] public double Reach() => X;
    [Constraint] public bool Within() => X >= Y + least && X <= Y + most;
}

[BiconvexModel]
public partial class Stage(
    Matrix<double> rows, Vector<double> limits, Vector<double> costs, int first, double curvature)
{
    [Variable(Lower = 0)] public Vector<double> First { get; } = Draw.Zeros(first);
    [Variable(Lower = 0)] public Vector<double> Second { get; } = Draw.Zeros(costs.Count - first);

    private readonly Matrix<double> _onFirst = rows.SubMatrix(0, rows.RowCount, 0, first);
    private readonly Matrix<double> _onSecond = rows.SubMatrix(0, rows.RowCount, first, costs.Count - first);
    private readonly Vector<double> _firstCosts = costs.SubVector(0, first);
    private readonly Vector<double> _secondCosts = costs.SubVector(first, costs.Count - first);

    [Minimize] public double Cost() => _firstCosts * First + _secondCosts * Second + curvature * SumSquares(Second);
    [Constraint] public bool Met() => _onFirst * First + _onSecond * Second >= limits;
}

/// <summary>Stages whose costs are made from a chosen point and its multipliers, so that it is the optimum.</summary>
internal sealed class PlantedStages
{
    private readonly List<Func<Stage>> _stages = [];

    public PlantedStages(int seed)
    {
        var random = new Random(seed);
        var first = random.Next(1, 5);
        var second = random.Next(1, 5);
        var curvature = seed % 2 * random.NextDouble();
        Count = random.Next(2, 6);
        Vector<double> Sparse(int count) =>
            Vector<double>.Build.Dense(count, _ => random.Next(3) == 0 ? 0 : 0.1 + random.NextDouble());
        var shared = Sparse(first);
        var prices = Draw.Matrix(Count, first, seed, -1, 1);
        for (var index = 0; index < Count; index++)
        {
            var point = Vector<double>.Build.DenseOfEnumerable([.. shared, .. Sparse(second)]);
            var rows = Draw.Matrix(random.Next(2, 8), point.Count, random.Next(), -0.5, 1);
            var multipliers = Math.Pow(10, seed % 3 * random.Next(4)) * Sparse(rows.RowCount);
            var limits = rows * point - Sparse(rows.RowCount).Map2((slack, y) => y > 0 ? 0 : slack, multipliers);
            var costs = multipliers * rows + Sparse(point.Count).Map2((reduced, x) => x > 0 ? 0 : reduced, point);
            for (var j = 0; j < point.Count; j++)
                costs[j] += j < first ? prices[index, j] - prices[(index + 1) % Count, j] : -2 * curvature * point[j];
            Optimum += costs * point + curvature * SumSquares(point.SubVector(first, second));
            _stages.Add(() => new(rows, limits, costs, first, curvature));
        }
    }

    public int Count { get; }

    public double Optimum { get; }

    public Stage Stage(int index) => _stages[index]();
}

[BiconvexModel]
public partial class Uses
{
    [Variable(Lower = 0)] public double[] X = [], Y = [];

    [Minimize] public double Cost() => QuadOverLin(X[0], Y[0]) + QuadOverLin(X[1], Y[1]) - 2 * X[0] - 2.6 * X[1];
    [Constraint] public bool Shared() => Y.Sum() <= 1;
}
