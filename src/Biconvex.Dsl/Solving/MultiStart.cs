using System.Runtime.ExceptionServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Solving;

/// <summary>
/// Runs a solve's starts across threads, and picks among their outcomes in a way that their timing cannot change.
/// </summary>
internal sealed class MultiStart(Session session)
{
    private const int MaxThreadsPerCore = 4;

    private readonly Lock _lock = new();
    private readonly List<(int Start, double Objective, double Tolerance)> _solved = [];
    private Outcome? _best, _lowest, _atTarget;
    private double _ceiling = double.PositiveInfinity;
    private long _lastBegun = 1;
    private ExceptionDispatchInfo? _failure;

    /// <summary>How many starts ran to their end.</summary>
    public int Finished { get; private set; }

    /// <summary>The best outcome, under the status of the solve as a whole.</summary>
    /// <exception cref="DeadlineException">The solve had to stop before any start had been evaluated.</exception>
    public Outcome Run()
    {
        var options = session.Options;
        var threads = Math.Min(options.MaxThreads, MaxThreadsPerCore * Environment.ProcessorCount);
        var count = Math.Min(options.Starts, threads);
        var first = new Worker(session, threads / count);
        session.Reporter.Begin(session.Problem, first.Method, session.Previous is not null);
        if (count == 1)
        {
            Work(first, 1);
        }
        else
        {
            Parallel.For(
                0,
                count,
                new() { MaxDegreeOfParallelism = count, TaskScheduler = TaskScheduler.Default },
                index =>
                {
                    // Each start enforces the deadline itself, whichever thread it lands on.
                    using var suspended = Deadline.Suspend();
                    if ((index == 0 ? 1 : NextStart()) is > 0 and var start)
                        Work(index == 0 ? first : new(session, threads / count), start);
                });
        }
        _failure?.Throw();
        return _best is null ? throw new DeadlineException() : Choose();
    }

    /// <summary>The distinct objectives at which starts ended solved, best first.</summary>
    public List<LocalOptimum> Optima()
    {
        List<LocalOptimum> optima = [];
        var groupEnd = double.NegativeInfinity;
        foreach (var (start, objective, tolerance) in _solved.Where(solved => solved.Start <= session.LastNeededStart)
            .OrderBy(solved => (solved.Objective, solved.Start)))
        {
            if (objective - tolerance > groupEnd)
            {
                optima.Add(new() { Objective = session.Problem.AsWritten.Of(objective), FirstStart = start });
                groupEnd = objective + tolerance;
            }
            optima[^1] =
                optima[^1] with { Count = optima[^1].Count + 1, FirstStart = Math.Min(optima[^1].FirstStart, start) };
        }
        return optima;
    }

    /// <summary>0 if no more are to run.</summary>
    private int NextStart() =>
        Interlocked.Increment(ref _lastBegun) is var start
            && start <= Math.Min(session.Options.Starts, session.LastNeededStart)
            && session.Interruption is null ? (int)start : 0;

    private void Work(Worker worker, int start)
    {
        try
        {
            for (; start > 0; start = NextStart())
            {
                if (worker.Run(start) is { } outcome)
                    Record(outcome);
            }
        }
        catch (Exception exception) when (session.Options.Starts > 1)
        {
            // The user's progress handler or log threw. It reaches the caller as itself, once the other threads have
            // stopped.
            Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(exception), null);
            session.AbandonAfter(0);
        }
    }

    private void Record(Outcome outcome)
    {
        var isAtTarget = outcome.IsFeasible
            && outcome.Objective <= session.Problem.AsWritten.Minimised(session.Options.StopAtObjective);
        if (isAtTarget)
            session.AbandonAfter(outcome.Start);
        lock (_lock)
        {
            if (outcome.Start == 1)
                _ceiling = outcome.Ceiling;
            if (outcome.Status is not (SolveStatus.Cancelled or SolveStatus.TimeLimit))
                Finished++;
            if (outcome.IsSolved)
                _solved.Add(
                    (
                        outcome.Start,
                        outcome.Objective,
                        outcome.ObjectiveTolerance(session.Options.OptimalityTolerance)));
            if (isAtTarget && !(_atTarget?.Start < outcome.Start))
                _atTarget = outcome;
            _best = Better(_best, outcome, prefersSolved: true);
            _lowest = Better(_lowest, outcome, prefersSolved: false);
        }
        session.Reporter.EndStart(outcome, session.Problem.AsWritten.Of(outcome.Objective));
    }

    private Outcome Choose()
    {
        if (_atTarget is not null)
            return _atTarget;
        if (Finished < session.Options.Starts
            && session.Interruption is { } interruption
            && _best!.Status != SolveStatus.Unbounded)
            return _lowest! with { Status = interruption };
        return _best!.Objective > _ceiling ? _lowest! : _best;
    }

    private static Outcome Better(Outcome? known, Outcome other, bool prefersSolved) =>
        known is not null && Rank(known, prefersSolved).CompareTo(Rank(other, prefersSolved)) < 0 ? known : other;

    private static (int Kind, double Value, int Start) Rank(Outcome outcome, bool prefersSolved) => outcome switch
    {
        { Status: SolveStatus.Unbounded } => (0, 0, outcome.Start),
        { IsFeasible: true } => (prefersSolved && outcome.IsSolved ? 1 : 2, outcome.Objective, outcome.Start),
        _ => (double.IsFinite(outcome.Objective + outcome.MaxViolation) ? 3 : 4, outcome.MaxViolation, outcome.Start),
    };
}
