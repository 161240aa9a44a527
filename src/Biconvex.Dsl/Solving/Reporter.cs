using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Methods;
using static System.FormattableString;

namespace Biconvex.Dsl.Solving;

/// <summary>Tells the user's progress handler, log and checkpoint what happens, one call at a time.</summary>
internal sealed class Reporter(SolveOptions options, Autosave? autosave = null)
{
    /// <summary>
    /// After this many sweeps, reports are spaced out, since a handler may post each one to a UI thread.
    /// </summary>
    private const int AlwaysReported = 1000;

    private static readonly TimeSpan Spacing = TimeSpan.FromMilliseconds(10);

    private readonly Lock _lock = new();
    private long _count;
    private TimeSpan _lastReport;

    private bool LogsSweeps => options.Log is not null && options.Starts == 1;

    public void Begin(Problem problem, ISubproblemSolver method, bool isWarm)
    {
        if (options.Log is null)
            return;
        Write(Invariant(
            $"{problem.VariableCount} variables in {problem.BlockCount} blocks, ")
                + Invariant($"{problem.Rows.Length} rows{(isWarm ? "; continuing from the last solve" : "")}"));
        foreach (var line in method.Plan)
            Write("  " + line);
        Write(
            LogsSweeps
                ? " sweep  round         objective  violation    penalty    seconds"
                : " start  sweeps        objective  violation  status");
    }

    public void Sweep(in SolveProgress progress)
    {
        if (LogsSweeps && IsRound(progress.Sweep))
        {
            Write(Invariant(
                $"{progress.Sweep,6} {progress.PenaltyRound,6} {progress.Objective,17:G10} ")
                    + Invariant(
                        $"{progress.MaxViolation,10:G3} {progress.Penalty,10:G3} ")
                            + Invariant($"{progress.Elapsed.TotalSeconds,10:F3}"));
        }
        if (options.Progress is null)
            return;
        lock (_lock)
        {
            if (++_count > AlwaysReported && progress.Elapsed - _lastReport < Spacing)
                return;
            _lastReport = progress.Elapsed;

            // The handler may use the library too, and must not see the solve's deadline thrown at it.
            using var suspended = Deadline.Suspend();
            options.Progress.Report(progress);
        }
    }

    /// <summary>Says why a start changes course.</summary>
    public void Note(string text)
    {
        if (LogsSweeps)
            Write("  " + text);
    }

    /// <summary>A checkpoint that cannot be written is no reason to lose the solve, so it is only logged.</summary>
    public void Checkpoint(ReadOnlySpan<double> point, double objective)
    {
        try
        {
            autosave!.Offer(point, objective);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            if (options.Log is not null)
                Write($"  the checkpoint was not saved: {fault.Message}");
        }
    }

    public void EndStart(Outcome outcome, double objective)
    {
        autosave?.Note(outcome);
        if (options.Log is not null && !LogsSweeps)
            Write(Invariant(
                $"{outcome.Start,6} {outcome.History.Count,7} {objective,16:G10} ")
                    + Invariant($"{outcome.MaxViolation,10:G3}  {outcome.Status}"));
    }

    public void End(SolveResult result) => options.Log?.WriteLine(result);

    /// <summary>Every sweep up to 100, then every tenth up to 1,000, and so on.</summary>
    private static bool IsRound(int sweep) => sweep <= 100 || (sweep % 10 == 0 && IsRound(sweep / 10));

    private void Write(string line)
    {
        lock (_lock)
            options.Log!.WriteLine(line);
    }
}
