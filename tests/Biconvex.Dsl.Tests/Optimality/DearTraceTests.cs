using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.ProbedPoint;

namespace Biconvex.Dsl.Tests.Optimality;

public partial class DearTraceTests
{
    private const double Price = 1e12, Trace = 2e-12;

    /// <summary>
    /// Free supply meets the demand, so nothing need be bought or withheld. A trace of either is lost in the rounding
    /// of the row, and costs 2.
    /// </summary>
    [BiconvexModel]
    public partial class Supply(double leastBought = -1, double idlePrice = 0)
    {
        [Variable(Block = 1, Lower = 0)] public double Bought;
        [Variable(Block = 1, Upper = 0)] public double Sold;
        [Variable(Block = 1, Upper = 1000)] public double Free;
        [Variable(Block = 1, Lower = 0)] public double Idle;
        [Variable(Block = 2, Lower = 0)] public double Y;

        [Minimize] public double Cost() => Price * (Bought - Sold) + 1e6 * Square(Y - 1) + idlePrice * Idle + 10;
        [Constraint] public bool Demand() => Free + Bought - Sold == 1000;
        [Constraint] public bool Contract() => 1e9 * Bought >= leastBought;
    }

    [Theory]
    [InlineData(Trace, 0, null)]
    [InlineData(0, -Trace, null)]
    [InlineData(Trace, 0, 1)]
    public void ATraceIsFoundAndNothingElseIsMoved(double bought, double sold, int? block)
    {
        var probe = At(new(), bought, sold);
        var verdict = probe.Check.Judge(probe.Iterate, block);
        Assert.Equal((Flaw.Gain, false), (verdict.Flaw, verdict.IsKktPoint));
        AssertClose(2, verdict.Gain);
        Assert.Equal([0, 0, 1000, 5, 1], verdict.Descent!.From);
    }

    [Fact]
    public void ItIsFoundWithoutACandidateToo()
    {
        var model = new Supply { Bought = Trace, Free = 1000, Y = 1 };
        Assert.False(model.Certify().IsKkt);
        model.Bought = 0;
        Assert.True(model.Certify().IsKkt);
    }

    [Fact]
    public void ARowOfInfiniteSizeWithoutAMultiplierHidesNone()
    {
        var probe = At(new(), Trace);
        var verdict = probe.JudgeGain();
        probe.Gain.Program.Rows[1].Size = double.PositiveInfinity;
        Assert.True(verdict.Passes);
        Assert.False(Review(probe, verdict).Passes);
    }

    [Fact]
    public void ATraceThatARowNeedsIsNoGain()
    {
        var probe = At(new(leastBought: 1e-3), Trace);
        var verdict = probe.JudgeGain() with { Flaw = Flaw.None };
        Assert.Same(verdict, Review(probe, verdict));
    }

    [Fact]
    public void NorIsOneThatItsOwnerKeepsOrThatIsNotPaidFor()
    {
        var probe = At(new(), Trace);
        var verdict = probe.JudgeGain();
        Assert.Same(verdict, Review(probe, verdict, new ScriptedPeer { Owned = Trace }));
        Assert.Same(verdict, Review(probe, verdict, subproblem: probe.Penalised() with { ObjectiveWeight = 0 }));
    }

    [Fact]
    public void ARefusalStands()
    {
        var probe = At(new(), Trace);
        var verdict = probe.JudgeGain() with { Flaw = Flaw.Undecided };
        Assert.Same(verdict, Review(probe, verdict));
    }

    private static ProbedPoint At(Supply model, double bought, double sold = 0) =>
        new(model, bought, sold, 1000, 5, 1) { Iterate = { Multipliers = { [0] = -Price } } };

    private static Verdict Review(
        ProbedPoint probe, Verdict verdict, Peers? peers = null, Subproblem? subproblem = null) =>
        new DearTraces(probe.Feasibility, probe.Gain, peers ?? Peers.None)
            .Review(probe.Iterate.Point, verdict, new(Block: null, subproblem));
}
