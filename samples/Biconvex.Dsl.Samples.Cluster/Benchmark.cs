using System.Diagnostics;

namespace Biconvex.Dsl.Samples.Cluster;

/// <summary>Factorises Fashion-MNIST plainly and in shards, with each silo in a process of its own.</summary>
/// <param name="all">How many images to use.</param>
internal sealed class Benchmark(int all)
{
    private const int Sweeps = 100, FewSweeps = 10, Repeats = 3;

    /// <summary>The race ends this near to where the plain solve is after its sweeps.</summary>
    private const double Slack = 1.005;

    /// <summary>The cluster of the estimate, and the bytes a second of its network: 10 Gbit/s.</summary>
    private const double Machines = 64, Bandwidth = 1.25e9, HopSeconds = 0.5e-3;

    private static readonly string[] Shared = [nameof(Nmf.H)];

    public async Task RunAsync(CancellationToken stop)
    {
        var sweepSeconds = await RaceAsync(stop);
        Console.WriteLine("| Images | Silos | Peak memory of a silo | Bytes of a sweep, for each extra shard |");
        Console.WriteLine("|---|---|---|---|");
        var bytes = 0.0;
        (int, int)[] sizes = [(all / 100, 2), (all / 4, 2), (all, 1), (all, 2), (all, 4)];
        foreach (var (images, silos) in sizes)
        {
            using var cluster = await LocalCluster.StartAsync(new(), silos, inProcesses: true);
            var few = await Solve(cluster, images, silos, new() { MaxSweeps = FewSweeps }, stop);
            var peak = cluster.Processes.Max(silo => silo.PeakWorkingSet64);
            var more = await Solve(cluster, images, silos, new() { MaxSweeps = 2 * FewSweeps }, stop);
            bytes = (more.BytesExchanged - few.BytesExchanged) / (double)(FewSweeps * Math.Max(silos - 1, 1));
            Console.WriteLine($"| {images:N0} | {silos} | {peak / 1e6:F0} MB | {bytes:N0} |");
        }

        // Two levels of eight children. A parent's link carries its children's bytes, and a sweep has two exchanges.
        var talk = 2 * (8 * bytes / Bandwidth + 2 * 2 * HopSeconds);
        Console.WriteLine(
            $"\nAn estimate for {Machines} machines like this one, with {Machines * all:N0} images: "
            + $"a sweep computes for {sweepSeconds * 1e3:F0} ms and talks for {talk * 1e3:F1} ms, "
            + $"which is {Machines * sweepSeconds / (sweepSeconds + talk):F0} times the work of one in the same time.");
    }

    /// <summary>Both sides read their data within the time. Returns the seconds of a sweep in shards.</summary>
    private async Task<double> RaceAsync(CancellationToken stop)
    {
        SolveResult Plain(SolveOptions options) =>
            new ImageShards().Create(new($"{all}", 0, 1)).Solve(options, stop);
        var race = new SolveOptions { StopAtObjective = Slack * Plain(new() { MaxSweeps = Sweeps }).Objective };
        var fixedWork = new SolveOptions { MaxSweeps = Sweeps };
        var silos = Math.Min(Environment.ProcessorCount, 4);
        using var cluster = await LocalCluster.StartAsync(new(), silos, inProcesses: true);
        Console.WriteLine($"| Work | Plain | {silos} silos on the same cores | Ratio |\n|---|---|---|---|");
        var sharded = 0.0;
        foreach (var (work, options) in new[] { ("To the same error", race), ($"{Sweeps} sweeps", fixedWork) })
        {
            var each = options with { MaxThreads = Environment.ProcessorCount / silos };
            var plain = await BestAsync(() => Task.FromResult(Plain(options)));
            sharded = await BestAsync(() => Solve(cluster, all, silos, each, stop));
            Console.WriteLine($"| {work} | {plain:F2} s | {sharded:F2} s | {sharded / plain:F2} |");
        }
        Console.WriteLine();
        var one = fixedWork with { MaxSweeps = 1, MaxThreads = Environment.ProcessorCount / silos };
        return (sharded - await BestAsync(() => Solve(cluster, all, silos, one, stop))) / (Sweeps - 1);
    }

    private static Task<ClusterResult> Solve(
        LocalCluster cluster, int images, int shards, SolveOptions options, CancellationToken stop) =>
        cluster.Client.SolveShardsAsync("images", $"{images}", shards, Shared, options, stop);

    private static async Task<double> BestAsync(Func<Task> work)
    {
        var best = double.PositiveInfinity;
        for (var repeat = 0; repeat < Repeats; repeat++)
        {
            var began = Stopwatch.GetTimestamp();
            await work();
            best = Math.Min(best, Stopwatch.GetElapsedTime(began).TotalSeconds);
        }
        return best;
    }
}
