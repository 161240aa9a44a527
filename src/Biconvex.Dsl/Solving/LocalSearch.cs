using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>One start: POPFA, run again from another point when it fails or may have stopped at a saddle.</summary>
/// <param name="worker">Its tools.</param>
/// <param name="start">Its number, counted from 1.</param>
internal sealed class LocalSearch(Worker worker, int start)
{
    /// <summary>
    /// How far to move, as a share of the variables' scale: off a saddle, and off a point where POPFA failed.
    /// </summary>
    private const double SaddlePerturbation = 0.02, FailurePerturbation = 0.3;

    /// <summary>
    /// A second run confirms that there is no bottom if it falls by this share of what the first did.
    /// </summary>
    private const double ComparableDecrease = 0.1;

    /// <summary>The share of the objective's tolerance by which an answer may be worse than its start.</summary>
    private const double CeilingSlack = 1e-4;

    /// <summary>What counts as growth in one run, and how many such runs may lead away from a tiny start.</summary>
    private const int LeapGrowth = 1000, MaxLeaps = 50;

    private readonly Session _session = worker.Session;
    private readonly Problem _problem = worker.Session.Problem;
    private readonly SolveOptions _options = worker.Session.Options;
    private readonly StartMonitor _monitor = worker.Monitor;
    private int _attempt, _leaps;
    private double _ceiling = double.PositiveInfinity;

    public Outcome Run()
    {
        var previous = start == 1 ? _session.Previous : null;
        var iterate = FirstIterate(previous);
        var value = worker.Domain.Enter(start, iterate.Point);
        if (!value.IsDefined)
            return new(SolveStatus.LocallyInfeasible, iterate, value);
        _monitor.Offer(iterate.Point, value);

        var size = Vectors.MaxAbs(iterate.Point);
        var outcome = Restart(Descend(iterate, value, _options.Target, PenaltyLevel.After(previous, _options)), size);
        if (value.IsFeasible)
            _ceiling = Ceiling(value, outcome);
        if (_monitor.HasFeasiblePoint && !outcome.WasStopped && outcome.RanFrom is null && !IsAnswer(outcome))
            outcome = DescendFromBest(outcome, value, size);
        if (outcome.Status == SolveStatus.KktPoint && MayBeSaddle(outcome, isWarm: previous is { IsSolved: true }))
            outcome = LeaveSaddle(outcome);
        return Conclude(outcome) with { Ceiling = _ceiling };
    }

    private Iterate FirstIterate(Outcome? previous)
    {
        var iterate = previous?.Iterate.Clone(_problem) ?? new(_problem);
        iterate.IsWarm = previous is not null || (_session.Settings.HoldsEvenStartsClose && start % 2 == 0);
        iterate.IsLastAnswer = previous is { IsSolved: true };
        if (start == 1)
            _session.Starts.First(worker.Evaluator, iterate.Point);
        else
            _session.Starts.Draw(start, _attempt, iterate.Point);
        return iterate;
    }

    /// <summary>A start that is feasible only within the tolerance may gain that much on the exact optimum.</summary>
    private double Ceiling(PointValue begun, Outcome outcome)
    {
        var gain = outcome.IsSolved ? 2 * begun.MaxViolation * outcome.Iterate.Multipliers.Sum(Math.Abs) : 0;
        var rounding = Tolerance.Rounding * (Math.Abs(begun.Objective) + outcome.ObjectiveSize);
        return begun.Objective + gain + rounding + CeilingSlack * ObjectiveTolerance(outcome);
    }

    private double ObjectiveTolerance(Outcome outcome) => outcome.ObjectiveTolerance(_options.OptimalityTolerance);

    private bool IsAnswer(Outcome outcome) => outcome.IsSolved && !(outcome.Objective > _ceiling);

    /// <summary>Whether a point is so far out that rounding hides more than a whole objective of the start.</summary>
    private static bool IsLostInRounding(Outcome outcome, double objective) =>
        outcome.Verdict is { ReliesOnRounding: true } verdict && verdict.Allowance > Math.Abs(objective);

    /// <summary>Runs POPFA, and once more if it runs away, in case the optimum is only far off.</summary>
    private Outcome Descend(Iterate iterate, PointValue value, SolveTarget target, PenaltyLevel? penalty)
    {
        var reach = Runaways.FarGrowth * CheckScales.Reach(iterate.Point);
        var hadFeasiblePoint = _monitor.HasFeasiblePoint;
        var first = new Popfa(worker, iterate, value, target, penalty).Run();

        // A run that ends infeasible may have met points that only seemed feasible.
        if (!hadFeasiblePoint && !first.IsFeasible && Vectors.MaxAbs(_monitor.BestPoint) > reach)
            _monitor.ForgetFeasiblePoint();
        if (HasOnlyLeftZero(first))
            return Descend(IterateAt(first.Iterate.Point), first.Value, target, null);
        var canGoNoFurther = _monitor.Stop is not null || first.Objective < -Tolerance.Huge;
        if (first.Status != SolveStatus.Unbounded || (first.HasFallenFar && canGoNoFurther))
            return first;

        _session.Reporter.Note("feasible points run away; going on to see whether they stop");
        var second = new Popfa(worker, IterateAt(first.Iterate.Point), first.Value, target, null).Run();
        if (HasOnlyLeftZero(second))
            return Descend(IterateAt(second.Iterate.Point), second.Value, target, null);
        var isLost = IsLostInRounding(second, first.HasFallenFar ? 0 : value.Objective)
            || (second.Verdict is { IsBesideEdge: true } && Vectors.MaxAbs(second.Iterate.Point) > reach);
        if (second.IsSolved && !isLost && second.Objective <= first.Objective + ObjectiveTolerance(second))
            return second;

        // An objective such as −log x is unbounded, but too slow to reach the divergence threshold.
        // It shows as a comparable decrease in the second run.
        var secondDecrease = first.Objective - second.Objective;
        var isUnbounded = second.Status == SolveStatus.Unbounded
            ? secondDecrease > ComparableDecrease * Math.Abs(value.Objective - first.Objective)
                && second.Objective < value.Objective
            : first.HasFallenFar && !_monitor.IsInterrupted;
        return isUnbounded ? first : second.WasStopped ? second : first with { Status = SolveStatus.Stalled };
    }

    /// <summary>
    /// Seen from a tiny start, every point is far off. Whether a run that seems unbounded has only grown entries that
    /// are still below 1, and so is to begin again at their new scale.
    /// </summary>
    private bool HasOnlyLeftZero(Outcome outcome)
    {
        if (outcome is not { Status: SolveStatus.Unbounded, RanFrom: { } from })
            return false;
        var grown = outcome.Iterate.Point.Where((value, j) => Math.Abs(value) > LeapGrowth * Math.Abs(from[j]));
        return grown.Any() && grown.All(value => Math.Abs(value) < 1) && ++_leaps <= MaxLeaps;
    }

    /// <summary>
    /// A small move leaves an infeasible stationary point such as the origin. Failing that, draws follow.
    /// A point that has run far out is no start, since what is far is measured from there.
    /// </summary>
    private Outcome Restart(Outcome outcome, double startSize)
    {
        var closest = outcome;
        while (HasFailed(outcome)
            && !_monitor.HasFeasiblePoint
            && _attempt < _session.Settings.MaxRestarts
            && _monitor.Stop is null)
        {
            var iterate = IterateAt(outcome.Iterate.Point);
            var isFar = Vectors.MaxAbs(iterate.Point) > Runaways.FarGrowth * Math.Max(startSize, 1);
            if (++_attempt == 1 && !isFar)
                _session.Starts.Perturb(start, _attempt, FailurePerturbation, iterate.Point);
            else
                _session.Starts.Draw(start, _attempt, iterate.Point);
            if (worker.Domain.Enter(start, iterate.Point) is not { IsDefined: true } value)
                break;

            _session.Reporter.Note("no feasible point here; restarting from another");
            outcome = Descend(iterate, value, _options.Target, null);
            var isCloser = outcome.Status == closest.Status
                ? outcome.MaxViolation < closest.MaxViolation
                : outcome.Status == SolveStatus.LocallyInfeasible;
            if (isCloser)
                closest = outcome;
        }
        var ranOut = outcome is { Status: SolveStatus.IterationLimit, IsFeasible: false };
        return HasFailed(outcome) || (ranOut && closest.Status == SolveStatus.LocallyInfeasible) ? closest : outcome;
    }

    private static bool HasFailed(Outcome outcome) =>
        outcome is { Status: SolveStatus.LocallyInfeasible or SolveStatus.Stalled, IsFeasible: false };

    /// <summary>After a failure, or an answer worse than the start, goes back to the best feasible point.</summary>
    private Outcome DescendFromBest(Outcome failed, PointValue begun, double startSize)
    {
        var settings = _session.Settings;
        return (settings.RetriesJointly ? Retry(_options.Target, isWarm: true) : null)
            ?? (settings.RetriesByBlocks ? Retry(SolveTarget.PartialOptimum, isWarm: false) : null)
            ?? failed with { Status = _monitor.Stop ?? SolveStatus.Stalled };

        Outcome? Retry(SolveTarget target, bool isWarm)
        {
            if (_monitor.Stop is not null)
                return null;
            _session.Reporter.Note("going back to the best feasible point");
            var iterate = IterateAt(_monitor.BestPoint);
            iterate.IsWarm = isWarm;
            var penalty = failed.Penalty is { } last ? last with { Round = 1 } : null;
            var outcome = Descend(iterate, worker.Check.Evaluate(iterate.Point), target, penalty);

            // If the start is an exact fit, rounding outweighs its objective however near the answer is.
            var hasGrown = Vectors.MaxAbs(outcome.Iterate.Point) > LeapGrowth * startSize;
            var isAnswer = IsAnswer(outcome) && !(hasGrown && IsLostInRounding(outcome, begun.Objective));
            return isAnswer || outcome.Status == SolveStatus.Unbounded ? outcome : null;
        }
    }

    /// <summary>
    /// A random start almost never ends at a saddle, unless factors are zero. A symmetric one often does.
    /// </summary>
    private bool MayBeSaddle(Outcome outcome, bool isWarm) =>
        _problem is { ObjectiveName: not null, HasOneBlock: false }
        && (outcome.Verdict!.HasIdleProduct || (!isWarm && start == 1 && _session.Starts.IsFirstSymmetric));

    private Outcome LeaveSaddle(Outcome outcome)
    {
        var iterate = outcome.Iterate.Clone(_problem);
        _session.Starts.Perturb(start, ++_attempt, SaddlePerturbation, iterate.Point);
        if (_monitor.Stop is not null || worker.Domain.Enter(start, iterate.Point) is not { IsDefined: true } value)
            return outcome;

        _session.Reporter.Note("this may be a saddle; trying again from nearby");
        iterate.IsWarm = true;
        var other = Descend(iterate, value, _options.Target, PenaltyLevel.After(outcome, _options));
        var bar = outcome.Objective - ObjectiveTolerance(outcome) - Tolerance.Rounding * other.ObjectiveSize;
        var isBetter = other.WasStopped
            ? _monitor.BestObjective < bar
            : other.IsFeasible && other.Objective < bar && other.Status != SolveStatus.Stalled;
        return isBetter ? other : outcome;
    }

    /// <summary>Without an answer, the best feasible point stands in for the last.</summary>
    private Outcome Conclude(Outcome outcome)
    {
        var isBest = outcome.IsFeasible && outcome.Objective <= _monitor.BestObjective;
        if (_monitor.Stop == SolveStatus.TargetReached && !(outcome.IsSolved && isBest))
            outcome = outcome with { Status = SolveStatus.TargetReached };
        if (outcome.IsSolved || outcome.Status == SolveStatus.Unbounded || !_monitor.HasFeasiblePoint || isBest)
            return outcome;
        var best = outcome.Iterate.Clone(_problem);
        _monitor.BestPoint.CopyTo(best.Point);
        return outcome with { Iterate = best, Value = worker.Check.Evaluate(best.Point), BlockIterates = null };
    }

    private Iterate IterateAt(ReadOnlySpan<double> point)
    {
        var iterate = new Iterate(_problem);
        iterate.Reset(point);
        return iterate;
    }
}
