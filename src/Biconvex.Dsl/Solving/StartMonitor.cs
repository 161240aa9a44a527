using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>
/// Watches one start at a time: counts its sweeps, enforces the limits and keeps its best feasible point.
/// </summary>
internal sealed class StartMonitor(Session session, PointCheck check, int threads) : IProgressMonitor
{
    private readonly SolveOptions _options = session.Options;
    private readonly double _target = session.Problem.AsWritten.Minimised(session.Options.StopAtObjective);
    private double[] _best = [];
    private Penalty? _penalty;
    private double _largestWeight;
    private bool _hasReachedTarget;
    private TimeSpan _lastCheckpoint;

    /// <summary>Counted from 1.</summary>
    public int Start { get; private set; }

    public List<SolveProgress> History { get; private set; } = [];

    /// <summary>Of the best feasible point so far; infinite if there is none.</summary>
    public double BestObjective { get; private set; }

    public bool HasFeasiblePoint => double.IsFinite(BestObjective);

    /// <summary>Whether this start has evaluated any point, feasible or not.</summary>
    public bool HasPoint { get; private set; }

    /// <summary>The best feasible point so far, or while there is none, the latest point.</summary>
    public ReadOnlySpan<double> BestPoint => _best;

    /// <summary>Why this start must stop; null if it need not.</summary>
    public SolveStatus? Stop =>
        _hasReachedTarget ? SolveStatus.TargetReached
        : Start > session.LastNeededStart ? SolveStatus.Cancelled
        : session.Interruption ?? (History.Count >= _options.MaxSweeps ? SolveStatus.IterationLimit : null);

    public bool IsInterrupted => session.Interruption is not null || Start > session.LastNeededStart;

    public int Threads => threads;

    public (double Feasibility, double Optimality) Tolerances =>
        (_options.FeasibilityTolerance, _options.OptimalityTolerance);

    public void Begin(int start)
    {
        Start = start;
        History = [];
        BestObjective = double.PositiveInfinity;
        _hasReachedTarget = false;
        HasPoint = false;
    }

    /// <summary>Takes the penalty to report from now on, as ρ times this weight.</summary>
    public void Follow(Penalty penalty, double largestWeight)
    {
        _penalty = penalty;
        _largestWeight = largestWeight;
    }

    public bool EndSweep(ReadOnlySpan<double> point, double objective, double violation)
    {
        var progress = new SolveProgress
        {
            Start = Start,
            PenaltyRound = _penalty?.Round ?? 1,
            Sweep = History.Count + 1,
            Objective = session.Problem.AsWritten.Of(objective),
            MaxViolation = violation,
            Penalty = _penalty?.Rho * _largestWeight ?? 0,
            Elapsed = session.Elapsed,
        };
        History.Add(progress);
        if (double.IsFinite(objective + violation))
            KeepUnlessFeasibleIsKnown(point);
        if (objective < BestObjective && double.IsFinite(objective))
            Consider(point, objective, violation);
        var isDue = progress.Elapsed - _lastCheckpoint >= _options.CheckpointInterval;
        if (isDue && HasPoint && session.Autosave is not null)
        {
            session.Reporter.Checkpoint(_best, BestObjective);
            _lastCheckpoint = session.Elapsed;
        }
        session.Reporter.Sweep(progress);
        return Stop is null;
    }

    public void ForgetFeasiblePoint() => BestObjective = double.PositiveInfinity;

    /// <summary>Keeps a point, if it is the best feasible one so far.</summary>
    public void Offer(ReadOnlySpan<double> point, PointValue value)
    {
        if (!value.IsFeasible || !(value.Objective < BestObjective))
        {
            KeepUnlessFeasibleIsKnown(point);
            return;
        }
        Keep(point, value.Objective);
        _hasReachedTarget = value.Objective <= _target;
    }

    /// <summary>
    /// The method's own figures are enough but near the tolerance or the target, so that a sweep seldom costs an
    /// evaluation.
    /// </summary>
    private void Consider(ReadOnlySpan<double> point, double objective, double violation)
    {
        if (violation <= check.MinRowTolerance && objective > _target)
            Keep(point, objective);
        else if (violation <= _options.FeasibilityTolerance)
            Offer(point, check.Evaluate(point));
    }

    private void KeepUnlessFeasibleIsKnown(ReadOnlySpan<double> point)
    {
        if (!HasFeasiblePoint)
            Keep(point, double.PositiveInfinity);
    }

    private void Keep(ReadOnlySpan<double> point, double objective)
    {
        if (_best.Length != point.Length)
            _best = LargeArrays.Blank<double>(point.Length);
        point.CopyTo(_best);
        BestObjective = objective;
        HasPoint = true;
    }
}
