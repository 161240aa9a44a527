using Biconvex.Dsl.Optimality;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Sharding;

/// <summary>Where a start of the whole ended.</summary>
/// <param name="Status">How.</param>
/// <param name="Point">This shard's.</param>
/// <param name="Value">What the whole comes to there.</param>
/// <param name="Sweeps">How many it took.</param>
internal sealed record Ended(SolveStatus Status, double[] Point, PointValue Value, int Sweeps)
{
    /// <summary>The check's last word, if the start ended by itself.</summary>
    public Verdict? Verdict { get; init; }

    /// <summary>Whether variables were running off towards an infimum.</summary>
    public bool IsRunningOff { get; init; }
}

/// <summary>One start of the whole: a descent, made again from nearby if it fails or may have found a saddle.</summary>
internal sealed class WholeStart(Whole whole, WholeMethods methods, WholeMonitor monitor)
{
    /// <summary>
    /// As in <see cref="LocalSearch"/>: how far to move off a saddle, as a share of the variables' scale.
    /// </summary>
    private const double SaddlePerturbation = 0.02;

    /// <summary>How often a shard that was lost visits its own blocks before the shared ones move again.</summary>
    private const int CatchUpVisits = 20;

    private readonly StartingPoints _starts = methods.Starts;
    private int _attempt;

    /// <exception cref="HaltException">A limit was met. The monitor has the best point.</exception>
    public Ended Run(Memory? resumed)
    {
        var point = FirstPoint(resumed);
        var value = Enter(point);
        whole.Team.HeedsLimits = true;
        monitor.Offer(point, value);
        if (!value.IsDefined)
            throw new HaltException(SolveStatus.LocallyInfeasible);

        var runaways = methods.Check.RunawaysFrom([.. point]);
        var verdict = DescendOrRestart(point);
        var isSymmetric = monitor.Start == 1 && resumed is null && _starts.IsFirstSymmetric;
        var hasBlocks = whole.Problem is { HasOneBlock: false, ObjectiveName: not null };
        if (verdict.IsKktPoint && whole.Team.Any(hasBlocks && (verdict.HasIdleProduct || isSymmetric)))
            verdict = LeaveSaddle(verdict);

        var ended = verdict.IsKktPoint
            ? new Ended(SolveStatus.KktPoint, verdict.Duals.Point, verdict.Value, monitor.Sweeps)
            : new Ended(SolveStatus.Stalled, monitor.Best!, monitor.BestValue, monitor.Sweeps);

        // Far out, rounding can hide any gain.
        var isLost = verdict.ReliesOnRounding && monitor.IsFar(ended.Value.Objective);
        var isRunningOff =
            ended.Value.IsFeasible && (isLost || runaways.Exist(ended.Point, ended.Value.Objective, verdict));
        return ended with
        {
            Status = isRunningOff ? SolveStatus.Stalled : ended.Status,
            Verdict = verdict,
            IsRunningOff = isRunningOff,
        };
    }

    /// <summary>The shared entries are the owner's, or those that were remembered.</summary>
    private double[] FirstPoint(Memory? resumed)
    {
        var point = new double[whole.Problem.VariableCount];
        if (resumed is { HasOwnEntries: true })
            resumed.Point.CopyTo(point, 0);
        else if (monitor.Start == 1)
            _starts.First(whole.Evaluator, point);
        else
            _starts.Draw(monitor.Start, _attempt, point);
        if (resumed is null)
            return point;

        whole.Shared.Scatter(whole.Shared.Gather(resumed.Point), point);
        if (methods.Sweeps is { } sweeps && sweeps.TryBegin(point))
        {
            for (var visit = 0; visit < CatchUpVisits && !resumed.HasOwnEntries; visit++)
                sweeps.VisitOwn();
            sweeps.Point.CopyTo(point);
        }
        return point;
    }

    /// <summary>
    /// Makes the shards agree on a point where all are defined, if one is found: each in turn offers its own.
    /// </summary>
    private PointValue Enter(double[] point)
    {
        var domain = new DomainSearch(whole.Evaluator, whole.Own, _starts);
        for (var sender = 0; ; sender++)
        {
            whole.Shared.Broadcast(point, Math.Max(sender - 1, 0));
            whole.Clamp(point);
            var value = whole.Evaluate(point);
            if (value.IsDefined || sender == whole.Team.Count)
                return value;
            domain.Enter(monitor.Start, point);
        }
    }

    /// <summary>Where a model that is not convex finds no feasible point, other draws follow.</summary>
    private Verdict DescendOrRestart(double[] point)
    {
        while (true)
        {
            try
            {
                return Descend(point);
            }
            catch (HaltException halt) when (halt.Status == SolveStatus.LocallyInfeasible)
            {
                if (whole.Team.All(whole.Problem.HasOneBlock) || ++_attempt > SolverSettings.Default.MaxRestarts)
                    throw;
                methods.Reporter.Note("no feasible point here; restarting from another");
                _starts.Draw(monitor.Start, _attempt, point);
                if (!Enter(point).IsDefined)
                    throw;
            }
        }
    }

    private Verdict Descend(double[] point) => methods.Sweeps is { } sweeps && sweeps.TryBegin(point)
        ? new SweepRun(whole, sweeps, methods.Check, monitor).Descend()
        : new Consensus(whole, methods.Check, monitor, point).Descend();

    private Verdict LeaveSaddle(Verdict saddle)
    {
        double[] point = [.. saddle.Duals.Point];
        _starts.Perturb(monitor.Start, ++_attempt, SaddlePerturbation, point);
        methods.Reporter.Note("this may be a saddle; trying again from nearby");
        var bar = saddle.Value.Objective - saddle.Allowance;
        try
        {
            return Enter(point).IsDefined && Descend(point) is { IsKktPoint: true } other && other.Value.Objective < bar
                ? other
                : saddle;
        }
        catch (HaltException halt) when (halt.Status is not (SolveStatus.Cancelled or SolveStatus.TimeLimit)
            && !(monitor.BestValue.Objective < bar))
        {
            return saddle;
        }
    }
}
