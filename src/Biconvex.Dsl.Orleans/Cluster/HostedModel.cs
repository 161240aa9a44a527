using System.Diagnostics;
using Biconvex.Dsl.Sharding;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Cluster;

/// <summary>A grain's model, with its data. Its methods compute, so they run on a thread of their own.</summary>
internal sealed class HostedModel : IProgress<SolveProgress>
{
    private readonly Shard _shard;
    private readonly SolveOptions _options;
    private readonly Action _finish;
    private readonly ShardSolver? _solver;
    private readonly StartRanges? _starts;
    private readonly TimeSpan _saveInterval;
    private long _lastMilestone = Stopwatch.GetTimestamp();
    private Milestone? _milestone;

    /// <param name="order">What to load.</param>
    /// <param name="index">The grain's.</param>
    /// <param name="create">Calls the source.</param>
    /// <param name="reports">Where progress and the log go.</param>
    /// <param name="saveInterval">How often shard 0 is to offer a milestone.</param>
    /// <param name="stop">Is set when the caller cancels or has gone.</param>
    public HostedModel(
        LoadOrder order,
        int index,
        Func<Shard, (IBiconvexModel, Action)> create,
        ReportBuffer reports,
        TimeSpan saveInterval,
        CancellationToken stop)
    {
        var limits = new Limits(order.TimeLeft, stop);
        _shard = new(order.Argument, order.Shared is null ? 0 : index, order.Shards);
        _saveInterval = saveInterval;

        // All shards have the same figures, so the first speaks for them.
        _options = Wire.Unpack(order.Options) with
        {
            Progress = order.WantsProgress && _shard.Index == 0 ? reports : null,
            Log = order.WantsLog && _shard.Index == 0 ? reports : null,
        };
        (var model, _finish) = create(_shard);
        if (order.Shared is null)
            _starts = new(model, _options, limits);
        else
            _solver = new(model, _shard, order.Shared, _options);
    }

    public Shape[] Shared => _solver?.Shared.Shapes ?? [];

    /// <summary>The latest, if it has not been taken yet. Any thread may ask.</summary>
    public Milestone? TakeMilestone() => Interlocked.Exchange(ref _milestone, null);

    /// <inheritdoc cref="StartRanges.AbandonAfter"/>
    public void AbandonAfter(int start) => _starts?.AbandonAfter(start);

    /// <param name="order">The attempt.</param>
    /// <param name="tree">Its exchanges.</param>
    /// <param name="saved">What storage holds.</param>
    /// <param name="stop">Ends the solve at its best point.</param>
    /// <param name="abort">Ends it at once, with an exception.</param>
    public Solved Solve(
        SolveOrder order, TreeExchange tree, Milestone? saved, CancellationToken stop, CancellationToken abort)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(stop, abort);
        var options = _options with
        {
            MaxThreads = Math.Max(1, _options.MaxThreads / order.Neighbours),
            Progress = _shard.Index == 0 ? this : null,
        };
        var answer = _solver!.Solve(tree.For(_shard, abort), options, new(order.TimeLeft, either.Token), saved);
        return new(answer, tree.Bytes);
    }

    public Values? Finish()
    {
        if (_solver!.Store() is not { } values)
            return null;
        _finish();
        return _shard.Index == 0 ? values : null;
    }

    public RangeResult Run(RangeOrder order) => _starts!.Run(order.First, order.Last);

    public Concluded Conclude(ConcludeOrder order)
    {
        var (answer, values) = _starts!.Store(Wire.Read<Candidate>(order.Chosen), order.Status, order.Finished);
        _finish();
        return new(answer, values);
    }

    void IProgress<SolveProgress>.Report(SolveProgress value)
    {
        _options.Progress?.Report(value);
        if (Stopwatch.GetElapsedTime(_lastMilestone) < _saveInterval)
            return;
        _lastMilestone = Stopwatch.GetTimestamp();
        Volatile.Write(ref _milestone, _solver!.Milestone());
    }
}
