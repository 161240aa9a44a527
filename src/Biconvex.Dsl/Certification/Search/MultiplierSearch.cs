using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Certification;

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
    public Verdict Find() => Search(penalty is null ? null : new(penalty.Rho, IsSought: false));

    /// <summary>The multipliers whose largest magnitude is least; null if none serve.</summary>
    public Iterate? FindSmallest()
    {
        if (Find() is not { Passes: true, Duals: var best })
            return null;

        // A search resolves the cap relative to the last one, so a great fall is followed by another.
        for (var cap = double.PositiveInfinity; Largest(best) > 0 && Largest(best) < cap / 100;)
        {
            cap = Largest(best);
            if (Search(new(cap, IsSought: true)) is { Passes: true } smaller && Largest(smaller.Duals) < cap * (1 - _tolerance / 10))
                best = smaller.Duals;
        }
        return best;
    }

    private double Largest(Iterate iterate) => inspection.PenalisedRows.Select(row => Math.Abs(iterate.Multipliers[row])).DefaultIfEmpty().Max();

    private Verdict Search(Cap? cap)
    {
        var known = inspection.NewIterate();
        var sought = Enumerable.Range(0, known.Multipliers.Length).Where(IsSought).ToArray();
        var best = Judge(known);
        if (best.Passes && cap is not { IsSought: true })
            return best;

        // A violated row has the multiplier that the penalty dictates.
        foreach (var row in inspection.PenalisedRows.Where(_ => penalty is not null))
            known.Multipliers[row] = RowMultipliers.Admit(_check.Feasibility, row, 0, new(penalty!)).Multiplier;
        var system = new Stationarity(inspection, block, known, sought, cap, isWide: false);
        for (var pass = 0; pass < MostPasses; pass++)
        {
            var latest = Judge(system.Solve(thrift: Math.Max(pass < ThriftyPasses ? 1e-3 * _tolerance : _tolerance * _tolerance / 10, 1e-15)));
            if (latest.Passes)
                return latest;
            best = pass == 0 || latest.Error < best.Error ? latest : best;

            var isHopeless = IsHopeless(system, margin: pass < ThriftyPasses ? 1e3 : 2);
            if (!system.IsWide && !inspection.Problem.Kinks.IsEmpty && (isHopeless || pass >= ThriftyPasses))
            {
                system = new(inspection, block, known, sought, cap, isWide: true);
                system.WeighKinks(latest.Duals);
            }
            else if (isHopeless)
            {
                break;
            }
            system.Fit.Reweigh(DerivativeTolerance);
        }
        return best;
    }

    /// <summary>Whether no weights will make this system's fit pass: it misses by more than its thrift explains.</summary>
    private bool IsHopeless(Stationarity system, double margin) =>
        system.Fit.IsEmpty || system.Fit.LeastError(DerivativeTolerance) > margin;

    /// <summary>After a judgement, what the fit should aim to leave of the Lagrangian's derivative in a variable.</summary>
    private double DerivativeTolerance(int variable) => _tolerance * _check.Gain.Program.Terms[variable];

    private bool IsSought(int row)
    {
        var (description, level, tolerance) = (inspection.Problem.Rows[row], inspection.Level(row, inspection.Row(row)), inspection.RowTolerance(row));
        var isBound = description.IsDomain && description.Slot < inspection.Point.Length;
        return !isBound && description.Kind != RowKind.Vacuous && Math.Abs(level) <= tolerance && penalty is null or { IsSquared: false, Rho: > 0 };
    }

    private Verdict Judge(Iterate iterate) =>
        penalty is null ? _check.Judge(iterate, block) : _check.Judge(iterate, new Subproblem(penalty) { Block = block });
}
