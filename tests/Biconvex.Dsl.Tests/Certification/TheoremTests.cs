namespace Biconvex.Dsl.Tests.Certification;

/// <summary>The paper's theorems, as properties of seeded models with planted multipliers.</summary>
public class TheoremTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 12)];

    public static TheoryData<int> FewSeeds => [1, 2, 3];

    [Theory, MemberData(nameof(Seeds))]
    public void ThePlantedMultipliersAreFoundInAnyUnits(int seed)
    {
        var model = new Planted(seed, decades: seed % 3 * 3);
        var certificate = model.Certify();

        Assert.Equal((true, true, false), (certificate.IsPartialOptimum, certificate.IsPartialKkt, certificate.IsKkt));
        for (var block = 1; block <= 3; block++)
            Assert.All(
                model.Multipliers[block - 1].Zip(certificate.Multipliers("Rows", block)),
                pair => Close.To(pair.First, pair.Second));
    }

    [Theory, MemberData(nameof(Seeds))]
    public void SharedMultipliersMakeAKktPoint(int seed)
    {
        var model = new Planted(seed, isKkt: true, decades: seed % 3 * 3);

        Assert.All(
            model.Multipliers[0].Zip(model.Certify().Multipliers("Rows")), pair => Close.To(pair.First, pair.Second));
    }

    [Theory, MemberData(nameof(Seeds))]
    public void TheLinearPenaltyIsExactJustAboveTheThresholdAndNotJustBelow(int seed)
    {
        var model = new Planted(seed, decades: seed % 3 * 3);
        var analysis = model.Analyze();

        Close.To(model.Threshold, analysis.ExactnessThreshold(exponent: 1));
        Assert.True(analysis.IsExact(1.001 * model.Threshold, exponent: 1));
        Assert.False(analysis.IsExact(0.999 * model.Threshold, exponent: 1));
        Assert.False(analysis.IsExact(1000 * model.Threshold, exponent: 2));
    }

    [Theory, MemberData(nameof(FewSeeds))]
    public void ARootPenaltyIsExactAboveTheThresholdOfTheorem2(int seed)
    {
        var model = new Planted(seed);
        var analysis = model.Analyze();
        var threshold = Math.Max(model.Threshold, model.Cost() - model.LowerBound);

        Close.To(threshold, analysis.ExactnessThreshold(exponent: 0.5, model.LowerBound));
        Assert.True(analysis.IsExact(1.001 * threshold, exponent: 0.5));
    }

    [Theory, MemberData(nameof(Seeds))]
    public void AMultiplierIsTheDerivativeOfThePerturbedOptimum(int seed)
    {
        const double Step = 1e-3;
        var model = new Planted(seed);
        var block = 1 + seed % 3;
        var row = seed % Planted.RowCount;
        var analysis = model.Analyze();
        double Gain(double shift) =>
            model.Cost()
            - analysis.PerturbedOptimum(block, Enumerable.Range(0, Planted.RowCount).Select(i => i == row ? shift : 0));

        // The optimum is quadratic in a small shift, so this difference is exact, and it suits an equality, which has
        // no negative shift.
        Assert.Equal(
            Math.Abs(model.Multipliers[block - 1][row]),
            (4 * Gain(Step) - Gain(2 * Step)) / (2 * Step),
            tolerance: 5e-3);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void ForTheLinearPenaltyStabilityIsLocalStabilityAndItsModulusIsTheThreshold(int seed)
    {
        var model = new Planted(seed);
        var stability = model.Analyze().Stability(exponent: 1);

        Assert.Equal(
            (true, true, Evidence.Proved), (stability.IsStable, stability.IsLocallyStable, stability.ModulusEvidence));
        Close.To(model.Threshold, stability.Modulus);
    }

    [Theory, MemberData(nameof(FewSeeds))]
    public void ASampledModulusCoversDrawnShiftsAndIsWhereExactnessBegins(int seed)
    {
        var model = new Planted(seed);
        var analysis = model.Analyze();
        var modulus = analysis.Stability(exponent: 0.7).Modulus;

        for (var draw = 0; draw < 12; draw++)
        {
            var shift = Draw.Vector(Planted.RowCount, draw, low: -3, high: 3).PointwiseMaximum(0);
            Assert.True(
                model.Cost() - analysis.PerturbedOptimum(1 + draw % 3, shift)
                <= modulus * shift.PointwisePower(0.7).Sum() + 1e-5);
        }
        Assert.False(analysis.IsExact(0.99 * modulus, exponent: 0.7, out var evidence));
        Assert.Equal(Evidence.Proved, evidence);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void APointMovedAlongItsActiveRowsIsRejected(int seed)
    {
        var model = new Planted(seed, isKkt: true, decades: seed % 3 * 3);
        model.MoveAlongRows(distance: 0.02);
        var certificate = model.Certify();
        var analysis = model.Analyze();

        Assert.Equal(
            (true, false, false, false),
            (certificate.IsFeasible, certificate.IsPartialOptimum, certificate.IsPartialKkt, certificate.IsKkt));
        Assert.Null(analysis.ExactnessThreshold(exponent: 1));
        Assert.False(analysis.IsExact(1000 * model.Threshold, exponent: 1));
        Assert.False(analysis.Stability(exponent: 0.5).IsLocallyStable);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void IndependentRowsLeaveASlaterPoint(int seed) =>
        Assert.True(new Planted(seed, decades: seed % 3 * 3).Analyze().HasPartialSlaterPoint());
}
