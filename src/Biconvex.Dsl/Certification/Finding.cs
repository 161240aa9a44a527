using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Certification;

/// <summary>The multipliers of a point in one block or in all, or else why it has none.</summary>
internal sealed record Finding(Prices? Prices, string? Reason)
{
    public static Finding Infeasible { get; } = new(null, "it is not feasible");

    public bool Holds => Prices is not null;

    /// <summary>Tries a hint, if there is one, before searching.</summary>
    public static Finding Of(Inspection inspection, int? block, Iterate? hint)
    {
        var verdict = hint is null ? null : inspection.Check.Judge(inspection.NewIterate(hint), block);
        if (verdict is not { Passes: true })
            verdict = new MultiplierSearch(inspection, block).Find();
        inspection.Evaluator.EvaluateAt(inspection.Point);
        return verdict.Passes
            ? new(new(inspection.Evaluator, verdict.Duals, block, inspection.Options.FeasibilityTolerance), null)
            : new(null, verdict.Describe(inspection.Problem));
    }
}
