using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;
using Orleans.Placement;
using Orleans.Providers;
using Orleans.Storage;

namespace Biconvex.Dsl.Cluster;

/// <summary>Runs a caller's orders on a <see cref="HostedModel"/>. It never computes on its own scheduler.</summary>
[Reentrant, PlacedInTurn, Immovable, GrainType("biconvex-model")]
internal sealed class ModelGrain(BiconvexModels models, ClusterSettings settings, ILogger<ModelGrain> logger)
    : Grain, IModelGrain, IDisposable
{
    private readonly ReportBuffer _reports = new();
    private readonly CancellationTokenSource _stop = new();
    private CancellationTokenSource _abort = new();
    private Task<HostedModel>? _model;
    private Task<string> _work = Task.FromResult("");
    private (int Order, TreeExchange? Tree) _exchange;
    private int _order;
    private long _lastHeard = Stopwatch.GetTimestamp();
    private bool _isReleased;

    private int Index => (int)this.GetPrimaryKeyLong(out _);

    private HostedModel? Model => _model is { IsCompletedSuccessfully: true } ? _model.Result : null;

    /// <summary>Only shard 0 stores anything.</summary>
    private MilestoneStore Store => field ??= new(Index == 0 ? Storage : null, this.GetGrainId(), logger);

    private IGrainStorage? Storage =>
        ServiceProvider.GetKeyedService<IGrainStorage>(ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME);

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        var period = TimeSpan.FromTicks(Math.Min(settings.Lease.Ticks, settings.SaveInterval.Ticks) / 4);
        this.RegisterGrainTimer(TickAsync, new(period, period) { Interleave = true });
        return Task.CompletedTask;
    }

    /// <summary>A silo that shuts down leaves the storage to the grain that takes this one's place.</summary>
    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        Drop();
        return Task.CompletedTask;
    }

    public async Task<Report> RunAsync(Order order, Pulse pulse)
    {
        _lastHeard = Stopwatch.GetTimestamp();
        if (_isReleased || order.Number < _order || (order is not LoadOrder && Model is null))
            return new(null, "") { IsLost = true };
        if (pulse.IsCancelled)
            _stop.Cancel();
        Model?.AbandonAfter(pulse.LastNeededStart);
        if (order.Number > _order)
        {
            _abort.Cancel();
            _order = order.Number;
            _abort = new();
            _work = WorkAsync(order, _work, _abort.Token);
        }

        var work = _work;
        await Task.WhenAny(work, Task.Delay(ClusterSettings.ReportWait));
        var hasEnded = work.IsCompleted;
        var report = _reports.Take();
        var fault = work.Exception?.InnerException;
        return _isReleased || work != _work || (hasEnded && fault is LostException) ? report with { IsLost = true }
            : !hasEnded ? report
            : work.IsCompletedSuccessfully ? report with { Result = work.Result }
            : report with { Fault = Fault.Of(fault ?? new OperationCanceledException()) };
    }

    public async Task<Immutable<double[]?>> CombineAsync(int order, long round, int child, double[] parcel)
    {
        // Every shard is loaded before any solves, so one that has no model has been made again.
        if (Model is null)
            return new([]);
        var result = TreeOf(order)?.Receive(round, child, parcel) ?? new TaskCompletionSource<double[]>().Task;
        await ((Task)result.WaitAsync(ClusterSettings.ParcelWait))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        return new(result.IsCompleted ? result.Result : null);
    }

    public Task RenewAsync()
    {
        _lastHeard = Stopwatch.GetTimestamp();
        return Task.CompletedTask;
    }

    public async Task ReleaseAsync()
    {
        Drop();
        await Store.ClearAsync();
        DeactivateOnIdle();
    }

    public void Dispose() => _reports.Dispose();

    private static Task<T> OnOwnThread<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Waits for the last order to give up, whose fault is then of no interest.</summary>
    private async Task<string> WorkAsync(Order order, Task last, CancellationToken abort)
    {
        await last.ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        abort.ThrowIfCancellationRequested();
        var model = Model!;
        var index = Index;
        var services = ServiceProvider;
        var stop = _stop.Token;
        switch (order)
        {
            case LoadOrder load:
                (IBiconvexModel, Action) Create(Shard shard) => models.Create(load.Model, services, shard);
                _model ??=
                    OnOwnThread(() => new HostedModel(load, index, Create, _reports, settings.SaveInterval, stop));
                model = await _model;
                return Wire.Write(new Loaded(RuntimeIdentity, model.Shared));
            case SolveOrder solve:
                var tree = TreeOf(order.Number)!;
                var saved = await Store.ReadAsync();
                return await OnOwnThread(() => Wire.Write(model.Solve(solve, tree, saved, stop, abort)));
            default:
                return await OnOwnThread(() => Wire.Write(order switch
                {
                    RangeOrder range => model.Run(range),
                    ConcludeOrder conclude => model.Conclude(conclude),
                    _ => model.Finish(),
                }));
        }
    }

    /// <summary>A child may speak before this grain has its own order. Null for an order that is over.</summary>
    private TreeExchange? TreeOf(int order)
    {
        if (order > _exchange.Order)
        {
            var index = Index;
            var parent = Sibling(TreeExchange.ParentOf(Index));
            _exchange =
                (order, new(async (round, parcel) => (await parent.CombineAsync(order, round, index, parcel)).Value));
        }
        return order == _exchange.Order ? _exchange.Tree : null;
    }

    private async Task TickAsync()
    {
        if (Stopwatch.GetElapsedTime(_lastHeard) < settings.Lease)
        {
            if (Model?.TakeMilestone() is { } milestone)
                await Store.SaveAsync(milestone);
            return;
        }

        // The first shard may have been lost with its silo, and left its milestone behind.
        if (Index > 0 && _model is not null)
            Sibling(0).ReleaseAsync().Ignore();
        await ReleaseAsync();
    }

    private IModelGrain Sibling(int index)
    {
        this.GetPrimaryKeyLong(out var job);
        return GrainFactory.GetGrain<IModelGrain>(index, job!);
    }

    private void Drop()
    {
        _isReleased = true;
        _model = null;
        _exchange = default;
        _abort.Cancel();
        _stop.Cancel();
    }
}
