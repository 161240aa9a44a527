using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.ProbedPoint;
using static Biconvex.Dsl.Tests.Optimality.TinyModels;

namespace Biconvex.Dsl.Tests.Optimality;

/// <summary>Which candidates the check admits, and how it reads its own multipliers back.</summary>
public partial class LagrangianTests
{
    private const double Infinity = double.PositiveInfinity;

    [BiconvexModel]
    public partial class TwoKinks
    {
        [Variable(Block = 1)] public double X;
        [Variable(Block = 2)] public double Y;

        [Minimize] public double Cost() => Math.Abs(X) + Math.Abs(Y);
    }

    [BiconvexModel]
    public partial class NestedBounds
    {
        [Variable] public double X;

        [Minimize] public double Cost() => X;
        [Constraint] public bool Loose() => X >= -2 && X <= 2;
        [Constraint] public bool Tight() => X >= -1 && X <= 1;
    }

    [BiconvexModel]
    public partial class Line
    {
        [Variable] public double X, Y;

        [Minimize] public double Cost() => X;
        [Constraint] public bool On() => X + Y == 1;
    }

    /// <summary>At (1, −1) the true derivatives are 1 and −1.</summary>
    [Theory]
    [InlineData(null, 0.5, 3, 0.5, 1)]
    [InlineData(null, double.NaN, 0.5, 1, 0.5)]
    [InlineData(1, 0.5, 0.5, 0.5, -1)]
    public void ASubgradientIsProjectedOrElseReplaced(int? block, double x, double y, double toX, double toY)
    {
        var probe = new ProbedPoint(new TwoKinks(), 1, -1) { Iterate = { Subgradients = { [0] = x, [1] = y } } };
        probe.Expand(block);
        Assert.Equal([toX, toY], probe.Iterate.Subgradients);
    }

    [Theory]
    [InlineData(3, 3, 0)]
    [InlineData(-3, 0, 3)]
    [InlineData(Infinity, 0, 0)]
    public void TheTightestBoundTakesThePressure(double pressure, double onLower, double onUpper)
    {
        var probe = new ProbedPoint(new NestedBounds());
        probe.Expand().Read(new double[4], [pressure], probe.Iterate, shifts: null);
        Assert.Equal([0, 0, onLower, onUpper], probe.Iterate.Multipliers);
    }

    [Fact]
    public void ARowWithoutAGradientHasNoMultiplier()
    {
        var probe = new ProbedPoint(new WithoutObjective()) { Iterate = { Multipliers = { [0] = 5 } } };
        Assert.Equal(0, probe.Expand().Program.Rows[0].Multiplier);
    }

    /// <summary>Near is within a thousandth of the terms.</summary>
    [Theory]
    [InlineData(0.5, 7, 7)]
    [InlineData(3, 7, 0)]
    [InlineData(0.5, -7, 0)]
    [InlineData(0.5, Infinity, 0)]
    public void ADomainHasAMultiplierOnlyNearItsEdge(double distance, double candidate, double admitted)
    {
        var probe = new ProbedPoint(new LogBarrier(1000), 1000 + distance);
        probe.Iterate.DomainMultipliers[0] = candidate;
        var lagrangian = probe.Expand();
        AssertClose(1 - 1 / distance - admitted, lagrangian.Program.Gradient[0]);
        Assert.Equal(-1, lagrangian.Program.Along(lagrangian.DomainConstraints[0], [1]));

        lagrangian.Read([4], [0], probe.Iterate, shifts: null);
        Assert.Equal([4], probe.Iterate.DomainMultipliers);
    }

    [Fact]
    public void AProximalTermPullsOnlyTheBlockThatMoves()
    {
        var probe = new ProbedPoint(new TwoKinks());
        var program = probe.Expand(1, probe.Penalised() with { Proximal = [2, 2], Centre = [3, 3] }).Program;
        Assert.Equal([-6, 0], program.Gradient[..2]);
    }

    /// <summary>A bound that is missed within the tolerance is as far away as one that is kept.</summary>
    [Theory]
    [InlineData(-1e6 - 1e-9, -1e6 + 1e-9, -1e6, 0, 0)]
    [InlineData(1e-7, 1, 0, 1e-7, 1)]
    [InlineData(-1, -1e-7, 0, 1, 1e-7)]
    public void RoomIsTheDistanceBeyondRounding(double lower, double upper, double x, double below, double above)
    {
        var program = new ProbedPoint(new Interval(lower, upper), x).Expand().Program;
        Assert.Equal((below, above), (program.Below[0], program.Above[0]));
    }

    /// <summary>The penalty is 10. A row that pays it rests there.</summary>
    [Theory]
    [InlineData(1, 0, 10, 10)]
    [InlineData(1, 4, 4, 10)]
    [InlineData(1e-9, 10, 10, 10)]
    [InlineData(1e-9, 5, 5, 0)]
    [InlineData(-1, 10, 10, 0)]
    [InlineData(-1, double.NaN, 0, 0)]
    public void ARowPaysItsPenaltyOnlyIfItIsViolated(double excess, double candidate, double multiplier, double rest)
    {
        var probe = new ProbedPoint(new HalfPlane(1, 1), 1, excess);
        var row = RowMultipliers.Admit(probe.Feasibility, 0, candidate, probe.Penalised(10));
        Assert.Equal((multiplier, rest), (row.Multiplier, row.Rest));
        Assert.Equal(0, RowMultipliers.Admit(probe.Feasibility, 0, candidate, subproblem: null).Rest);
    }

    /// <summary>The dual of 10 g² is y² / 40, whose curvature is 0.05.</summary>
    [Theory]
    [InlineData(false, 0, -10, 0)]
    [InlineData(false, 0.5, 0, 0)]
    [InlineData(true, 0, -Infinity, 0.05)]
    [InlineData(true, 0.5, 0, 0.05)]
    public void AnEqualityPullsBothWaysUnlessItIsABand(bool isSquared, double shift, double lower, double curvature)
    {
        var subproblem = new Subproblem(new(10, [1]) { IsSquared = isSquared }) { Shifts = [shift] };
        var row = RowMultipliers.Admit(new ProbedPoint(new Line(), 1, 0.5).Feasibility, 0, 0, subproblem);
        Assert.Equal((lower, curvature), (row.Lower, row.DualRegularisation));
    }

    [Theory]
    [InlineData(false, Infinity)]
    [InlineData(true, 3)]
    public void APlainRowIsABoundOnlyIfItMayBeEnforced(bool mayEnforce, double upper)
    {
        var probe = new ProbedPoint(new Interval(0, 3), 1);
        probe.JudgeGain(subproblem: probe.Penalised() with { MayEnforceRows = mayEnforce });
        Assert.Equal(upper, probe.Gain.Bounds.Upper[0]);
    }

    [Fact]
    public void APeersBoundHoldsTheSharedVariable() => Assert.True(
        new ProbedPoint(new Interval(0, 3), 1) { Peers = new ScriptedPeer { Upper = 1 } }.JudgeGain().Passes);
}
