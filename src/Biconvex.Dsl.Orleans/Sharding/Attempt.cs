using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Sharding;

/// <summary>What a shard remembers of an attempt that was cut off.</summary>
/// <param name="Start">The start that was running.</param>
/// <param name="Sweeps">Those that the point took.</param>
/// <param name="Point">The best so far.</param>
/// <param name="HasOwnEntries">False if only its shared entries are known.</param>
internal sealed record Memory(int Start, int Sweeps, double[] Point, bool HasOwnEntries = true);

/// <summary>The starts of the whole, one after another, for as long as no shard is lost.</summary>
internal sealed class Attempt(Whole whole, Memory? remembered)
{
    private readonly Team _team = whole.Team;
    private readonly SolveOptions _options = whole.Options;
    private readonly Reporter _reporter = new(whole.Options);
    private readonly Podium<Ended> _podium = new(whole.Problem.AsWritten.Minimised(whole.Options.StopAtObjective));
    private WholeMethods? _methods;
    private WholeMonitor? _monitor;
    private int _start = 1;

    /// <summary>The best point of a finished start, or else of the present one.</summary>
    public Memory? Furthest =>
        _podium.Choose(null) is var (ended, _) ? new(_start, ended.Sweeps, ended.Point)
        : _monitor?.Best is { } best ? new(_start, _monitor.Sweeps, best)
        : remembered;

    /// <summary>The answer, and this shard's own part of it.</summary>
    public (Answer Answer, Outcome? Own) Run()
    {
        _team.HeedsLimits = false;
        var resumed = Recall();

        // A start that was lost is made again, after the best point of the earlier ones has been found again.
        _start = resumed?.Start ?? 1;
        var interruption = RunStart(1, resumed);
        for (var done = Math.Max(_start - 1, 1); done < _options.Starts && interruption is null; done++)
            interruption = _podium.IsAtTarget ? SolveStatus.TargetReached : RunStart(_start = done + 1, resumed: null);

        if (_podium.Choose(interruption) is not var (ended, status))
            return (Answer.None(interruption!.Value, _options), null);
        var iterate = new Iterate(whole.Problem);
        ended.Point.CopyTo(iterate.Point, 0);
        whole.Shared.Broadcast(iterate.Point);
        var own = whole.Own.Evaluate(iterate.Point);
        var value = whole.Total(own);
        var answer = new Answer(
            status,
            whole.Problem.AsWritten.Of(value.Objective),
            value.MaxViolation,
            ended.Sweeps,
            WholeMessages.Of(whole, ended with { Status = status, Value = value }));
        return (answer, new(status, iterate, own));
    }

    /// <summary>What the shard that came furthest remembers of the shared variables; null if none remembers.</summary>
    private Memory? Recall()
    {
        Span<double> furthest = [remembered?.Start ?? 0, remembered?.Sweeps ?? -1];
        _team.Reduce([], furthest);
        if (furthest[0] == 0)
            return null;
        var sender = (int)_team.Min(remembered?.Sweeps == furthest[1] ? _team.Index : _team.Count);
        double[] point = [.. remembered?.Point ?? whole.Problem.Current];
        whole.Shared.Broadcast(point, sender);
        return new((int)furthest[0], (int)furthest[1], point, remembered?.HasOwnEntries ?? false);
    }

    /// <summary>Returns why no more starts may run, if none may.</summary>
    private SolveStatus? RunStart(int start, Memory? resumed)
    {
        var monitor = _monitor = new(whole, start, progress => _reporter.Sweep(progress));
        monitor.Sweeps = resumed?.Sweeps ?? 0;
        Ended? ended = null;
        SolveStatus status;

        // What was known before a loss is found again whatever the limits, so that a stop still keeps the best point.
        _team.HeedsLimits = resumed is null;
        try
        {
            using var deadline = Deadline.Enforce(() => _team.IsInterrupted);
            ended = new WholeStart(whole, _methods ??= new(whole, _reporter), monitor).Run(resumed);
            status = ended.Status;
        }
        catch (HaltException halt)
        {
            status = halt.Status;
        }
        catch (DeadlineException) when (_team.IsInterrupted)
        {
            status = _team.Halt();
        }
        _team.HeedsLimits = false;

        // One shard may have been cut off between an exchange and keeping its point.
        if (ended is null && _team.All(monitor.Best is not null))
            ended = new(status, monitor.Best!, monitor.BestValue, monitor.Sweeps);
        if (ended is not null)
            _podium.Add(new(ended.Status, ended.Value, start), ended);
        return status is SolveStatus.Cancelled or SolveStatus.TimeLimit ? status : null;
    }
}
