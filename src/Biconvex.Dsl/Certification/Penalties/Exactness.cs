using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Certification;

/// <summary>
/// Theorems 2 to 5 at one point, for one exponent. For p ≥ 1, H_p is convex in each block, so multipliers decide
/// everything. For p &lt; 1 they decide only what happens near the point, and the rest is sampled.
/// </summary>
internal sealed class Exactness(Inspection inspection, double exponent)
{
    /// <summary>Each block's smallest multipliers; null where it has none.</summary>
    private readonly Lazy<double[]?[]> _multipliers = new(() => FindMultipliers(inspection));

    /// <summary>The ρ* of Theorem 3.</summary>
    private double? LargestMultiplier =>
        inspection.IsFeasible && !_multipliers.Value.Contains(null)
            ? _multipliers.Value.SelectMany(block => block!).Select(Math.Abs).DefaultIfEmpty().Max()
            : null;

    public double? Threshold(double? objectiveLowerBound) => exponent switch
    {
        1 => LargestMultiplier,
        2 => LargestMultiplier == 0 ? 0 : null,
        _ =>
            objectiveLowerBound is { } bound and > double.NegativeInfinity && LargestMultiplier is { } largest
                ? Math.Max(largest, inspection.Objective - bound)
                : null,
    };

    public (bool IsExact, Evidence Evidence) At(double rho)
    {
        if (!inspection.IsInDomain)
            return (false, Evidence.Proved);
        if (exponent == 2 || (exponent == 1 && !inspection.IsFeasible))
            return (IsStationary(rho), Evidence.Proved);
        if (!inspection.IsFeasible)
            return inspection.Blocks.Any(block => new GainSampler(inspection, block, exponent).FindsLower(rho))
                ? (false, Evidence.Proved)
                : (true, Evidence.Sampled);

        var (stability, witnessed) = Measure();
        var reach = rho * (1 + inspection.Options.OptimalityTolerance);
        return (reach >= stability.Modulus, reach < witnessed ? Evidence.Proved : stability.ModulusEvidence);
    }

    public PenaltyStability Stability() => Measure().Stability;

    /// <summary>
    /// Common multipliers serve every block, so they stand in where a block's own search narrowly fails.
    /// </summary>
    private static double[]?[] FindMultipliers(Inspection inspection)
    {
        double[]? Smallest(int? block) =>
            inspection.IsFeasible ? new MultiplierSearch(inspection, block).FindSmallest() : null;
        var common = new Lazy<double[]?>(() => Smallest(block: null));
        return [.. inspection.Blocks.Select(block => Smallest(block) ?? common.Value)];
    }

    private bool IsStationary(double rho)
    {
        var penalty = new Penalty(rho, [.. inspection.Problem.Rows.Select(_ => 1.0)]) { IsSquared = exponent == 2 };
        return inspection.Blocks.All(block => new MultiplierSearch(inspection, block).Find(penalty).Passes);
    }

    /// <summary>The stability, and the largest ratio of gain to penalty that a sampled point has shown.</summary>
    private (PenaltyStability Stability, double Witnessed) Measure()
    {
        if (LargestMultiplier == 0 || exponent >= 1)
            return (
                PenaltyStability.Proved(
                    LargestMultiplier == 0 ? 0 : Threshold(objectiveLowerBound: null) ?? double.PositiveInfinity),
                0);
        if (!inspection.IsFeasible
            || inspection.Blocks.Any(block =>
                _multipliers.Value[block - 1] is null && Improvement.Find(inspection, block) is { IsProved: true }))
            return (PenaltyStability.Proved(double.PositiveInfinity), 0);

        var surveys = inspection.Blocks.Select(
            block => new GainSampler(inspection, block, exponent).Survey(_multipliers.Value[block - 1])).ToList();
        var witnessed = surveys.Max(survey => survey.Ratio);
        var isLocallyStable = !surveys.Any(survey => survey.GrowsNear);
        var hasMultipliers = LargestMultiplier is not null;
        var stability = new PenaltyStability
        {
            Modulus = isLocallyStable && !surveys.Any(survey => survey.GrowsFar) ? witnessed : double.PositiveInfinity,
            IsLocallyStable = isLocallyStable,
            LocalStabilityEvidence = hasMultipliers ? Evidence.Proved : Evidence.Sampled,
            StabilityEvidence = hasMultipliers && surveys.All(survey => survey.IsBoundedBelow)
                ? Evidence.Proved
                : Evidence.Sampled,
            ModulusEvidence = Evidence.Sampled,
        };
        return (stability, witnessed);
    }
}
