namespace Biconvex.Dsl.Certification;

/// <summary>Puts into words what the theory says of a point for p = 1.</summary>
internal static class AnalysisText
{
    public static string Of(Inspection inspection)
    {
        if (!inspection.IsFeasible)
            return "The point is not feasible, so the theorems do not apply. Certify() names the rows that fail.";
        return new Exactness(inspection, exponent: 1).Threshold(objectiveLowerBound: null) switch
        {
            null =>
                "The point has no multipliers, so for p = 1 no ρ is exact (proved). "
                + "If Certify() finds it a partial optimum, try Stability(exponent: 0.5).",
            0 => "No row binds, so the penalty is exact for every ρ and every p (proved).",
            { } threshold =>
                FormattableString.Invariant(
                    $"For p = 1 the penalty is exact from ρ* = {threshold:G6} on, and not below it (proved). ")
                        + FormattableString.Invariant($"An InitialPenalty above ρ* keeps this point."),
        };
    }
}
