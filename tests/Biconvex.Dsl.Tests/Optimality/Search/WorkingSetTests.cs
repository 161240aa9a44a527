using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.Search.SmallProgram;

namespace Biconvex.Dsl.Tests.Optimality.Search;

public class WorkingSetTests
{
    /// <summary>A spring's stiffness is its multiplier over its slack. Only a small gap keeps its preload.</summary>
    [Theory]
    [InlineData(6, 2, 2, 1, 3, 0)]
    [InlineData(-6, 5, 2, -1, 3, 0)]
    [InlineData(2, 0.03125, 9, 1, 64, 2)]
    [InlineData(-2, 9, 0.03125, -1, 64, -2)]
    [InlineData(6, 0, 2, 1, Infinity, 6)]
    [InlineData(-6, 2, 0, -1, Infinity, -6)]
    [InlineData(0, 0, 0, 0, Infinity, 0)]
    [InlineData(double.NaN, 0, 0, 0, Infinity, 0)]
    [InlineData(0, 5, 0, 0, 0, 0)]
    [InlineData(6, 1e4, 0, 0, 0, 0)]
    [InlineData(6, Infinity, 0, 0, 0, 0)]
    public void AColumnLeansOnANearBoundThatItsDerivativePointsTo(
        double derivative, double below, double above, int side, double stiffness, double preload)
    {
        var set = Round([derivative]).Bound(0, below, above).FirstSet();
        Assert.Equal((side, stiffness, preload), (set.SideOf(0), set.Stiffnesses[0], set.Preloads[0]));
        Assert.Equal(stiffness is > 0 and < Infinity, set.Leaning.Contains(0));
    }

    /// <summary>The column's own Newton step is 6 / curvature.</summary>
    [Theory]
    [InlineData(0, Infinity, 0)]
    [InlineData(0, 1e9, 6)]
    [InlineData(100, 10, 6)]
    [InlineData(100, 100, 0)]
    public void NearnessIsMeasuredInNewtonSteps(double curvature, double room, double pressure) =>
        Assert.Equal(pressure, new SmallProgram(Diagonal(curvature), [6]).Bound(0, room).FirstSet().Pressures[0]);

    /// <summary>The multiplier lies in [0, 5].</summary>
    [Theory]
    [InlineData(-4, 2, 0, 0, -4, 2)]
    [InlineData(-4, 2, 0, 0.5, -4, 2.5)]
    [InlineData(4, 3, 5, 0, 4, 2)]
    [InlineData(-4, 5, 0, 0, -4, 0.8)]
    [InlineData(4, 2, 0, 0, 4, 0)]
    [InlineData(-0.03125, 2, 0, 0, 0, 0.015625)]
    [InlineData(0, 2, 0, 0, 0, 0)]
    [InlineData(0, 0, 0, 0, 0, Infinity)]
    [InlineData(0, 5, 0, 0, 0, Infinity)]
    [InlineData(-4, 0, 0, 0, 0, Infinity)]
    public void ARowIsAsSoftAsItsSlackOverItsMultiplier(
        double value, double multiplier, double rest, double ownSoftness, double target, double softness)
    {
        var row = new LocalRow
        {
            Value = value,
            Multiplier = multiplier,
            Upper = 5,
            Rest = rest,
            DualRegularisation = ownSoftness,
        };
        var set = Round([0]).Row(row, 1).FirstSet();
        Assert.Equal((target, softness), (set.Targets[0], set.DualRegularisations[0]));
    }

    /// <summary>Only the first row and the first column have a gap. Each may keep a third of 12 / 4.</summary>
    [Theory]
    [InlineData(0.99, false)]
    [InlineData(1.01, true)]
    public void TheGapsThatAreLeftShareAQuarterOfTheAllowance(double gap, bool isClosed)
    {
        var set = Round([1, 1, 0], allowance: 12).Bound(0, below: gap).Bound(1, below: 0)
            .Row(Inequality(gap, candidate: 1)).Row(Inequality(0, candidate: 1)).Row(Inequality(1))
            .FirstSet();
        Assert.Equal(isClosed ? (-gap, 0) : (0, 1), (set.Targets[0], set.Preloads[0]));
    }

    /// <summary>
    /// The bounds are 2 below and 4 above. With an allowance of 32, one that blocks has a stiffness of 32 / room².
    /// </summary>
    [Theory]
    [InlineData(0, -6, true, 1, 0, 8)]
    [InlineData(0, 10, true, -1, 0, 2)]
    [InlineData(0, -3, false, 0, 0, 0)]
    [InlineData(0, 6, false, 0, 0, 0)]
    [InlineData(3, 10, true, -1, 0, 2)]
    [InlineData(3, -6, true, 1, 3, 8)]
    [InlineData(40, -6, true, 1, 40, 20)]
    public void ABoundBlocksHalfAStepOnce(
        double derivative, double step, bool blocks, int side, double pressure, double stiffness)
    {
        var set = Round([derivative], allowance: 32).Bound(0, 2, 4).FirstSet();
        Assert.Equal(blocks, set.Block([step], 0.5));
        Assert.False(set.Block([step], 0.5));
        set.SetSprings();
        Assert.Equal((side, pressure, stiffness), (set.SideOf(0), set.Pressures[0], set.Stiffnesses[0]));
    }

    /// <summary>The row is value + 4d, and its multiplier lies in [0, upper].</summary>
    [Theory]
    [InlineData(-2, 0, 5, 0, 2, true, 0.125)]
    [InlineData(-2, 0, 5, 0, 0.5, false, Infinity)]
    [InlineData(-2, 0, 5, 0, -2, false, Infinity)]
    [InlineData(2, 5, 5, 5, -2, true, 0.125)]
    [InlineData(2, 5, 5, 5, 2, false, Infinity)]
    [InlineData(0, 0, 5, 0, 1e-9, true, 0)]
    [InlineData(0, 0, 5, 0, -2, false, Infinity)]
    [InlineData(0, 5, 5, 0, -1e-9, true, 0)]
    [InlineData(0, 5, 5, 0, 2, false, Infinity)]
    [InlineData(0, 3, 5, 0, -2, false, 0)]
    [InlineData(0, 0, 0, 0, 2, false, Infinity)]
    [InlineData(-2, 0, 0, 0, 2, true, Infinity)]
    public void ARowBlocksHalfAStepOnce(
        double value, double multiplier, double upper, double rest, double step, bool blocks, double softness)
    {
        var row = new LocalRow { Value = value, Multiplier = multiplier, Upper = upper, Rest = rest };
        var set = Round([0], allowance: 32).Row(row, 4).FirstSet();
        Assert.Equal(blocks, set.Block([step], 0.5));
        Assert.False(set.Block([step], 0.5));
        set.SetSprings();
        Assert.Equal(softness, set.DualRegularisations[0]);
    }

    [Fact]
    public void ABoundWithoutRoomHoldsItsColumnWhateverItCarries()
    {
        var set = Round([0]).Bound(0, below: 0).FirstSet();
        set.Block([-1], 1);
        set.Advance([], [double.NaN]);
        set.SetSprings();
        Assert.True(set.IsHeld(0));
    }

    [Fact]
    public void EachPartHasItsShareOfTheAllowance()
    {
        var set = Round([0], allowance: 32).Bound(0, above: 2).FirstSet(new OneOfFour());
        set.Block([3], 1);
        set.SetSprings();
        Assert.Equal(32.0 / 4 / (2 * 2), set.Stiffnesses[0]);
    }

    [Fact]
    public void ANewSearchForgetsWhatBlockedTheLast()
    {
        var set = Round([0]).Bound(0, above: 2).Row(Inequality(2), 1).FirstSet();
        Assert.True(set.Block([3], 1));
        set.Begin();
        set.SetSprings();
        Assert.Equal((0, Infinity), (set.SideOf(0), set.DualRegularisations[0]));
    }

    /// <summary>What has no room, or already acts as a spring, is no obstacle.</summary>
    [Theory]
    [InlineData(0, 0, 0, Infinity)]
    [InlineData(4, 0, 0, 1.5)]
    [InlineData(-4, 0, 0, 0.5)]
    [InlineData(0, 2, 0, 1.25)]
    [InlineData(0, -2, 0, Infinity)]
    [InlineData(4, 2, 0, 1.25)]
    [InlineData(8, 2, 0, 0.75)]
    [InlineData(0, 0, 2, Infinity)]
    public void TheFirstObstacleIsFoundByTheRatioTest(double x, double y, double z, double length)
    {
        var set = Round([0, 0, 0]).Bound(0, 2, 6).Bound(2, above: 0)
            .Row(Inequality(5), 0, 2).Row(Inequality(0), 0, 0, 1).Row(Inequality(1, candidate: 1), 0, 0, 1)
            .FirstSet();
        Assert.Equal(length, set.LengthToFirstObstacle([x, y, z]));
    }

    [Theory]
    [InlineData(3, 0, 1, 5, false, 5)]
    [InlineData(3, 0, 1, -5, true, 0)]
    [InlineData(-3, 1, 0, -5, false, -5)]
    [InlineData(-3, 1, 0, 5, true, 0)]
    [InlineData(-3, 1, 0, 0, false, 0)]
    [InlineData(3, 0, 0, -5, false, -5)]
    [InlineData(0, 1, 1, 5, false, 0)]
    public void ABoundThatWouldHaveToPullIsLetGo(
        double before, double below, double above, double after, bool isLetGo, double pressure)
    {
        var set = Round([before]).Bound(0, below, above).FirstSet();
        Assert.Equal(isLetGo, set.Advance([], [after]));
        Assert.Equal(pressure, set.Pressures[0]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void ACollapseIsWeighedByTheRowsSize(double sign)
    {
        var set = Round([0]).Row(Equality(candidate: 50 * sign) with { Size = 3 }, 1).FirstSet();
        set.Advance([-49 * sign], [0]);
        Assert.Equal((50.0 / 10 - 1) * 3, set.Collapse());
    }

    private sealed class OneOfFour : Peers
    {
        public override int Count => 4;
    }
}
