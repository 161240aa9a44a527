using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Certification;

/// <summary>Multipliers and slopes, and what the check made of them.</summary>
internal readonly record struct Candidate(Iterate Iterate, Verdict Verdict)
{
    public bool Passes => Verdict.Passes;
}

/// <summary>
/// Searches for multipliers and subgradients that make a point stationary. It only proposes them: <see cref="PointCheck"/> decides.
/// </summary>
/// <param name="inspection">The point, which is in the domain.</param>
/// <param name="block">The block that moves; null for all.</param>
/// <param name="penalty">Null for the model itself; else the penalty, with weights of 1, of the H that is to be stationary.</param>
internal sealed class MultiplierSearch(Inspection inspection, int? block, Penalty? penalty = null)
{
    private const int MostPasses = 10;

    /// <summary>The first passes care more for small multipliers, and the rest only for the fit.</summary>
    private const int ThriftyPasses = 2;

    private readonly PointCheck _check = inspection.Check;
    private readonly double _tolerance = inspection.Options.OptimalityTolerance;

    /// <summary>Some multipliers that serve, preferring small ones; or else those that come nearest.</summary>
    public Candidate Find() => Search(penalty is null ? null : new(penalty.Rho, IsSought: false));

    /// <summary>The multipliers whose largest magnitude is least; null if none serve.</summary>
    public Iterate? FindSmallest()
    {
        if (Find() is not { Passes: true, Iterate: var best })
            return null;

        // A search resolves the cap relative to the last one, so a great fall is followed by another.
        for (var cap = double.PositiveInfinity; Largest(best) > 0 && Largest(best) < cap / 100;)
        {
            cap = Largest(best);
            if (Search(new(cap, IsSought: true)) is { Passes: true } smaller && Largest(smaller.Iterate) < cap * (1 - _tolerance / 10))
                best = smaller.Iterate;
        }
        return best;
    }

    private double Largest(Iterate iterate) => inspection.PenalisedRows.Select(row => Math.Abs(iterate.Multipliers[row])).DefaultIfEmpty().Max();

    private Candidate Search(Cap? cap)
    {
        var known = inspection.NewIterate();
        var sought = Enumerable.Range(0, known.Multipliers.Length).Where(IsSought).ToArray();
        var best = Judge(known);
        if (best.Passes)
            return best;

        // The check fills in the multipliers that the penalty dictates.
        _check.Multipliers.CopyTo(known.Multipliers);
        var system = new Stationarity(inspection, block, known, sought, cap, isWide: false);
        for (var pass = 0; pass < MostPasses; pass++)
        {
            var latest = Judge(system.Solve(thrift: Math.Max(pass < ThriftyPasses ? 1e-3 * _tolerance : _tolerance * _tolerance / 10, 1e-15)));
            if (latest.Passes)
                return latest;
            best = pass == 0 || latest.Verdict.Error < best.Verdict.Error ? latest : best;

            var isHopeless = IsHopeless(system, latest.Verdict, margin: pass < ThriftyPasses ? 1e3 : 2);
            if (!system.IsWide && !inspection.Problem.Kinks.IsEmpty && (isHopeless || pass >= ThriftyPasses))
            {
                system = new(inspection, block, known, sought, cap, isWide: true);
                system.WeighKinks(latest.Iterate);
            }
            else if (isHopeless)
            {
                break;
            }
            system.Fit.Reweigh(_check.GradientTolerance);
        }
        return best;
    }

    /// <summary>Whether no weights will make this system's fit pass: it misses by more than its thrift explains, or where it has no say.</summary>
    private bool IsHopeless(Stationarity system, Verdict verdict, double margin) =>
        system.Fit.IsEmpty
        || system.Fit.LeastError(_check.GradientTolerance) > margin
        || (verdict.Flaw == Flaw.Gradient && verdict.Error > 2 && !system.Touches(verdict.Index));

    private bool IsSought(int row)
    {
        var (description, level, tolerance) = (inspection.Problem.Rows[row], inspection.Level(row, inspection.Row(row)), inspection.RowTolerance(row));
        var isBound = description.IsDomain && description.Slot < inspection.Point.Length;
        return !isBound && description.Kind != RowKind.Vacuous && Math.Abs(level) <= tolerance && penalty is null or { IsSquared: false, Rho: > 0 };
    }

    private Candidate Judge(Iterate iterate) =>
        new(iterate, penalty is null ? _check.Judge(iterate, block) : _check.Judge(iterate, new Subproblem(penalty) { Block = block }));
}
