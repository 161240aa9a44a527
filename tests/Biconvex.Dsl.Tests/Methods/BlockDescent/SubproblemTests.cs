using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Tests.Methods.BlockDescent;

public partial class SubproblemTests
{
    [Theory]
    [InlineData(10, 1, 2)]
    [InlineData(1, 1.5, 1)]
    public void AnExactPenaltyCapsTheMultiplier(double rho, double x, double multiplier)
    {
        foreach (var model in new object[] { new Coupled(), new OneBlock() })
        {
            var run = new SweepRun(model);
            Assert.Equal(Ending.Stationary, run.Minimize(run.Penalised(rho)));
            Assert.Equal([x, x - 1, multiplier], [.. run.Iterate.Point, run.Iterate.Multipliers[0]], Near);
        }
    }

    [Fact]
    public void ASquaredPenaltyLeavesTheViolationThatPaysForItself()
    {
        var run = new SweepRun(new OneBlock());

        Assert.Equal(Ending.Stationary, run.Minimize(new(new(2, [1]) { IsSquared = true })));
        Assert.Equal([1.2, 0.2, 1.6], [.. run.Iterate.Point, run.Iterate.Multipliers[0]], Near);
    }

    [Fact]
    public void AShiftWidensAnEquality()
    {
        var run = new SweepRun(new OneBlock());

        Assert.Equal(Ending.Stationary, run.Minimize(run.Penalised(10) with { Shifts = [1] }));
        Assert.Equal([1.5, 0.5, 1], [.. run.Iterate.Point, run.Iterate.Multipliers[0]], Near);
    }

    [Fact]
    public void OneBlockMovesAloneAgainstAProximalTerm()
    {
        var run = new SweepRun(new Coupled { X = 5, Y = 3 });

        Assert.Equal(
            Ending.Stationary, run.Minimize(run.Penalised(1) with { Block = 2, Proximal = [2, 2], Centre = [5, 3] }));
        Assert.Equal([5, 1.75], run.Iterate.Point, Near);
    }

    [Fact]
    public void NoObjectiveSeeksFeasibilityAlone()
    {
        var model = new Hyperbola(1) { X = 1, Y = 2 };
        var run = new SweepRun(model);

        Assert.Equal(Ending.Stationary, run.Minimize(run.Penalised(1) with { ObjectiveWeight = 0 }));
        Assert.True(model.X * model.Y >= 25 - 1e-6);
    }

    [Fact]
    public void RaisesAPenaltyThatIsTooSmallWhenAllowed()
    {
        var run = new SweepRun(new Coupled());
        var penalty = new Penalty(0.03, [1], maxRounds: 10);

        Assert.Equal(Ending.Stationary, run.Minimize(new(penalty) { MayRaisePenalty = true }));
        Assert.Equal([1, 0], run.Iterate.Point, Near);
        Assert.Equal(3, penalty.Rho, 1e-9);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    [InlineData(1e6)]
    public void UnitsDoNotMatter(double unit)
    {
        var model = new Hyperbola(unit) { X = 3 * unit, Y = 1 };

        Assert.Equal(Ending.Stationary, new SweepRun(model).Minimize());
        Assert.Equal([Math.Sqrt(250), Math.Sqrt(2.5)], [model.X / unit, model.Y], (x, y) => Math.Abs(x / y - 1) < 1e-4);
    }

    [Fact]
    public void AnUnboundedModelDiverges() =>
        Assert.Equal(Ending.Diverged, new SweepRun(new Saddle { X = 1, Y = 1 }).Minimize());

    private static bool Near(double x, double y) => Math.Abs(x - y) < 2e-5;

    [BiconvexModel]
    public partial class Coupled
    {
        [Variable(Block = 1)] public double X { get; set; }

        [Variable(Block = 2)] public double Y { get; set; }

        [Minimize] public double Distance() => Square(X - 2) + Square(Y - 1);

        [Constraint] public bool Line() => X + Y == 1;
    }

    [BiconvexModel]
    public partial class OneBlock
    {
        [Variable(Block = 1)] public double[] X { get; } = new double[2];

        [Minimize] public double Distance() => Square(X[0] - 2) + Square(X[1] - 1);

        [Constraint] public bool Line() => Sum(X) == 1;
    }

    [BiconvexModel]
    public partial class Hyperbola(double unit)
    {
        [Variable(Block = 1, Lower = 0)] public double X { get; set; }

        [Variable(Block = 2, Lower = 0)] public double Y { get; set; }

        [Minimize] public double Cost() => Square(X / unit) / 100 + Y * Y;

        [Constraint] public bool Area() => X * Y >= 25 * unit;
    }

    [BiconvexModel]
    public partial class Saddle
    {
        [Variable(Block = 1)] public double X { get; set; }

        [Variable(Block = 2)] public double Y { get; set; }

        [Minimize] public double Cost() => X * X + Y * Y - 3 * X * Y;
    }
}
