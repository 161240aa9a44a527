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
        var iterate = inspection.NewIterate(hint);
        if (hint is null || !inspection.Check.Judge(iterate, block).Passes)
            iterate = new MultiplierSearch(inspection, block).Find().Iterate;

        var verdict = inspection.Check.Judge(iterate, block);
        inspection.Check.Multipliers.CopyTo(iterate.Multipliers);
        return verdict.Passes
            ? new(new(inspection.Check.Evaluator, iterate, block, inspection.Options.FeasibilityTolerance), null)
            : new(null, Explain(inspection, verdict));
    }

    private static string Explain(Inspection inspection, Verdict verdict)
    {
        if (verdict.Flaw != Flaw.Gradient)
            return "the objective's slope can be balanced only by rows or kinks that are not quite active";
        var (name, slope) = (inspection.Problem.VariableAt(verdict.Index).NameOf(verdict.Index), inspection.Check.Gradient[verdict.Index]);
        return double.IsFinite(slope)
            ? FormattableString.Invariant($"the best multipliers leave a slope of {Math.Abs(slope):G3} in favour of {(slope < 0 ? "raising" : "lowering")} {name}, {verdict.Error:G3} times its tolerance")
            : $"the slope in {name} is infinite";
    }
}
