using System.Text.Json;
using Biconvex.Dsl.Cluster;

namespace Biconvex.Dsl.Tests.Cluster;

public class FaultTests
{
    /// <summary>The first job loses its only shard, and so goes on from storage.</summary>
    [Fact]
    public async Task JobsOutliveASilo()
    {
        var silos = new Silos();
        await silos.InitializeAsync();
        using var cancellation = new CancellationTokenSource();
        using StringWriter one = new(), many = new();
        var first = double.NaN;
        var last = double.NaN;
        var watcher =
            new Watcher(sweep => (first, last) = (double.IsNaN(first) ? sweep.Objective : first, sweep.Objective));
        var alone = silos.Client.SolveShardsAsync(
            "nmf", "hard one", 1, ["H"], Silos.Endless with { Log = one, Progress = watcher }, cancellation.Token);
        await Silos.UntilAsync(() => !silos.Storage.States.IsEmpty && last < first);
        var spread = silos.Client.SolveShardsAsync(
            "nmf", "hard many", 6, ["H"], Silos.Endless with { Log = many }, cancellation.Token);
        await Silos.UntilAsync(() => silos.Storage.States.Count == 2);

        var lost = silos.VisitsOf("hard one")[0].Silo;
        await silos.StopAsync(lost);
        await cancellation.CancelAsync();
        foreach (var (job, log, result) in new[] { ("hard one", one, await alone), ("hard many", many, await spread) })
        {
            Assert.Contains("a silo was lost", log.ToString());
            Assert.Equal(SolveStatus.Cancelled, result.Status);
            Assert.InRange(result.Objective, 0, first);
            Assert.Equal(result.Objective, silos.VisitsOf(job).Sum(visit => visit.Error!.Value), 1e-6);
        }
        Assert.Equal([3, 3], silos.VisitsOf("hard many").CountBy(visit => visit.Silo).Select(silo => silo.Value));
        await silos.DisposeAsync();
    }

    [Fact]
    public async Task StartsOutliveASilo()
    {
        var silos = new Silos();
        await silos.InitializeAsync();
        using var log = new StringWriter();
        var options = new SolveOptions { Starts = 6, MaxSweeps = 10 };
        Task? stop = null;

        // The handler holds the caller up, so the silo is gone before any range is followed by another order.
        var watcher = new Watcher(_ => (stop ??= StopTwoAsync()).Wait());
        var result = await silos.Client.SolveStartsAsync(
            "nmf", "", options with { Progress = watcher, Log = log, MaxThreads = 1 });
        Assert.Contains("a silo was lost", log.ToString());
        Assert.Equal(new Nmf(Silos.Data, 3).Solve(options).Objective, result.Objective);
        await silos.DisposeAsync();

        async Task StopTwoAsync()
        {
            var hosts = await silos.Client.GetGrain<IManagementGrain>(0).GetHosts(onlyActive: true);
            foreach (var silo in hosts.Keys.Order().Skip(1))
                await silos.StopAsync(silo);
        }
    }

    [Fact]
    public async Task AJobThatIsAbandonedFreesItself()
    {
        var silos = new Silos { Lease = TimeSpan.FromSeconds(1) };
        await silos.InitializeAsync();
        var grain = silos.Client.GetGrain<IModelGrain>(0, "job");
        var pulse = new Pulse(IsCancelled: false, int.MaxValue);

        // On a busy machine the short lease may end between two calls, and then this begins again.
        for (var number = 1; silos.Storage.States.IsEmpty; number += 2)
        {
            var load = new LoadOrder("nmf", "hard", 1, ["H"], [], false, false) { Number = number };
            var solve = new SolveOrder(1) { Number = number + 1 };
            while (await grain.RunAsync(load, pulse) is { Result: null, IsLost: false }) { }
            while (silos.Storage.States.IsEmpty && await grain.RunAsync(solve, pulse) is { IsLost: false }) { }
        }

        await Silos.UntilAsync(() => silos.Storage.States.IsEmpty && AreCollected(silos.VisitsOf("hard")));
        Assert.Null(silos.VisitsOf("hard")[0].Error);
        await silos.DisposeAsync();
    }

    [Fact]
    public void AMilestoneOfVersionOneIsRead()
    {
        var stored = JsonSerializer.Deserialize<StoredMilestone>(File.ReadAllText("Cluster/milestone-1.json"))!;
        Assert.Equal((1, 7), (stored.Read()!.Start, stored.Read()!.Sweeps));
        Assert.Equal([1, -2.5], stored.Read()!.Shared);
        stored.Version++;
        Assert.Null(stored.Read());
    }

    internal static bool AreCollected(Visit[] visits)
    {
        GC.Collect();
        return visits.Length > 0 && Array.TrueForAll(visits, visit => !visit.Model.IsAlive);
    }
}
