using System.Runtime.ExceptionServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Solving;

/// <summary>
/// Runs a solve's starts across threads, and picks among their outcomes in a way that their timing cannot change.
/// </summary>
/// <param name="session">The solve.</param>
/// <param name="firstStart">Where its range of starts begins, counted from 1.</param>
/// <param name="lastStart">Where it ends; by default with the solve's last.</param>
internal sealed class MultiStart(Session session, int firstStart = 1, int? lastStart = null)
{
    private const int MaxThreadsPerCore = 4;

    private readonly Lock _lock = new();
    private readonly List<(int Start, double Objective, double Tolerance)> _solved = [];
    private readonly int _lastStart = lastStart ?? session.Options.Starts;
    private long _lastBegun = firstStart;
    private ExceptionDispatchInfo? _failure;

    /// <summary>How many starts ran to their end.</summary>
    public int Finished { get; private set; }

    public Podium<Outcome> Podium { get; } = new(session.Problem.AsWritten.Minimised(session.Options.StopAtObjective));

    private int Count => _lastStart - firstStart + 1;

    /// <summary>The best outcome, under the status of the solve as a whole.</summary>
    /// <exception cref="DeadlineException">The solve had to stop before any start had been evaluated.</exception>
    public Outcome Run()
    {
        var threads = Math.Min(session.Options.MaxThreads, MaxThreadsPerCore * Environment.ProcessorCount);
        var count = Math.Min(Count, threads);
        var first = new Worker(session, threads / count);
        if (firstStart == 1)
            session.Reporter.Begin(session.Problem, first.Method, session.Previous is not null);
        if (count == 1)
        {
            Work(first, firstStart);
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
                    if ((index == 0 ? firstStart : NextStart()) is > 0 and var start)
                        Work(index == 0 ? first : new(session, threads / count), start);
                });
        }
        _failure?.Throw();
        return Podium.Choose(Finished < Count ? session.Interruption : null) is var (outcome, status)
            ? outcome with { Status = status }
            : throw new DeadlineException();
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
            && start <= Math.Min(_lastStart, session.LastNeededStart)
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
        var score = new Score(outcome.Status, outcome.Value, outcome.Start, outcome.Ceiling);
        if (Podium.Reaches(score))
            session.AbandonAfter(outcome.Start);
        lock (_lock)
        {
            if (outcome.Status is not (SolveStatus.Cancelled or SolveStatus.TimeLimit))
                Finished++;
            if (outcome.IsSolved)
                _solved.Add(
                    (
                        outcome.Start,
                        outcome.Objective,
                        outcome.ObjectiveTolerance(session.Options.OptimalityTolerance)));
            Podium.Add(score, outcome);
        }
        session.Reporter.EndStart(outcome, session.Problem.AsWritten.Of(outcome.Objective));
    }
}
