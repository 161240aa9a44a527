using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Methods.BlockDescent;

namespace Biconvex.Dsl.Tests.Methods.BlockDescent;

/// <summary>Each model is a projection or a proximal map whose answer is known in closed form.</summary>
public partial class ProximableStructureTests
{
    public enum Wording
    {
        Simplex,
        SimplexInLoops,
        CappedSum,
        NormBall,
        SquaresBall,
        SquaredNormBall,
        ShiftedBall,
        AbsBall,
        MaxBall,
        RowBounds,
    }

    [Theory]
    [InlineData(Wording.Simplex, new[] { 0, 0, 0.5 }, 7)]
    [InlineData(Wording.SimplexInLoops, new[] { 0, 0, 0.5 }, -3.5)]
    [InlineData(Wording.CappedSum, new[] { 0.5, 0, 1.5 }, 5)]
    [InlineData(Wording.NormBall, new[] { 3 / 13.0, -12 / 13.0, 4 / 13.0 }, 24)]
    [InlineData(Wording.SquaresBall, new[] { 3 / 13.0, -12 / 13.0, 4 / 13.0 }, 12)]
    [InlineData(Wording.SquaredNormBall, new[] { 3 / 13.0, -12 / 13.0, 4 / 13.0 }, 12)]
    [InlineData(Wording.ShiftedBall, new[] { 2.25, -9, 3 }, 3.25)]
    [InlineData(Wording.AbsBall, new[] { 0, -8.5, 0.5 }, 7)]
    [InlineData(Wording.MaxBall, new[] { 3, -3.5, 3.5 }, 18)]
    [InlineData(Wording.RowBounds, new[] { 2, -1.0, 4 }, 1)]
    public void ProjectsExactlyAndRecoversTheMultiplier(Wording wording, double[] expected, double multiplier)
    {
        var model = new Projection(wording);
        var run = new SweepRun(model);

        Assert.True(run.Plan.IsProximable);
        Assert.Equal(Ending.Stationary, run.Minimize());
        Assert.Equal(expected, model.X, (x, y) => x == 0 ? y == 0 : Math.Abs(x - y) < 1e-9);
        Assert.Equal(multiplier, run.Iterate.Multipliers[0], 1e-6);
    }

    [Fact]
    public void ShrinksOntoPivotsHingesAndGroupZeros()
    {
        var model = new Shrinkage();
        var run = new SweepRun(model);

        Assert.True(run.Plan.IsProximable);
        Assert.Equal(Ending.Stationary, run.Minimize());
        Assert.Equal([0, 2, 0], model.X[..3]);
        Assert.Equal(2, model.X[3], 1e-9);
        Assert.Equal([0, 0], model.Small);
        Assert.Equal([2.4, 3.2], model.Large, (x, y) => Math.Abs(x - y) < 1e-9);
    }

    [Fact]
    public void ATinyCostBesideLargeOnesStillSetsTheMultiplier()
    {
        var run = new SweepRun(new Choice([40, 1e-12, 7]));

        Assert.Equal(Ending.Stationary, run.Minimize());
        Assert.Equal([0, 1, 0], run.Iterate.Point);
        Assert.InRange(run.Iterate.Multipliers[0], -7, -1e-12);
    }

    [Fact]
    public void FindsWeightsHoweverTheyAreSpreadThroughTheObjective()
    {
        var structure = SweepPlan.Create(Models.Bind(new Weighted())).Structure;

        Assert.Equal([3, 3, 0], structure.L1Weights!);
        Assert.Equal([0.5, 0.5, 1], structure.Ridge!);
        Assert.Equal([0, -2, 0], structure.Linear!);
        Assert.Equal(7, structure.Constant);
        Assert.All(structure.Blocks, block => Assert.Null(block.Obstacle));
    }

    [Fact]
    public void LeavesWhatIsNotProximableToTheMultipliers()
    {
        var plan = SweepPlan.Create(Models.Bind(new Tangled()));

        Assert.Equal([1, 2, 3], plan.Structure.PenalisedRows.Order());
        Assert.Null(plan.Structure.L1Weights);
        Assert.Contains("Across is not a set", plan.Describe().First(), StringComparison.Ordinal);
    }

    [BiconvexModel]
    public partial class Projection(Wording wording)
    {
        private readonly Vector<double> _target = Vector<double>.Build.Dense([3, -12, 4]);

        [Variable(Block = 1)] public Vector<double> X { get; } = Draw.Zeros(3);

        [Minimize] public double Distance() => SumSquares(X - _target);

        [Constraint]
        public IEnumerable<bool> Set()
        {
            if (wording == Wording.Simplex)
                yield return Sum(X) == 0.5 && X >= 0;
            if (wording == Wording.SimplexInLoops)
                yield return 1 == Enumerable.Range(0, 3).Sum(i => 2 * X[i]) - 0 * X[0] && -X <= 0;
            if (wording == Wording.CappedSum)
                yield return X.Sum() <= 2 && X >= 0;
            if (wording == Wording.NormBall)
                yield return X.L2Norm() <= 1;
            if (wording == Wording.SquaresBall)
                yield return X[0] * X[0] + Square(X[1]) + Math.Pow(X[2], 2) <= 1;
            if (wording == Wording.SquaredNormBall)
                yield return Square(Norm2(X)) <= 1;
            if (wording == Wording.ShiftedBall)
                yield return Norm2(2 * X - _target) <= 6.5;
            if (wording == Wording.AbsBall)
                yield return SumAbs(X) <= 9;
            if (wording == Wording.MaxBall)
                yield return MaxAbs(X) <= 3.5;
            if (wording == Wording.RowBounds)
                yield return 2 * X[0] + 1 <= 5 && X[1] == -1;
        }
    }

    [BiconvexModel]
    public partial class Shrinkage
    {
        [Variable(Block = 1)] public double[] X { get; } = new double[4];

        [Variable(Block = 1)] public double[] Small { get; } = new double[2];

        [Variable(Block = 1)] public double[] Large { get; } = new double[2];

        [Minimize]
        public double Cost() =>
            Square(X[0] - 0.5) + Square(X[1] - 2.5) + Square(X[2] - 0.5) + Square(X[3] - 3)
            + 2 * Math.Abs(X[0]) + Math.Abs(4 - 2 * X[1]) + 2 * Pos(X[2]) + 2 * Pos(X[3])
            + Square(Small[0] - 0.3) + Square(Small[1] + 0.4) + Square(Large[0] - 3) + Square(Large[1] - 4)
            + 2 * (Norm2(Small) + Norm2(Large));
    }

    [BiconvexModel]
    public partial class Choice(double[] costs)
    {
        [Variable(Block = 1, Lower = 0, Upper = 1)] public double[] Share { get; } = new double[costs.Length];

        [Minimize] public double Cost() => Dot(costs, Share);

        [Constraint] public bool Whole() => Sum(Share) == 1;
    }

    [BiconvexModel]
    public partial class Weighted
    {
        [Variable(Block = 1)] public Vector<double> X { get; } = Draw.Zeros(2);

        [Variable(Block = 2)] public double Y { get; set; }

        [Maximize] public double Gain() => 2 * X[1] - 0.5 * (SumAbs(6 * X) + SumSquares(X) + 2 * Y * Y) - 7;
    }

    [BiconvexModel]
    public partial class Tangled
    {
        [Variable(Block = 1, Lower = 0)] public Vector<double> X { get; } = Draw.Zeros(3);

        [Variable(Block = 2, Lower = 0)] public double Y { get; set; }

        [Minimize] public double Cost() => Y * SumAbs(X);

        [Constraint] public bool Simplex() => Sum(X) == 1;

        [Constraint] public bool Across() => X[0] * Y <= 1 && X[0] + X[1] <= 0.5 && Y <= -1;
    }
}
