using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.Search.SmallProgram;

namespace Biconvex.Dsl.Tests.Optimality.Search;

public class GainSearchTests
{
    private const double Error = 1e-5;

    /// <summary>On d + ½ d² with d ≥ −room, the gap is the room, and the gain is room − room² / 2.</summary>
    [Theory]
    [InlineData(0.75, 1, false, 0)]
    [InlineData(0.75, 1, true, 1)]
    [InlineData(1e-5, 100, true, 0)]
    public void AGapWithinTheAllowanceNeedsNoStepUnlessAFactorCanCloseIt(
        double room, double allowance, bool hasFactor, int sets)
    {
        var (program, watcher) = (Round([1], allowance).Bound(0, room), new Watcher());
        var (estimate, _) = program.Run(hasFactor ? program : null, watcher);
        Assert.True(estimate.IsSettled);
        Assert.InRange(estimate.Gain, room - room * room / 2, room);
        Assert.Equal((sets, sets), (watcher.Directions.Count, program.HessiansFormed));
    }

    [Fact]
    public void AnExactFactorFindsTheGainInOneStep()
    {
        var (program, watcher) = (Valley(allowance: 1), new Watcher());
        AssertGain(24, program.Run(program, watcher).Estimate);
        Assert.Equal([1], watcher.Directions);
    }

    /// <summary>The first step gains 18, and the first three sets get no other.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(20)]
    public void APoorFactorCostsStepsButHidesNoGain(double allowance)
    {
        var watcher = new Watcher();
        AssertGain(24, Valley(allowance).Run(factor: Round([0, 0]), watcher, steps: 1).Estimate);
        Assert.Equal([1, 1, 1, 2], watcher.Directions);
    }

    [Theory]
    [InlineData(1, 20, true, 24)]
    [InlineData(1, 20, false, 18)]
    [InlineData(20, 20, false, 24)]
    [InlineData(1, 1, true, 18)]
    [InlineData(20, 1, true, 18)]
    public void WithoutAFactorTheGainIsThatOfTheStepsTaken(double allowance, int steps, bool wantsStep, double gain) =>
        AssertGain(gain, Valley(allowance).Run(factor: null, steps: steps, wantsStep: wantsStep).Estimate);

    /// <summary>The bounds are springs about as stiff as the Hessian, so the coupling leaves little to find.</summary>
    [Fact]
    public void AStepIsCompleteOnceLittleIsLeftBesideItsGain()
    {
        var watcher = new Watcher();
        new SmallProgram(new[,] { { 1, 0.01 }, { 0.01, 1 } }, [100, 50], allowance: 1e-3).Bound(0, 100).Bound(1, 100)
            .Run(factor: null, watcher);
        Assert.Equal(1, watcher.Directions[0]);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ASearchThatCannotMoveSettlesNothing(bool hasFactor)
    {
        var program = Valley(allowance: 3);
        var (estimate, _) = program.Run(hasFactor ? program : null, new Watcher { Stalls = true });
        Assert.Equal(new(3, IsSettled: false), estimate);
    }

    /// <summary>The row x ≥ 0 has a candidate, but the objective leads away from it and gains ½ |g|².</summary>
    [Theory]
    [InlineData(0, true)]
    [InlineData(0, false)]
    [InlineData(4, true)]
    [InlineData(4, false)]
    public void ARowThatWouldHaveToPullHidesNoGain(double slope, bool hasFactor)
    {
        var program = Round([-10, slope]).Row(Inequality(0, candidate: 1), -1);
        var (estimate, search) = program.Run(hasFactor ? program : null);
        AssertGain(50 + slope * slope / 2, estimate);
        Assert.Equal(0, search.Set.Multipliers[0]);
    }

    /// <summary>On ∓6d + ½ d², a limit 2 away leaves a gain of 10, and has a multiplier of 4.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void TheWayToABoundOrARowIsPartOfTheGain(double sign)
    {
        var bounded = Round([-6 * sign]).Bound(0, 2, 2);
        var limited = Round([-6 * sign]).Row(Inequality(2, candidate: 6), sign);
        foreach (var program in new[] { bounded, limited })
        {
            var (estimate, _) = program.Run(program);
            Assert.True(estimate.IsSettled);
            Assert.InRange(estimate.Gain, 10, 10.1);
        }
    }

    /// <summary>On −d + ½ d² the gain is ½, and a row 10 away has no multiplier.</summary>
    [Fact]
    public void TheSearchGoesOnWhileAGapCloses()
    {
        var program = Round([-1], allowance: 0.6).Row(Inequality(10, candidate: 100), 1);
        var (estimate, _) = program.Run(program);
        Assert.True(estimate.IsSettled);
        Assert.InRange(estimate.Gain, 0.5, 0.6);
    }

    /// <summary>The slope is 100 and the allowance 4, so only a row within about 0.04 can save the point.</summary>
    [Theory]
    [InlineData(0.02, true, 2)]
    [InlineData(0.2, false, 1)]
    public void OnlyAnObstacleThatCouldSaveThePointIsAdded(double slack, bool passes, int sets)
    {
        var (program, watcher) = (Round([-100], allowance: 4).Row(Inequality(slack), 1), new Watcher());
        Assert.Equal(passes, program.Passes(program.Run(program, watcher).Estimate));
        Assert.Equal(sets, watcher.Directions.Count);
    }

    [Fact]
    public void AnUnfinishedStepIsBlockedToo()
    {
        var program = Valley(allowance: 1).Row(Inequality(0.01), 1);
        Assert.True(program.Passes(program.Run(factor: null, steps: 1).Estimate));
    }

    /// <summary>The multiplier of y ≤ x is about 1, but is negative for the step that ignores x ≤ 0.001.</summary>
    [Fact]
    public void ABlockedStepLetsNoRowGo()
    {
        var program = Round([-10, -1], allowance: 0.1).Row(Inequality(0, candidate: 1), -1, 1).Row(Inequality(1e-3), 1);
        var watcher = new Watcher();
        var (estimate, search) = program.Run(factor: null, watcher);
        Assert.True(program.Passes(estimate));
        Assert.Equal(2, watcher.Directions.Count);
        Assert.Equal(1, search.Set.Multipliers[0], 0.01);
        Assert.Equal(11, search.Set.Multipliers[1], 0.01);
    }

    [Fact]
    public void APointThatPassesGetsItsMultipliersWhateverItsStepMeets()
    {
        var program = Round([-3, -1]).Row(Equality(), 1).Row(Inequality(0.5), 0, 1);
        var (estimate, search) = program.Run(program);
        Assert.True(program.Passes(estimate));
        Assert.Equal(3, search.Set.Multipliers[0], Error);
    }

    /// <summary>A row of softness 1e-8 gives way by 1e-8 × force, which takes work of 1e-8 × force².</summary>
    [Theory]
    [InlineData(1e3, 1, 1e-5)]
    [InlineData(1e4, 2, 0)]
    public void AStepThatStretchedARowIsTakenAgain(double force, int sets, double move)
    {
        var (program, watcher) = (Round([-force], allowance: 100).Row(Equality(), 1), new Watcher());
        var (estimate, search) = program.Run(program, watcher);
        Assert.True(program.Passes(estimate));
        Assert.Equal(sets, watcher.Directions.Count);
        Assert.Equal(move, search.Step.Move[0], 1e-10);
    }

    [Fact]
    public void ABoundHoldsEvenIfTheRowsNeverStopStretching()
    {
        var (program, watcher) = (Round([-1]).Row(Equality(), 1), new Watcher { Softness = 10 });
        Assert.True(program.Passes(program.Run(program, watcher).Estimate));
        Assert.Equal(12, watcher.Directions.Count);
    }

    /// <summary>It gains 24 at (8, −4), and 18 by the first step along an axis.</summary>
    private static SmallProgram Valley(double allowance) => new(new[,] { { 1, 0.5 }, { 0.5, 1 } }, [-6, 0], allowance);

    private static void AssertGain(double gain, GainEstimate estimate)
    {
        Assert.True(estimate.IsSettled);
        Assert.Equal(gain, estimate.Gain, Error);
    }
}
