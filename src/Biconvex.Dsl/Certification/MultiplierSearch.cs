using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Certification;

/// <summary>
/// Searches for multipliers and subgradients that make a point stationary. A stationary point also solves its problem
/// with a proximal term about itself, so the solver's multipliers for that are proposed, and the check decides.
/// </summary>
/// <param name="inspection">The point, which is in the domain.</param>
/// <param name="block">The block that moves; null for all.</param>
internal sealed class MultiplierSearch(Inspection inspection, int? block)
{
    /// <summary>
    /// The proximal weight, relative to the objective's scale. It outweighs the curvature between blocks.
    /// </summary>
    private const double ProximalWeight = 10;

    /// <summary>
    /// The most that a multiplier is sought to be, in multiples of its natural size. On a curved row a very large one
    /// would stand in for one that does not exist.
    /// </summary>
    private const double MaxOnCurvedRows = 1e3, MaxOnAffineRows = 1e7;

    /// <summary>The solve starts at its answer, if there is one.</summary>
    private const int MaxSweeps = 300;

    private const int MaxThresholdSteps = 30;

    /// <summary>The relative length of a difference, which balances its truncation against its rounding.</summary>
    private const double DifferenceStep = 1e-7;

    private readonly Problem _problem = inspection.Problem;
    private readonly PointCheck _check = inspection.Check;

    /// <summary>The verdict on the point as a KKT point, with the best multipliers found.</summary>
    public Verdict Find()
    {
        var weights = Array.ConvertAll(inspection.RowSizes, size => inspection.ObjectiveSize / size);
        var degrees = inspection.Evaluator.Degrees(block, Parts.Constraints);
        var cap = Array.TrueForAll(_problem.Rows, row => degrees[row.Slot] <= 1) ? MaxOnAffineRows : MaxOnCurvedRows;
        var constrained =
            new Subproblem(new(cap, weights)) { Block = block, MayEnforceRows = true, MayRaisePenalty = true };
        return Search(new(block, null), constrained with { Shifts = ShiftsOntoRows() }).Verdict;
    }

    /// <summary>The verdict on the point as a stationary point of H, for a penalty with weights of 1.</summary>
    public Verdict Find(Penalty penalty)
    {
        var penalised = new Subproblem(penalty) { Block = block };
        return Search(new(block, penalised), penalised).Verdict;
    }

    /// <summary>
    /// The multipliers whose largest magnitude is least; null if none serve. That least is the highest rate at which a
    /// small move gains for its violation, and Dinkelbach's (1967) iteration climbs to it.
    /// </summary>
    public double[]? FindSmallest()
    {
        if (Find() is not { Passes: true, Duals.Multipliers: var best })
            return null;
        var shifts = ShiftsOntoRows();
        var rate = 0.0;
        for (var step = 0; step < MaxThresholdSteps && rate < Largest(best); step++)
        {
            var penalised = new Subproblem(new(rate, [.. shifts.Select(_ => 1.0)])) { Block = block, Shifts = shifts };
            var (verdict, minimiser) = Search(new(block, penalised), penalised);
            var higher = verdict.Error > inspection.Options.OptimalityTolerance ? RateTowards(minimiser, shifts) : 0;
            if (higher > rate * (1 + inspection.Options.OptimalityTolerance))
                rate = higher;
            else
                return verdict.Passes && rate < Largest(best) * (1 - Math.Sqrt(DifferenceStep))
                    ? verdict.Duals.Multipliers
                    : best;
        }
        return best;
    }

    private double Largest(double[] multipliers) =>
        inspection.PenalisedRows.Select(row => Math.Abs(multipliers[row])).DefaultIfEmpty().Max();

    /// <summary>Moves each inequality that is within its tolerance of the point onto it.</summary>
    private double[] ShiftsOntoRows() =>
    [
        .. Enumerable.Range(0, _problem.Rows.Length).Select(row =>
            !inspection.IsEquality(row) && Math.Abs(inspection.Row(row)) <= inspection.RowTolerance(row)
                ? inspection.Row(row)
                : 0),
    ];

    /// <summary>
    /// The check finds multipliers itself, but only as exactly as it needs them, and not at every degenerate point.
    /// </summary>
    private (Verdict Verdict, double[] Minimiser) Search(Question question, Subproblem subproblem)
    {
        var own = _check.Judge(inspection.NewIterate(), question);
        if (_problem.Rows.Length + _problem.AtomCalls.Length + _problem.DomainConstraints.Length == 0
            || own is { Passes: true, Gain: 0 })
            return (own, inspection.Point);

        var iterate = inspection.NewIterate(own.Passes ? own.Duals : null);
        iterate.IsWarm = true;
        var proximal = Array.ConvertAll(
            inspection.VariableSizes, size => ProximalWeight * inspection.ObjectiveSize / (size * size));
        var anchored = subproblem with { Proximal = proximal, Centre = inspection.Point };
        inspection.Method.Minimize(anchored, iterate, new SweepCounter(inspection.Options.MaxThreads));
        var proposed = _check.Judge(inspection.NewIterate(iterate), question);
        var isWorse = own.Passes
            ? !proposed.Passes
                || Largest(proposed.Duals.Multipliers) > 2 * Largest(own.Duals.Multipliers) + double.Epsilon
            : !proposed.Passes && proposed.Flaw != Flaw.Gain;
        return (isWorse ? own : proposed, iterate.Point);
    }

    /// <summary>
    /// What a small move towards a point gains for each unit of violation. By convexity no multiplier can be less.
    /// </summary>
    private double RateTowards(double[] target, double[] shifts)
    {
        var point = inspection.Point;
        var distance = point.Select((value, j) => Math.Abs(target[j] - value) / inspection.VariableSizes[j]).Max();
        var share = Math.Min(1, DifferenceStep / distance);
        var evaluator = inspection.Evaluator;
        evaluator.EvaluateAt([.. point.Select((value, j) => value + share * (target[j] - value))]);
        var violation = inspection.PenalisedRows.Sum(row => inspection.IsEquality(row)
            ? Math.Abs(evaluator.Row(row) - inspection.Row(row))
            : Math.Max(evaluator.Row(row) - shifts[row], 0));
        return violation > 0 ? (inspection.Objective - evaluator.Objective) / violation : 0;
    }

    private sealed class SweepCounter(int threads) : IProgressMonitor
    {
        private int _sweeps;

        public bool IsInterrupted => false;

        public int Threads => threads;

        public bool EndSweep(ReadOnlySpan<double> point, double objective, double violation) => ++_sweeps < MaxSweeps;
    }
}
