using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>
/// Decides what a round that gave no answer means: that ρ is too small, or that the model is infeasible, unbounded or
/// beyond the methods. The paper assumes these cases away.
/// </summary>
/// <param name="worker">The run's tools.</param>
/// <param name="origin">Where it began.</param>
/// <param name="iterate">Where it is. This may move it, to prepare the next round.</param>
/// <param name="penalty">Its ρ.</param>
/// <param name="weights">What ρ is multiplied by for each row.</param>
internal sealed class Diagnosis(Worker worker, Origin origin, Iterate iterate, Penalty penalty, double[] weights)
{
    /// <summary>
    /// A penalty this many times the objective's scale leaves it no say, so a larger one changes nothing.
    /// </summary>
    public const double OverwhelmingPenalty = 1e8;

    /// <summary>A round that leaves this share of the last one's violation is stuck.</summary>
    private const double StuckShare = 0.9;

    private const int MaxStalls = 2;

    private readonly Problem _problem = worker.Session.Problem;
    private readonly SolveOptions _options = worker.Session.Options;
    private readonly PointCheck _check = worker.Check;
    private int _stalls, _divergences;
    private double _lastViolation = double.PositiveInfinity;

    /// <summary>How the run must end; null if a larger ρ may help.</summary>
    public Outcome? Explain(Minimum minimum)
    {
        var value = minimum.Verdict?.Value ?? _check.Evaluate(iterate.Point);
        return minimum.Ending switch
        {
            Ending.Stationary => AfterInfeasibleRound(value),
            Ending.Diverged => AfterDivergence(value),
            Ending.Stalled => AfterStall(value, minimum.Verdict),
            _ => AfterStop(value),
        };
    }

    public Outcome OutOfRounds()
    {
        var value = _check.Evaluate(iterate.Point);
        return new(IsOverwhelmed(value) ? SolveStatus.LocallyInfeasible : SolveStatus.IterationLimit, iterate, value);
    }

    /// <summary>
    /// Whether a point passes only because it is so far out that rounding hides its gain or its violation.
    /// </summary>
    public bool HasDiverged(Verdict verdict) =>
        (verdict.ReliesOnRounding && origin.IsFarAbove(verdict.Value.Objective))
        || (verdict.Value.MaxViolation > _options.FeasibilityTolerance && HasOutgrownItsRows());

    /// <summary>The ending of a feasible point whose variables are running off; null if they are not.</summary>
    public Outcome? RunningOff(PointValue value, Verdict? verdict) =>
        value.IsFeasible && new Runaways(_check, origin.Point).Exist(iterate.Point, value.Objective, verdict)
            ? new(SolveStatus.Stalled, iterate, value) { Verdict = verdict, RanFrom = origin.Point }
            : null;

    /// <summary>Variables that run off often use up the sweeps, and more of those would not help.</summary>
    private Outcome AfterStop(PointValue value)
    {
        var status = worker.Monitor.Stop ?? SolveStatus.Stalled;
        var running = status == SolveStatus.IterationLimit ? RunningOff(value, verdict: null) : null;
        return new(status, iterate, value) { RanFrom = running?.RanFrom };
    }

    private Outcome? AfterInfeasibleRound(PointValue value)
    {
        var isStuck = value.MaxViolation > StuckShare * _lastViolation;
        _lastViolation = value.MaxViolation;
        iterate.IsWarm = true;
        return isStuck && IsOverwhelmed(value) ? new(SolveStatus.LocallyInfeasible, iterate, value) : null;
    }

    /// <summary>
    /// H may be unbounded below at a small ρ though the model is not. Only a feasible point far out tells against it.
    /// </summary>
    private Outcome? AfterDivergence(PointValue value)
    {
        if (value.IsFeasible && value.MaxViolation <= _options.FeasibilityTolerance)
            return Unbounded(value);
        if (!value.IsFeasible && ++_divergences > 1 && value.IsDefined)
            value = RestoreFeasibility();
        if (value.IsFeasible && origin.IsFarAbove(value.Objective))
            return Unbounded(value);

        // A convex model's least violation is the same from any point, so no ρ will bring it down.
        if (_divergences > 1 && _problem.HasOneBlock && WithoutFeasiblePointNearOrigin() is { } infeasible)
            return infeasible;

        worker.Session.Reporter.Note("the penalty function is unbounded below at this penalty; going back to raise it");
        iterate.Reset(origin.Point);
        _lastViolation = double.PositiveInfinity;

        // A product outgrows any linear penalty, so H may be bounded only locally: stay close this time.
        iterate.IsWarm = true;
        return null;
    }

    private Outcome? AfterStall(PointValue value, Verdict? verdict)
    {
        var stalled = new Outcome(SolveStatus.Stalled, iterate, value);
        if (!value.IsFeasible && IsOverwhelmed(value))
            return stalled with { Status = SolveStatus.LocallyInfeasible };
        if (!value.IsFeasible)
            return ++_stalls > MaxStalls ? stalled : null;
        if (origin.IsFarAbove(value.Objective))
            return Unbounded(value);
        return RunningOff(value, verdict) ?? stalled with { Verdict = verdict };
    }

    /// <summary>
    /// Far out, rounding can hide a conflict between rows, so the model must be feasible near the start too.
    /// </summary>
    private Outcome Unbounded(PointValue far)
    {
        var isAdrift = new Runaways(_check, origin.Point).IsAdrift(iterate.Point, far.Objective);
        var unbounded = new Outcome(
            isAdrift ? SolveStatus.Stalled : SolveStatus.Unbounded, iterate.Clone(_problem), far)
        {
            RanFrom = origin.Point,
            HasFallenFar = origin.IsFarAbove(far.Objective),
        };
        return WithoutFeasiblePointNearOrigin() ?? unbounded;
    }

    /// <summary>The ending of a run that finds no feasible point from its origin; null if it finds one.</summary>
    private Outcome? WithoutFeasiblePointNearOrigin()
    {
        iterate.Reset(origin.Point);
        var near = origin.Value.IsFeasible ? origin.Value : RestoreFeasibility();
        return near.IsFeasible ? null : new(worker.Monitor.Stop ?? SolveStatus.LocallyInfeasible, iterate, near);
    }

    /// <summary>Minimises the violation alone.</summary>
    private PointValue RestoreFeasibility()
    {
        var violationOnly = new Subproblem(new(Scaling.InitialPenalty, worker.Scale(iterate.Point).Weights()))
        {
            ObjectiveWeight = 0,
            MayEnforceRows = true,
        };
        iterate.Reset(iterate.Point);
        worker.Method.Minimize(violationOnly, iterate, worker.Monitor);
        return _check.Evaluate(iterate.Point);
    }

    /// <summary>
    /// Whether rounding at the iterate excuses a violation that would have mattered at the start's scale.
    /// </summary>
    private bool HasOutgrownItsRows() =>
        _check.Rows(iterate.Point)
            .Zip(origin.Scaling.Rows, (row, size) => row.Violation > _options.FeasibilityTolerance * Math.Max(1, size))
            .Contains(true);

    /// <summary>
    /// Whether the iterate is infeasible, with the penalty overwhelming on every row that it violates.
    /// </summary>
    private bool IsOverwhelmed(PointValue value)
    {
        return !value.IsFeasible
            && _check.Rows(iterate.Point).Index().All(row => Holds(row.Item) || IsOverwhelming(row.Index));

        static bool Holds(RowValue row) => row.Violation <= row.Tolerance;

        bool IsOverwhelming(int row) =>
            penalty.Rho * weights[row] * Math.Pow(origin.Scaling.Rows[row], _options.PenaltyExponent)
            >= OverwhelmingPenalty * origin.Scaling.Objective;
    }
}
