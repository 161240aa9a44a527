using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Kernels;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>Runs starts on one thread. A start is POPFA, run again from another point when it fails or may have stopped at a saddle.</summary>
internal sealed class Worker
{
    private const int MostRestarts = 4;

    /// <summary>How far to move, as a share of the variables' scale, to leave a saddle and to leave a point where POPFA failed.</summary>
    private const double Nudge = 0.02, Shove = 0.3;

    private readonly DomainSearch _domain;
    private Linearization? _linearization;
    private int _attempt;

    public Worker(Session session, int threads)
    {
        Session = session;
        Check = new(new(session.Problem, session.Methods.Arrays) { Workspace = { Threads = threads } }, session.Options, session.Methods.CheckPlan);
        Monitor = new(session, Check, threads);
        Method = new CheckedMethod(session.Methods.Create(), Check);
        _domain = new(Check, session.Starts);
    }

    public Session Session { get; }

    public PointCheck Check { get; }

    public StartMonitor Monitor { get; }

    public ISubproblemSolver Method { get; }

    /// <summary>What no answer may be worse than: the objective where the last start began, with room for its violation. Infinite if that was infeasible.</summary>
    public double Ceiling { get; private set; }

    private SolveOptions Options => Session.Options;

    /// <summary>Measures at the point that the check has just visited, with a Jacobian if the method needs one anyway.</summary>
    public Scaling Scale()
    {
        if (_linearization is null && Session.Methods is { PrefersSweeps: false, Newton: { } plan })
            _linearization = new(Check.Evaluator, plan.Sparsity);
        return Scaling.At(Check.Evaluator, _linearization);
    }

    /// <summary>Null if the solve had to stop before the start had been evaluated.</summary>
    public Outcome? Run(int start)
    {
        try
        {
            using var deadline = Deadline.Enforce(Session.Limits.IsInterrupted);
            return RunToEnd(start);
        }
        catch (DeadlineException) when (Session.Interruption is { } status)
        {
            return Salvage(status);
        }
    }

    /// <summary>
    /// The work was cut off anywhere, so only the monitor's point is trusted, and a fresh check reads it.
    /// </summary>
    private Outcome? Salvage(SolveStatus status)
    {
        if (!Monitor.HasPoint)
            return null;
        using var suspended = Deadline.Suspend();
        var iterate = new Iterate(Session.Problem);
        iterate.Reset(Monitor.BestPoint);
        var check = new PointCheck(new(Session.Problem) { Workspace = { Threads = Monitor.Threads } }, Options);
        check.Visit(iterate.Point);
        return Outcome.Of(status, iterate, check) with { Start = Monitor.Start, History = Monitor.History };
    }

    private Outcome RunToEnd(int start)
    {
        Monitor.Begin(start);
        (_attempt, Ceiling) = (0, double.PositiveInfinity);
        var previous = start == 1 ? Session.Previous : null;
        var iterate = previous?.Iterate.Clone(Session.Problem) ?? new(Session.Problem);

        // An interior method forgets much of its start, so every other one is held close to where it was drawn.
        iterate.IsWarm = previous is not null || start % 2 == 0;
        if (start == 1)
            Session.Starts.First(Check.Evaluator, iterate.Point);
        else
            Session.Starts.Draw(start, _attempt, iterate.Point);
        var outcome = _domain.TryEnter(start, iterate.Point) ? RunFrom(iterate, previous) : Undefined(iterate);
        return outcome with { Start = start, History = Monitor.History };
    }

    private Outcome RunFrom(Iterate iterate, Outcome? previous)
    {
        Monitor.OfferVisited(iterate.Point);
        var (startObjective, startViolation) = (Monitor.BestObjective, Check.MaxViolation);
        var outcome = Restart(Descend(iterate, Options.Target, previous is null ? null : WarmPenalty(previous)));

        // A start that is feasible only within the tolerance may gain that much on the exact optimum.
        var gain = startViolation > 0 && outcome.IsSolved ? 2 * startViolation * outcome.Iterate.Multipliers.Sum(Math.Abs) : 0;
        Ceiling = startObjective + gain + Tolerance.Rounding * (Math.Abs(startObjective) + outcome.ObjectiveSize) + 1e-4 * Blur(outcome);
        if (Monitor.HasFeasiblePoint && !outcome.WasStopped && outcome.Status != SolveStatus.Unbounded && !IsAnswer(outcome))
            outcome = DescendFromBest(outcome);
        if (outcome.Status == SolveStatus.KktPoint && MayBeSaddle(outcome, isWarm: previous is { IsSolved: true }))
            outcome = LeaveSaddle(outcome);
        return Conclude(outcome);
    }

    private double Blur(Outcome outcome) => outcome.Blur(Options.OptimalityTolerance);

    private bool IsAnswer(Outcome outcome) => outcome.IsSolved && !(outcome.Objective > Ceiling);

    /// <summary>The old weights, at the least ρ that leaves room for the old multipliers.</summary>
    private PenaltyLevel? WarmPenalty(Outcome previous)
    {
        if (Options.InitialPenalty is not null || Options.PenaltyExponent != 1 || previous.Penalty is not { } old)
            return null;
        var needed = previous.Iterate.Multipliers.Select((multiplier, row) => Math.Abs(multiplier) / old.Weights[row]).DefaultIfEmpty().Max();
        return new(Math.Min(old.Rho, Math.Max(Scaling.InitialPenalty, 10 * needed)), old.Weights);
    }

    /// <summary>Runs POPFA from the point that the check has just visited, and once more if it runs away, in case the optimum is only far off.</summary>
    private Outcome Descend(Iterate iterate, SolveTarget target, PenaltyLevel? penalty)
    {
        var origin = Check.Objective;
        var first = new Popfa(this, iterate, target, penalty).Run();
        if (first.Status != SolveStatus.Unbounded || (first.HasPlunged && (Monitor.Stop is not null || first.Objective < -1e100)))
            return first;
        Session.Reporter.Note("feasible points run away; going on to see whether they stop");
        var second = new Popfa(this, Visited(first.Iterate.Point), target, null).Run();
        if (second.IsSolved && !(first.HasPlunged && second.Verdict!.ReliesOnRounding) && second.Objective <= first.Objective + Blur(second))
            return second;

        // A logarithm never plunges, but it falls as far in the second flight as in the first.
        var fall = first.Objective - second.Objective;
        var isUnbounded = second.Status == SolveStatus.Unbounded
            ? fall > 0.1 * Math.Abs(origin - first.Objective) && second.Objective < origin
            : first.HasPlunged && !Monitor.IsInterrupted;
        return isUnbounded ? first : second.WasStopped ? second : first with { Status = SolveStatus.Stalled };
    }

    /// <summary>A small move leaves an infeasible stationary point such as the origin; where it does not, fresh draws follow.</summary>
    private Outcome Restart(Outcome outcome)
    {
        var closest = outcome;
        while (HasFailed(outcome) && !Monitor.HasFeasiblePoint && _attempt < MostRestarts && Monitor.Stop is null)
        {
            var iterate = new Iterate(Session.Problem);
            iterate.Reset(outcome.Iterate.Point);
            if (++_attempt == 1)
                Session.Starts.Perturb(Monitor.Start, _attempt, Shove, iterate.Point);
            else
                Session.Starts.Draw(Monitor.Start, _attempt, iterate.Point);
            if (!_domain.TryEnter(Monitor.Start, iterate.Point))
                break;
            Session.Reporter.Note("no feasible point here; restarting from another");
            outcome = Descend(iterate, Options.Target, null);
            if (outcome.Status == closest.Status ? outcome.MaxViolation < closest.MaxViolation : outcome.Status == SolveStatus.LocallyInfeasible)
                closest = outcome;
        }
        var hasGivenUp = HasFailed(outcome) || (outcome is { Status: SolveStatus.IterationLimit, IsFeasible: false } && closest.Status == SolveStatus.LocallyInfeasible);
        return hasGivenUp ? closest : outcome;
    }

    private static bool HasFailed(Outcome outcome) => outcome is { Status: SolveStatus.LocallyInfeasible or SolveStatus.Stalled, IsFeasible: false };

    /// <summary>
    /// After a failure, or an answer worse than the start, goes back to the best feasible point: first by the same method held close,
    /// then afresh, and last block by block, which never climbs.
    /// </summary>
    private Outcome DescendFromBest(Outcome failed)
    {
        if (failed.RanFrom is not null)
            return failed;
        for (var attempt = 0; attempt < 3 && Monitor.Stop is null; attempt++)
        {
            Session.Reporter.Note("going back to the best feasible point");
            var iterate = Visited(Monitor.BestPoint);
            iterate.IsWarm = attempt == 0;
            var keepsPenalty = Options.InitialPenalty is not null && failed.Penalty is not null;
            var outcome = Descend(iterate, attempt < 2 ? Options.Target : SolveTarget.PartialOptimum, keepsPenalty ? failed.Penalty! with { Round = 1 } : null);
            if (IsAnswer(outcome) || outcome.Status == SolveStatus.Unbounded)
                return outcome;
        }
        return failed with { Status = Monitor.Stop ?? SolveStatus.Stalled };
    }

    /// <summary>A random start almost never ends at a saddle, unless factors have collapsed to zero. A symmetric one often does.</summary>
    private bool MayBeSaddle(Outcome outcome, bool isWarm) =>
        Session.Problem is { ObjectiveName: not null, HasOneBlock: false }
        && (outcome.Verdict!.HasIdleProduct || (!isWarm && Monitor.Start == 1 && Session.Starts.IsFirstSymmetric));

    private Outcome LeaveSaddle(Outcome outcome)
    {
        var iterate = outcome.Iterate.Clone(Session.Problem);
        Session.Starts.Perturb(Monitor.Start, ++_attempt, Nudge, iterate.Point);
        if (Monitor.Stop is not null || !_domain.TryEnter(Monitor.Start, iterate.Point))
            return outcome;
        Session.Reporter.Note("this may be a saddle; trying again from nearby");
        iterate.IsWarm = true;
        var other = Descend(iterate, Options.Target, WarmPenalty(outcome));
        var bar = outcome.Objective - Blur(outcome) - Tolerance.Rounding * other.ObjectiveSize;
        var isBetter = other.WasStopped ? Monitor.BestObjective < bar : other.IsFeasible && other.Objective < bar && other.Status != SolveStatus.Stalled;
        return isBetter ? other : outcome;
    }

    /// <summary>Without an answer, the best feasible point stands in for the last.</summary>
    private Outcome Conclude(Outcome outcome)
    {
        if (Monitor.Stop == SolveStatus.TargetReached && !(outcome.IsSolved && outcome.Objective <= Monitor.BestObjective))
            outcome = outcome with { Status = SolveStatus.TargetReached };
        if (outcome.IsSolved || outcome.Status == SolveStatus.Unbounded || !Monitor.HasFeasiblePoint || (outcome.IsFeasible && outcome.Objective <= Monitor.BestObjective))
            return outcome;
        var best = outcome.Iterate.Clone(Session.Problem);
        Monitor.BestPoint.CopyTo(best.Point);
        Check.Visit(best.Point);
        return outcome with { Iterate = best, Objective = Check.Objective, MaxViolation = Check.MaxViolation, IsFeasible = Check.IsFeasible, BlockIterates = null };
    }

    private Outcome Undefined(Iterate iterate)
    {
        Check.Visit(iterate.Point);
        return Outcome.Of(SolveStatus.LocallyInfeasible, iterate, Check);
    }

    private Iterate Visited(ReadOnlySpan<double> point)
    {
        var iterate = new Iterate(Session.Problem);
        iterate.Reset(point);
        Check.Visit(iterate.Point);
        return iterate;
    }
}
