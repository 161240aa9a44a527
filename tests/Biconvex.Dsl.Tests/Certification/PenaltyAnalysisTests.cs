namespace Biconvex.Dsl.Tests.Certification;

public class PenaltyAnalysisTests
{
    [Fact]
    public void TheValueTakesTheObjectiveAsMinimisedAndLeavesOutTheDomain()
    {
        Assert.Equal(
            -16 + 3 * (2 + 4),
            new Garden(copy: 4) { Width = 4, Depth = 4 }.Analyze().Value(rho: 3, exponent: 0.5),
            tolerance: 1e-12);
        Assert.Equal(
            1e6 + 13 + 3 * 9, new Projection { X = 0, Y = -2 }.Analyze().Value(rho: 3, exponent: 2), tolerance: 1e-9);
        Assert.Equal(-3 + 5, new Signed { X = 0, Y = -1 }.Analyze().Value(rho: 5), tolerance: 1e-12);
    }

    [Theory, InlineData(1), InlineData(3), InlineData(1e-5), InlineData(1e5)]
    public void TheThresholdSpreadsTheLoadOverDependentRows(double copy) =>
        Close.To(2 / (1 + copy), new Garden(copy).Analyze().ExactnessThreshold(exponent: 1));

    [Fact]
    public void TheThresholdLeavesOutTheDomain() => Close.To(2, new Signed().Analyze().ExactnessThreshold(exponent: 1));

    [Fact]
    public void TheThresholdOfARootNeedsALowerBound()
    {
        var analysis = new Garden().Analyze();

        Assert.Null(analysis.ExactnessThreshold(exponent: 0.5));
        Close.To(96, analysis.ExactnessThreshold(exponent: 0.5, objectiveLowerBound: -100));
    }

    [Fact]
    public void WhereNoRowBindsEveryPenaltyIsExact()
    {
        var analysis = new Garden { Width = 0, Depth = 0 }.Analyze();

        Assert.All(
            [0.5, 1, 2],
            exponent =>
                Assert.True(analysis.IsExact(rho: 0.01, exponent) && analysis.Stability(exponent).Modulus == 0));
    }

    [Theory, InlineData(1), InlineData(1e-6), InlineData(1e6)]
    public void WithoutMultipliersOnlyARootIsExact(double slope)
    {
        var analysis = new Pinned(slope).Analyze();
        var root = analysis.Stability(exponent: 0.5);

        Assert.False(analysis.IsExact(1e9 * slope, exponent: 1) || analysis.Stability(exponent: 1).IsLocallyStable);
        Assert.Equal((true, true, Evidence.Sampled), (root.IsStable, root.IsLocallyStable, root.StabilityEvidence));
        Close.To(slope, root.Modulus, 1e-3);
    }

    [Theory, InlineData(0.4, true), InlineData(0.6, false)]
    public void AGainOfOneOrderIsStableForNoOtherExponent(double exponent, bool isLocallyStable)
    {
        var stability = new Pinned().Analyze().Stability(exponent);

        Assert.Equal((false, isLocallyStable), (stability.IsStable, stability.IsLocallyStable));
    }

    [Theory, InlineData(0.5), InlineData(0.9)]
    public void ARootIsOnlyLocallyStableIfTheObjectiveHasNoLowerBound(double exponent)
    {
        var analysis = new Hyperbola().Analyze();
        var stability = analysis.Stability(exponent);

        Assert.Equal(
            (false, true, Evidence.Proved),
            (stability.IsStable, stability.IsLocallyStable, stability.LocalStabilityEvidence));
        Assert.False(analysis.IsExact(rho: 1e12, exponent));
    }

    [Fact]
    public void TheModulusOfARootMayComeFromOneRowAlone()
    {
        var stability = new Floors().Analyze().Stability(exponent: 0.5);

        Close.To(4 / Math.Sqrt(4), stability.Modulus, 1e-3);
        Assert.Equal("Stable (proved), with modulus", stability.ToString()[..29]);
    }

    [Fact]
    public void RowsThatOnlyTouchLeaveAPartialOptimumThatIsExactForARoot()
    {
        var model = new TouchingDiscs();

        Assert.Equal((true, false), (model.Certify().IsPartialOptimum, model.Certify().IsPartialKkt));
        Close.To(Math.Sqrt(0.5), model.Analyze().Stability(exponent: 0.5).Modulus, 1e-2);
    }

    [Fact]
    public void AnInfeasiblePointIsAPartialOptimumOfThePenaltyAtItsOwnRho()
    {
        var linear = new Pinned { X = -0.2, Y = -0.2 }.Analyze();
        var squared = new Hyperbola { X = 0.9 }.Analyze();

        Assert.Equal((true, false), (linear.IsExact(rho: 2), linear.IsExact(rho: 2.1)));
        Assert.Equal((true, false), (squared.IsExact(rho: 5, exponent: 2), squared.IsExact(rho: 5.1, exponent: 2)));
        Assert.False(linear.IsExact(rho: 2, exponent: 0.5) || linear.Stability().IsLocallyStable);
    }

    [Fact]
    public void TheSlaterTestNeedsRoomInEveryBlockButNotInAnEquality()
    {
        Assert.True(new Saddle { X = 0.2, Y = 0.8 }.Analyze().HasPartialSlaterPoint());
        Assert.True(new Projection().Analyze().HasPartialSlaterPoint());
        Assert.False(new Projection { X = 1.5, Y = -0.5 }.Analyze().HasPartialSlaterPoint());
        Assert.False(new Garden { Width = 0, Depth = 4 }.Analyze().HasPartialSlaterPoint());
        Assert.False(new Pinned().Analyze().HasPartialSlaterPoint());
    }

    [Fact]
    public void PerturbedOptimaMatchTheirClosedForms()
    {
        Close.To(1.5, new Hyperbola().Analyze().PerturbedOptimum(block: 2, shift: -0.5));
        Close.To(-2 * 2.25, new Garden().Analyze().PerturbedOptimum(block: 1, shift: [1, 0.25]));
        Close.To(-2 * 10, new Garden().Analyze().PerturbedOptimum(block: 1, shift: 100));
        Close.To(1.25, new Projection(side: -1).Analyze().PerturbedOptimum(block: 2, shift: 0.5) - 1e6);
        Close.To(-0.1, new Pinned().Analyze().PerturbedOptimum(block: 1, shift: 0.01));
        Assert.Equal(0, new Pinned().Analyze().PerturbedOptimum(block: 1, shift: 0), tolerance: 1e-5);
    }

    [Fact]
    public void TheDomainIsNeverShifted()
    {
        var analysis = new Signed().Analyze();

        Close.To(2, analysis.PerturbedOptimum(block: 2, shift: 0.5));
        Close.To(1, analysis.PerturbedOptimum(block: 1, shift: [0.5]));
        Close.To(1, analysis.PerturbedOptimum(block: 1, shift: [7, 0.5]));
    }

    [Fact]
    public void APerturbedProblemMayBeInfeasibleOrUnbounded()
    {
        Assert.Equal(double.PositiveInfinity, new Garden().Analyze().PerturbedOptimum(block: 1, shift: -2.5));
        Assert.Equal(double.PositiveInfinity, new Pinned().Analyze().PerturbedOptimum(block: 1, shift: -0.01));
        Assert.Equal(double.PositiveInfinity, new Projection().Analyze().PerturbedOptimum(block: 1, shift: -0.01));
        Assert.Equal(double.NegativeInfinity, new Slide().Analyze().PerturbedOptimum(block: 1, shift: 0));
        Assert.Equal(
            double.NegativeInfinity, new Saddle { X = -1, Y = 2 }.Analyze().PerturbedOptimum(block: 2, shift: 0.01));
        Assert.Equal(double.NegativeInfinity, new Growth().Analyze().PerturbedOptimum(block: 1, shift: 0));
    }

    [Fact]
    public void ItKeepsItsPointReadsTheDataWhenAskedAndChangesNothing()
    {
        var model = new Saddle { X = 0.25, Y = 0.75 };
        var analysis = model.Analyze();
        model.X = 9;
        model.Level = 2;

        Assert.Equal(0.25 * 0.75 + 4, analysis.Value(rho: 4));
        Close.To(1.25 * 0.75, analysis.PerturbedOptimum(block: 1, shift: 0));
        Assert.Equal((9.0, 0.75), (model.X, model.Y));
    }

    [Fact]
    public void TheTextGivesTheThreshold() =>
        Assert.Contains("ρ* = 0.8 ", new Saddle { X = 0.2, Y = 0.8 }.Analyze().ToString());

    [Fact]
    public void BadQuestionsGetClearErrors()
    {
        var analysis = new Garden().Analyze();

        Assert.Throws<ArgumentOutOfRangeException>("block", () => analysis.PerturbedOptimum(block: 0, shift: 1));
        Assert.Throws<ArgumentOutOfRangeException>(
            "shift", () => analysis.PerturbedOptimum(block: 1, shift: double.NaN));
        Assert.Contains(
            "3 entries, and needs 2",
            Assert.Throws<ArgumentException>("shift", () =>
                analysis.PerturbedOptimum(block: 1, shift: [1, 2, 3])).Message);
        Assert.Throws<ArgumentOutOfRangeException>("rho", () => analysis.IsExact(rho: -1));
        Assert.Throws<ArgumentOutOfRangeException>("exponent", () => analysis.Stability(exponent: 1.5));
        Assert.Throws<ArgumentOutOfRangeException>(
            "objectiveLowerBound", () => analysis.ExactnessThreshold(exponent: 0.5, objectiveLowerBound: 0));
    }
}
