using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Certification;

/// <summary>The outcome of a block's problem.</summary>
/// <param name="Value">The least objective: +∞ if no point is feasible, −∞ if it falls without limit.</param>
/// <param name="Point">Where the search ended.</param>
/// <param name="IsSettled">Whether the value is confirmed, and not merely the last one seen.</param>
internal sealed record BlockOptimum(double Value, double[] Point, bool IsSettled);

/// <summary>
/// The convex problems in which one block moves and the others stay at the inspected point: the paper's (BCP)(u, s).
/// </summary>
internal sealed class BlockProblem(Inspection inspection, int block)
{
    private const int MaxRounds = 10;
    private const double Growth = 100;

    /// <summary>The share of the tolerance that the duality gap may take.</summary>
    private const double GapShare = 0.125;

    /// <summary>A fall that goes on at this many times a variable's size is taken to have no end.</summary>
    private const double Far = 1e6;

    /// <summary>
    /// How deep a Slater point is sought, as shares of each row's size. The last leaves only a margin of a few
    /// tolerances.
    /// </summary>
    private static readonly double[] Depths = [1e-2, 1e-4, 0];

    private double? _tolerance;

    /// <summary>
    /// For each call of the method. The caller's own limit is for a solve, and would leave these questions open.
    /// </summary>
    public int MaxSweeps { get; init; } = SolveOptions.Default.MaxSweeps;

    /// <summary>The gain that counts as none.</summary>
    public double Tolerance => _tolerance ??= inspection.GainTolerance(block);

    /// <summary>
    /// Definition 1: minimises without violating any row more, until it is clear whether the block can gain.
    /// </summary>
    public BlockOptimum Improve() =>
        Descend(inspection.NewIterate(), inspection.Violations(), goal: inspection.Objective - Tolerance);

    /// <summary>
    /// Minimises with shifted rows, from the inspected point or from another that differs only in this block.
    /// </summary>
    public BlockOptimum Minimize(double[] shifts, double[]? from = null)
    {
        var iterate = Start(from);
        if (!inspection.IsWithinBounds(iterate.Point)
            || inspection.PenalisedRows.Any(row => inspection.IsEquality(row) && shifts[row] < 0))
            return new(double.PositiveInfinity, iterate.Point, IsSettled: true);

        var watch = new BlockWatch(inspection, shifts);
        var ending = Seek(iterate, shifts, watch.Satisfies);
        if (!watch.Satisfies(iterate.Point))
            return new(double.PositiveInfinity, iterate.Point, IsSettled: ending != Ending.Stopped);

        // What is violated within its tolerance stays allowed, since this block may have no way to remove it.
        var rows = inspection.Check.Rows(iterate.Point);
        double[] allowed = [.. shifts.Select((shift, row) => Math.Max(shift, inspection.Level(row, rows[row].Value)))];
        return Descend(Start(iterate.Point), allowed, goal: null);
    }

    /// <summary>
    /// Minimises the objective plus a price on each row's excess over its shift. Returns where that ends.
    /// </summary>
    public double[] MinimizePenalised(double[] prices, double[] shifts, double[] from)
    {
        var iterate = Start(from);
        var watch = new BlockWatch(inspection, shifts) { MaxSweeps = MaxSweeps };
        inspection.Method.Minimize(new(new(1, prices)) { Block = block, Shifts = shifts }, iterate, watch);
        return iterate.Point;
    }

    public bool HasSlaterPoint()
    {
        if (!inspection.IsWithinBounds(Start(from: null).Point))
            return false;
        foreach (var depth in Depths)
        {
            var shifts = new double[inspection.Problem.Rows.Length];
            foreach (var row in inspection.PenalisedRows.Where(
                row => inspection.Problem.Rows[row].Kind == RowKind.Inequality))
                shifts[row] = -Math.Max(depth * inspection.RowSizes[row], 4 * inspection.RowTolerance(row));
            var iterate = Start(from: null);
            var watch = new BlockWatch(inspection, shifts);
            Seek(iterate, shifts, watch.IsStrictlyInside);
            if (watch.IsStrictlyInside(iterate.Point))
                return true;
        }
        return false;
    }

    /// <summary>Minimises the violation alone, until a point will do.</summary>
    private Ending Seek(Iterate iterate, double[] shifts, PointTest willDo)
    {
        if (willDo(iterate.Point))
            return Ending.Stationary;
        var subproblem =
            Constrained(Scaling.InitialPenalty, shifts) with { ObjectiveWeight = 0, MayEnforceRows = false };
        var watch = new BlockWatch(inspection, shifts) { MaxSweeps = MaxSweeps, StopsAt = (point, _) => willDo(point) };
        return inspection.Method.Minimize(subproblem, iterate, watch).Ending;
    }

    /// <summary>
    /// From a point that satisfies the shifted rows, raises ρ until the penalty function's minimum is the constrained
    /// one.
    /// </summary>
    private BlockOptimum Descend(Iterate iterate, double[] shifts, double? goal)
    {
        double[] start = [.. iterate.Point];
        var optimum = new BlockOptimum(inspection.Objective, start, IsSettled: false);
        for (var (round, rho) = (0, Scaling.InitialPenalty); round < MaxRounds; round++, rho *= Growth)
        {
            var watch = new BlockWatch(inspection, shifts) { MaxSweeps = MaxSweeps };
            watch.StopsAt = (point, objective) => objective < goal && watch.ViolatesNothing(point);
            var subproblem = Constrained(rho, shifts);
            var ending = round == 0 && inspection.Check.Judge(iterate, subproblem).Passes
                ? Ending.Stationary
                : inspection.Method.Minimize(subproblem, iterate, watch).Ending;
            var isFeasible = watch.Satisfies(iterate.Point);
            var objective = inspection.Check.Evaluate(iterate.Point).Objective;
            if (watch.StopsAt(iterate.Point, objective))
                return new(objective, iterate.Point, IsSettled: true);

            // A method judges divergence against its start, which may be all but zero. From anywhere near, it simply
            // goes on.
            if (IsStillFalling(
                start, iterate.Point, objective, ending == Ending.Diverged ? _ => true : watch.Satisfies))
            {
                optimum = new(double.NegativeInfinity, iterate.Point, IsSettled: isFeasible || round == MaxRounds - 1);
                if (isFeasible)
                    break;
                iterate = Start(start);
                continue;
            }

            // At a stationary point the Lagrangian is a lower bound on the optimum, whatever ρ is.
            var isStationary = ending == Ending.Stationary;
            var gap = watch.Gap(iterate);
            var bound = objective + gap;
            if (isStationary || !optimum.IsSettled)
                optimum = new(bound, [.. iterate.Point], IsSettled: isStationary && (isFeasible || bound >= goal));
            if (ending == Ending.Stopped
                || (isStationary && (bound >= goal || (isFeasible && IsClosed(gap, objective)))))
                break;
        }
        return optimum;
    }

    /// <summary>A row's tolerance alone is not enough: x² ≤ 10⁻⁶ leaves room for a gain of 10⁻³.</summary>
    private bool IsClosed(double gap, double objective) =>
        Math.Abs(gap)
        <= GapShare
            * Math.Max(Tolerance, inspection.Options.OptimalityTolerance * Math.Abs(objective - inspection.Objective));

    /// <summary>Whether a point is far out, and going as far again still gains.</summary>
    private bool IsStillFalling(double[] start, double[] point, double objective, PointTest isAllowed)
    {
        var problem = inspection.Problem;
        double[] beyond =
            [.. point.Select((value, j) => Math.Clamp(2 * value - start[j], problem.Lower[j], problem.Upper[j]))];
        if (!point.Where((value, j) => Math.Abs(value - start[j]) > Far * inspection.VariableSizes[j]).Any()
            || !isAllowed(beyond))
            return false;
        return objective - inspection.Check.Evaluate(beyond).Objective > Tolerance;
    }

    private Subproblem Constrained(double rho, double[] shifts) =>
        new(new(rho, Array.ConvertAll(inspection.RowSizes, size => inspection.ObjectiveSize / size)))
        {
            Block = block,
            Shifts = shifts,
            MayEnforceRows = true,
        };

    private Iterate Start(double[]? from)
    {
        var problem = inspection.Problem;
        var evaluator = inspection.Evaluator;
        var iterate = new Iterate(problem);
        (from ?? inspection.Point).CopyTo(iterate.Point, 0);
        for (var j = problem.Block(block).Start; j < problem.Block(block).End; j++)
            iterate.Point[j] = Math.Clamp(iterate.Point[j], problem.Lower[j], problem.Upper[j]);
        evaluator.EvaluateAt(iterate.Point);
        evaluator.Subgradients.CopyTo(iterate.Subgradients);
        var isDefined = double.IsFinite(evaluator.Objective)
            && inspection.PenalisedRows.All(row => double.IsFinite(evaluator.Row(row)));
        return isDefined || !inspection.IsWithinBounds(iterate.Point) ? iterate : throw new InvalidOperationException(
            "The model is not defined at this point, as when Log or Sqrt has a negative argument. "
            + "Analyse a point at which it is.");
    }
}
