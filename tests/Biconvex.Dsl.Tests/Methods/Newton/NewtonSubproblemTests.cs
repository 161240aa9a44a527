using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Tests.Methods.Newton;

public partial class NewtonSubproblemTests
{
    [Theory]
    [InlineData(0.5, 1.75, 0.5)]
    [InlineData(3, 1, 2)]
    public void TheLinearPenaltyIsExactOnlyAboveTheMultiplier(double rho, double x, double multiplier)
    {
        var (model, run) = Start();
        Assert.Equal(Ending.Stationary, run.Minimize(run.With(rho)));
        Assert.Equal(x, model.X, 1e-9);
        Assert.Equal(multiplier, run.Iterate.Multipliers[0], 1e-9);
    }

    [Fact]
    public void TheSquaredPenaltyFallsShort()
    {
        var (model, run) = Start();
        Assert.Equal(Ending.Stationary, run.Minimize(run.With(rho: 2, isSquared: true)));
        Assert.Equal(1.2, model.X, 1e-9);
    }

    [Fact]
    public void OneBlockLeavesTheOtherAlone()
    {
        var (model, run) = Start();
        Assert.Equal(Ending.Stationary, run.Minimize(run.With(rho: 100) with { Block = 2 }));
        Assert.Equal(-3, model.X);
        Assert.Equal(4, model.Y, 1e-9);
    }

    [Fact]
    public void AShiftWidensAnEqualityBothWays()
    {
        var (model, run) = Start();
        Assert.Equal(Ending.Stationary, run.Minimize(run.With(rho: 100) with { Shifts = [0.5, 0, 0] }));
        Assert.Equal(1.25, model.X, 1e-9);
        (model, run) = Start();
        Assert.Equal(Ending.Stationary, run.Minimize(run.With(rho: 100) with { Shifts = [0.5, 0, 0], Block = 2 }));
        Assert.Equal(3.5, model.Y, 1e-9);
    }

    [Fact]
    public void WithNoObjectiveAProximalTermProjects()
    {
        var (model, run) = Start();
        Assert.Equal(
            Ending.Stationary,
            run.Minimize(run.With(rho: 100) with { ObjectiveWeight = 0, Proximal = [1, 1], Centre = [-2, 1] }));
        Assert.Equal(-1, model.X, 1e-9);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void APlainBoundGetsItsMultiplierWhetherItIsEnforcedOrNot(bool mayEnforceRows)
    {
        var (model, run) = Start(most: 0.5);
        Assert.Equal(Ending.Stationary, run.Minimize(run.With(rho: 100) with { MayEnforceRows = mayEnforceRows }));
        Assert.Equal(0.5, model.X, 1e-10);
        Assert.Equal(2, run.Iterate.Multipliers[1], 1e-8);
    }

    [Fact]
    public void APlainBoundMayFixAVariable()
    {
        var (model, run) = Start(most: -5);
        run.Solve();
        Assert.Equal(-5, model.X);
        Assert.Equal(24, run.Iterate.Multipliers[1], 1e-8);
    }

    [Fact]
    public void RaisesAPenaltyThatIsTooSmall()
    {
        var (model, run) = Start();
        var subproblem = new Subproblem(new(0.3, [1, 1, 1], maxRounds: 10)) { MayRaisePenalty = true };
        Assert.Equal(Ending.Stationary, run.Minimize(subproblem));
        Assert.Equal(1, model.X, 1e-9);
        Assert.InRange(subproblem.Penalty.Rho, 2, 400);
    }

    [Fact]
    public void StopsWhenAsked()
    {
        var run = new NewtonRun(new Valley()) { MaxSteps = 3 };
        Assert.Equal(Ending.Stopped, run.Minimize(run.Automatic));
        Assert.Equal(3, run.Steps);
    }

    [Fact]
    public void SeesDivergenceSoon()
    {
        var run = new NewtonRun(new Bottomless()) { MaxSteps = 100 };
        Assert.Equal(Ending.Diverged, run.Minimize(run.Automatic));
        Assert.All(run.Iterate.Point, value => Assert.True(double.IsFinite(value)));
    }

    private static (Line Model, NewtonRun Run) Start(double most = double.PositiveInfinity)
    {
        var model = new Line(most);
        return (model, new(model));
    }

    [BiconvexModel]
    internal sealed partial class Line(double most)
    {
        [Variable(Block = 1, Lower = -5)] public double X = -3;
        [Variable(Block = 2)] public double Y = 8;

        [Minimize] public double Distance() => Square(X - 2) + Square(Y - 1);
        [Constraint] public bool Rows() => X + Y == 1 && X <= most && X - Y <= 50;
    }

    [BiconvexModel]
    internal sealed partial class Bottomless
    {
        [Variable(Block = 1)] public double X = 1;
        [Variable(Block = 2)] public double Y = 2;

        [Minimize] public double Value() => X * Y;
    }
}
