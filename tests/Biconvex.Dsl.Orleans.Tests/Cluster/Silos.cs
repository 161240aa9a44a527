using System.Collections.Concurrent;
using Biconvex.Dsl.Cluster;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Providers;
using Orleans.Storage;
using Orleans.TestingHost;

namespace Biconvex.Dsl.Tests.Cluster;

/// <summary>Three silos in this process, which talk through memory.</summary>
public sealed class Silos : IAsyncLifetime
{
    internal static readonly Matrix<double> Data = Draw.LowRank(90, 20, 3);

    /// <summary>
    /// A job with these options is still running when a test stops it, however fast the machine. No start of the hard
    /// data ends solved, so each ends at its best point.
    /// </summary>
    internal static readonly SolveOptions Endless = new() { Starts = int.MaxValue, MaxSweeps = 20 };

    private const short Count = 3;

    private readonly InProcessTestCluster _cluster;

    public Silos()
    {
        var builder = new InProcessTestClusterBuilder(Count) { Options = { ConfigureFileLogging = false } };
        builder.ConfigureSilo((_, silo) =>
        {
            silo.Services.AddSingleton(Settings);
            silo.Services.AddKeyedSingleton<IGrainStorage>(ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME, Storage);
            silo.Services.AddSingleton(Journal);
            silo.AddBiconvex(models => models.Add<Nmf, Rows>("nmf").Add<Hills, Landscape>("hills"));
            silo.AddBiconvex(models => models.Add<Rectangle, Plots>("plots"));
        });
        _cluster = builder.Build();
    }

    public IClusterClient Client => _cluster.Client;

    internal ClusterSettings Settings { get; } = new() { SaveInterval = TimeSpan.FromMilliseconds(40) };

    internal Shelf Storage { get; } = new();

    /// <summary>What the sources have seen, by the job's argument and the shard.</summary>
    internal ConcurrentDictionary<(string, int), Visit> Journal { get; } = [];

    /// <summary>A silo places grains only on those whose manifests it has fetched, which it does at leisure.</summary>
    public async Task InitializeAsync()
    {
        await _cluster.DeployAsync();
        await UntilAsync(() => _cluster.Silos.All(silo =>
            silo.ServiceProvider.GetRequiredService<IClusterManifestProvider>().Current.Silos.Count == Count));
    }

    public async Task DisposeAsync()
    {
        await Task.WhenAll(_cluster.GetActiveSilos().ToList().Select(silo => _cluster.KillSiloAsync(silo)));
        await _cluster.KillClientAsync();
    }

    /// <summary>
    /// Stops a silo in order. A kill, which the others must first notice, is tried by tests/cluster/run.
    /// </summary>
    internal Task StopAsync(SiloAddress silo) => _cluster.StopSiloAsync(_cluster.GetSiloForAddress(silo)!);

    internal Visit[] VisitsOf(string argument) =>
        [.. Journal.Where(entry => entry.Key.Item1 == argument).Select(entry => entry.Value)];

    /// <summary>Waits, so that the test does not depend on the machine's speed.</summary>
    internal static async Task UntilAsync(Func<bool> holds)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        while (!holds())
            await Task.Delay(20, patience.Token);
    }
}

internal sealed record Visit(SiloAddress Silo, WeakReference Model, double? Error = null);

/// <summary>An argument that begins with "hard" gives data that takes long. Others make shard 2 fail.</summary>
internal sealed class Rows(ConcurrentDictionary<(string, int), Visit> journal, ILocalSiloDetails silo)
    : IShardSource<Nmf>
{
    public Nmf Create(Shard shard)
    {
        var data = shard.Of(Silos.Data);
        if (shard is { Argument: "nan", Index: 2 })
            data[0, 0] = double.NaN;
        Nmf model = shard switch
        {
            { Argument: "missing", Index: 2 } => throw new FileNotFoundException("There is no such file."),
            { Argument: "odd", Index: 2 } => throw new UriFormatException("That is odd."),
            { Argument: "uneven", Index: 2 } => new(data, 4),
            { Argument: ['h', 'a', 'r', 'd', ..] } => new(shard.Of(Draw.Matrix(600, 200, 1)), 40),
            _ => new(data, 3),
        };
        journal[(shard.Argument, shard.Index)] = new(silo.SiloAddress, new(model));
        return model;
    }

    public void Finish(Nmf model, Shard shard) =>
        journal[(shard.Argument, shard.Index)] = new(silo.SiloAddress, new(model), model.Error());
}

internal sealed class Plots : IShardSource<Rectangle>
{
    public Rectangle Create(Shard shard) => new(shard.Index + 1);
}

/// <summary>A bilinear form over two boxes, which has many local optima.</summary>
[BiconvexModel]
public partial class Hills
{
    private readonly Matrix<double> _heights = Draw.Matrix(8, 8, 1, -1, 1);

    [Variable(Block = 1, Lower = -1, Upper = 1)] public Vector<double> X { get; } = Draw.Zeros(8);
    [Variable(Block = 2, Lower = -1, Upper = 1)] public Vector<double> Y { get; } = Draw.Zeros(8);
    [Variable(Block = 2, Lower = 0, Upper = 1)] public double Lift;

    [Maximize] public double Height() => X * (_heights * Y) + Lift;
}

internal sealed class Landscape : IShardSource<Hills>
{
    public Hills Create(Shard shard) => new();
}

/// <summary>Grain storage that outlives any silo.</summary>
internal sealed class Shelf : IGrainStorage
{
    public ConcurrentDictionary<GrainId, object> States { get; } = [];

    /// <summary>How many of the stored milestones are past a start's first sweeps.</summary>
    public int CountUnderWay() => States.Values.Count(state => ((StoredMilestone)state).Read()!.Sweeps >= 10);

    public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        if (grainState.RecordExists = States.TryGetValue(grainId, out var state))
            grainState.State = (T)state!;
        return Task.CompletedTask;
    }

    public Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        Task.FromResult(States[grainId] = grainState.State!);

    public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        Task.FromResult(States.TryRemove(grainId, out _));
}
