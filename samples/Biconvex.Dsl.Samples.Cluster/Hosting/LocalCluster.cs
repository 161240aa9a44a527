using System.Diagnostics;
using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Biconvex.Dsl.Samples.Cluster;

/// <summary>
/// Kills a silo's process as soon as a solve is under way. The caller waits for its handler, so even a solve that is
/// over by then finds the silo gone when it gives its shards the answer.
/// </summary>
internal sealed class Saboteur(Process silo) : IProgress<SolveProgress>
{
    public void Report(SolveProgress value)
    {
        silo.Kill();
        silo.WaitForExit();
    }
}

/// <summary>A caller, and any silos that were started for it on the loopback address.</summary>
internal sealed class LocalCluster : IDisposable
{
    public const string Ready = "The silo is ready.";

    private readonly List<IHost> _hosts = [];

    public IClusterClient Client => _hosts[^1].Services.GetRequiredService<IClusterClient>();

    /// <summary>The silos that run in processes of their own.</summary>
    public List<Process> Processes { get; } = [];

    /// <summary>With no silos to start, it joins those that are running.</summary>
    public static async Task<LocalCluster> StartAsync(Network network, int silos, bool inProcesses)
    {
        // A name of its own keeps it from waiting for the silos of an earlier run.
        network = silos == 0 ? network : network with { Name = Guid.NewGuid().ToString("N") };
        var cluster = new LocalCluster();
        try
        {
            for (var index = 0; index < silos; index++)
            {
                var port = index == 0 ? network.FirstPort : Network.FreePorts();
                if (inProcesses)
                    await cluster.LaunchAsync(network, port);
                else
                    await cluster.HostAsync(network.Silo(IPAddress.Loopback, port));
            }
            await cluster.HostAsync(network.Caller());
            return cluster;
        }
        catch
        {
            cluster.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        foreach (var host in Enumerable.Reverse(_hosts))
            host.Dispose();
        foreach (var process in Processes)
        {
            process.Kill();
            process.Dispose();
        }
    }

    private Task HostAsync(IHost host)
    {
        _hosts.Add(host);
        return host.StartAsync();
    }

    private async Task LaunchAsync(Network network, int port)
    {
        var program = Environment.ProcessPath!;
        var assembly = typeof(LocalCluster).Assembly.Location;
        string[] arguments =
        [
            .. Path.GetFileNameWithoutExtension(program) == "dotnet" ? [assembly] : Array.Empty<string>(),
            "silo", "--port", $"{port}", "--name", network.Name, "--child-of", $"{network.FirstPort}",
            .. Optional("--redis", network.Redis),
            .. Optional("--certificate", network.Certificate),
            .. Optional("--authority", network.Authority),
        ];
        Processes.Add(Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true })!);
        if (await Processes[^1].StandardOutput.ReadLineAsync() != Ready)
            throw new InvalidOperationException("A silo did not start.");

        static string[] Optional(string name, string? value) => value is null ? [] : [name, value];
    }
}
