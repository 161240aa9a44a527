using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// A row that holds to rounding counts as holding exactly, whatever its multiplier. So the bound on the gain misses a
/// trace of a very dear variable that only makes up such a row: 10⁻¹⁴ at a price of 10¹². This tries without them.
/// </summary>
internal sealed class DearTraces(Feasibility feasibility, GainCheck check, Peers peers)
{
    /// <summary>A derivative's terms count a price more than once, and the trial itself decides.</summary>
    private const double Margin = 16;

    /// <summary>A verdict that passes, or its refutation. This may move the evaluator.</summary>
    public Verdict Review(double[] point, Verdict verdict, Question question)
    {
        if (!verdict.Passes || GainCheck.ObjectiveWeight(feasibility.Evaluator.Problem, question.Subproblem) != 1)
            return verdict;
        var program = check.Program;

        // The bound rests on the multipliers that the check found. The program holds only the candidates.
        var hidden = 0.0;
        foreach (var (i, multiplier) in verdict.Duals.Multipliers.Index())
            hidden += multiplier == 0 ? 0 : Tolerance.Rounding * Math.Abs(multiplier) * program.Rows[i].Size;
        hidden = peers.Sum(hidden);
        if (!(hidden > verdict.Allowance))
            return verdict;

        double[] clean = [.. point];
        for (var j = 0; j < clean.Length; j++)
        {
            var (room, bound) = program.Below[j] < program.Above[j]
                ? (program.Below[j], check.Bounds.Lower[j])
                : (program.Above[j], check.Bounds.Upper[j]);
            if (room > 0 && program.Terms[j] > 0 && room * program.Terms[j] < Margin * hidden)
                clean[j] = bound;
        }
        peers.Broadcast(clean);
        var before = peers.Total(feasibility.Visit(point));
        var after = peers.Total(feasibility.Visit(clean));
        var gain = before.Objective - after.Objective;
        return after.IsFeasible && gain > verdict.Allowance
            ? verdict with { Flaw = Flaw.Gain, Gain = gain, Descent = Descent.To(clean) }
            : verdict;
    }
}
