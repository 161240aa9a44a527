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
        double? first = null;
        var watcher = new Watcher(sweep => first ??= sweep.Objective);
        var alone = silos.Client.SolveShardsAsync(
            "nmf", "hard one", 1, ["H"], Silos.Endless with { Log = one, Progress = watcher }, cancellation.Token);
        var spread = silos.Client.SolveShardsAsync(
            "nmf", "hard many", 6, ["H"], Silos.Endless with { Log = many }, cancellation.Token);
        await Silos.UntilAsync(() => first is not null && silos.Storage.CountUnderWay() == 2);

        var lost = silos.VisitsOf("hard one")[0].Silo;
        await silos.StopAsync(lost);
        await cancellation.CancelAsync();
        foreach (var (job, log, result) in new[] { ("hard one", one, await alone), ("hard many", many, await spread) })
        {
            Assert.Contains("a silo was lost", log.ToString());
            Assert.Equal(SolveStatus.Cancelled, result.Status);
            Assert.InRange(result.Objective, 0, first!.Value);
            Assert.Equal(result.Objective, silos.VisitsOf(job).Sum(visit => visit.Error!.Value), 1e-6);
        }
        Assert.Equal([3, 3], silos.VisitsOf("hard many").CountBy(visit => visit.Silo).Select(silo => silo.Value));
        await silos.DisposeAsync();
    }

    /// <summary>
    /// The handler holds the caller up until a runner's silo is gone. Of three runners the others may do all that is
    /// left, but a lone one is surely missed.
    /// </summary>
    [Fact]
    public async Task StartsOutliveASilo()
    {
        var silos = new Silos();
        await silos.InitializeAsync();
        using var log = new StringWriter();
        foreach (var starts in new[] { 6, 1 })
        {
            var options = new SolveOptions { Starts = starts, MaxSweeps = 10, MaxThreads = 1 };
            Task? stop = null;
            var watcher = new Watcher(_ => (stop ??= silos.StopAsync(silos.VisitsOf($"{starts}")[0].Silo)).Wait());
            var result =
                await silos.Client.SolveStartsAsync("nmf", $"{starts}", options with { Progress = watcher, Log = log });
            Assert.Equal(new Nmf(Silos.Data, 3).Solve(options).Objective, result.Objective);
        }
        Assert.Contains("a silo was lost", log.ToString());
        await silos.DisposeAsync();
    }

    [Fact]
    public async Task AJobThatIsAbandonedFreesItself()
    {
        var silos = new Silos();
        await silos.InitializeAsync();
        var call = new Call(silos.Client, "nmf", "hard", Silos.Endless, CancellationToken.None);
        using var departure = new CancellationTokenSource();
        await call.AskAsync<Loaded>(0, call.Stamp(call.Load(1, ["H"])), departure.Token);
        var solve = call.AskAsync<Solved>(0, call.Stamp(new SolveOrder(Neighbours: 1)), departure.Token);
        await Silos.UntilAsync(() => !silos.Storage.States.IsEmpty);
        await departure.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => solve);

        silos.Settings.Lease = TimeSpan.Zero;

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
