using System.Collections.Concurrent;
using System.Diagnostics;
using Biconvex.Dsl.Sharding;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Cluster;

/// <summary>
/// The caller's side of one job: gives orders, passes their news on, keeps the grains' leases, and frees them at the
/// end. It holds no data, and takes no part in a sweep.
/// </summary>
internal sealed class Call
{
    /// <summary>
    /// A model that kills each silo that it is given, as one that is too large does, must not get them all.
    /// </summary>
    private const int MaxLosses = 10;

    private readonly Lock _lock = new();
    private readonly string _job = Guid.NewGuid().ToString("N");
    private readonly ConcurrentDictionary<int, IModelGrain> _grains = [];
    private readonly LoadOrder _load;
    private readonly CancellationToken _cancellation;
    private int _orders, _losses;

    public Call(
        IGrainFactory cluster, string model, string argument, SolveOptions? options, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(cluster);
        ArgumentException.ThrowIfNullOrEmpty(model);
        ArgumentNullException.ThrowIfNull(argument);
        Cluster = cluster;
        Options = (options ?? SolveOptions.Default).Validated();
        _cancellation = cancellation;
        Limits = new(Options.TimeLimit, cancellation);
        _load =
            new(model, argument, 1, null, Wire.Pack(Options), Options.Progress is not null, Options.Log is not null);
    }

    public IGrainFactory Cluster { get; }

    public SolveOptions Options { get; }

    public Limits Limits { get; }

    /// <inheritdoc cref="Session.LastNeededStart"/>
    public int LastNeededStart { get; set; } = int.MaxValue;

    /// <summary>Makes a call until it gets through. Calls fail while a silo is dead and not yet known to be.</summary>
    /// <exception cref="TimeoutException">It has failed for too long.</exception>
    public static async Task<T> RetryAsync<T>(Func<Task<T>> call, CancellationToken abort)
    {
        for (var began = Stopwatch.GetTimestamp(); ; await Task.Delay(ClusterSettings.RetryPause, abort))
        {
            try
            {
                return await call().WaitAsync(abort);
            }
            catch (Exception fault) when (fault is TimeoutException or OrleansException)
            {
                if (Stopwatch.GetElapsedTime(began) > ClusterSettings.Patience)
                    throw new TimeoutException($"The cluster has stopped answering: {fault.Message}", fault);
            }
        }
    }

    /// <summary>The order to load a shard, or by default a whole model for its starts.</summary>
    public LoadOrder Load(int shards = 1, string[]? shared = null) => _load with { Shards = shards, Shared = shared };

    /// <summary>Gives an order the next number, and the time that is left.</summary>
    public Order Stamp(Order order) =>
        order with { Number = Interlocked.Increment(ref _orders), TimeLeft = Options.TimeLimit - Limits.Elapsed };

    /// <summary>Runs the job away from the caller's context, and frees its grains however it ends.</summary>
    public Task<ClusterResult> RunAsync(Func<Task<ClusterResult>> job) => Task.Run(async () =>
    {
        var period = ClusterSettings.Heartbeat;
        using var heartbeat = new Timer(_ => TellAll(grain => grain.RenewAsync()).Ignore(), null, period, period);
        try
        {
            var result = Limits.Interruption is { } status ? Nothing(status) : await job();
            Write(result + Environment.NewLine);
            return result;
        }
        finally
        {
            // A grain that this does not reach is freed when its lease ends.
            await heartbeat.DisposeAsync();
            await TellAll(grain => grain.ReleaseAsync());
        }
    });

    public ClusterResult Nothing(SolveStatus status) => new(Answer.None(status, Options), null, Limits.Elapsed);

    /// <summary>Has a grain carry out an order.</summary>
    /// <exception cref="LostException">Its model went with its silo.</exception>
    public async Task<T> AskAsync<T>(int index, Order order, CancellationToken abort)
    {
        var grain = _grains.GetOrAdd(index, _ => Cluster.GetGrain<IModelGrain>(index, _job));
        while (true)
        {
            abort.ThrowIfCancellationRequested();
            var report = await RetryAsync(
                () => grain.RunAsync(order, new(_cancellation.IsCancellationRequested, LastNeededStart)), abort);
            Relay(report);
            if (report.IsLost)
                throw new LostException();
            var isOfStarts = order is LoadOrder { Shared: null } or RangeOrder or ConcludeOrder;
            if (report.Fault is { } fault)
                throw fault.Rebuild($"Shard {(isOfStarts ? 0 : index)}");
            if (report.Result is { } result)
                return Wire.Read<T>(result);
        }
    }

    /// <summary>
    /// Runs a piece of work for each grain. The first to fail ends the others, and the fault of the lowest is thrown.
    /// </summary>
    public static async Task<T[]> ForAllAsync<T>(
        int count, Func<int, CancellationToken, Task<T>> work, CancellationToken abort = default)
    {
        using var failure = CancellationTokenSource.CreateLinkedTokenSource(abort);
        return await Task.WhenAll(Enumerable.Range(0, count).Select(async index =>
        {
            try
            {
                return await work(index, failure.Token);
            }
            catch
            {
                await failure.CancelAsync();
                throw;
            }
        }));
    }

    /// <summary>A token that is set once the solve is cancelled or out of time.</summary>
    public CancellationTokenSource WhenInterrupted()
    {
        var source = CancellationTokenSource.CreateLinkedTokenSource(_cancellation);
        if (Options.TimeLimit - Limits.Elapsed is { TotalMilliseconds: < int.MaxValue } left)
            source.CancelAfter(left > TimeSpan.Zero ? left : TimeSpan.Zero);
        return source;
    }

    /// <summary>
    /// Why the work was cut short. A timer, or a silo's clock, may be a little ahead of the caller's.
    /// </summary>
    public SolveStatus Interruption => Limits.Interruption ?? SolveStatus.TimeLimit;

    /// <exception cref="InvalidOperationException">It is one too many.</exception>
    public void NoteLoss(string remedy)
    {
        if (Interlocked.Increment(ref _losses) > MaxLosses)
            throw new InvalidOperationException(
                $"The solve has lost more than {MaxLosses} silos. Its data may not fit in their memory.");
        Write($"  a silo was lost; {remedy}{Environment.NewLine}");
    }

    private void Write(string text)
    {
        lock (_lock)
            Options.Log?.Write(text);
    }

    private void Relay(Report report)
    {
        lock (_lock)
        {
            foreach (var sweep in report.Progress is null ? [] : Wire.Read<SolveProgress[]>(report.Progress))
                Options.Progress?.Report(sweep with { Elapsed = Limits.Elapsed });
            Write(report.Log);
        }
    }

    private async Task TellAll(Func<IModelGrain, Task> call) =>
        await Task.WhenAll(_grains.Values.Select(async grain => await call(grain)))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
}

/// <summary>Says that a grain's model went with its silo. It never leaves a solve.</summary>
internal sealed class LostException() : Exception("A silo was lost.");
