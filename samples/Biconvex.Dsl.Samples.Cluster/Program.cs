using System.CommandLine;
using System.Net;
using Biconvex.Dsl;
using Biconvex.Dsl.Samples.Cluster;
using Microsoft.Extensions.Hosting;

Option<string> redis = new("--redis") { Description = "HOST:PORT, for membership and storage.", Recursive = true };
Option<string> certificate = new("--certificate") { Description = "A .pfx file, for mutual TLS.", Recursive = true };
Option<string> authority = new("--authority") { Description = "The certificate that signed it.", Recursive = true };
Option<string> name = new("--name") { Description = "Of the cluster. It is biconvex by default.", Recursive = true };
var silos = Number("--silos", 3, least: 0, "How many to start here: processes with --redis. 0 joins running ones.");
var shards = Number("--shards", 6, least: 1, "Into how many slices to cut the users.");
var users = Number("--users", 6000, least: 1, "How many there are, with 40 ratings each.");
var starts = Number("--starts", 200, least: 1, "How many to run.");
var images = Number("--images", 60_000, least: 400, "How many of the training images to use.");
var port = Number("--port", 11111, least: 1, "For other silos. Callers use the next.");
Option<bool> kill = new("--kill-a-silo") { Description = "Kills one of the silos' processes during the solve." };
Option<string> address = new("--address") { Description = "To listen on.", DefaultValueFactory = _ => "127.0.0.1" };
Option<int?> childOf = new("--child-of") { Hidden = true };

Command ratings = new("ratings", "Completes a matrix of ratings, in shards.") { silos, shards, users, kill };
Command blending = new("blending", "Spreads the starts of a pooling problem.") { silos, starts };
Command silo = new("silo", "Runs one silo of a cluster that Redis holds together.") { address, port, childOf };
Command benchmark = new("benchmark", "Measures time, memory and traffic on Fashion-MNIST.") { images };
RootCommand root =
    new("Solves models on Orleans.") { ratings, blending, silo, benchmark, redis, certificate, authority, name };

Act(ratings, async (line, stop) =>
{
    var kills = line.GetValue(kill);
    var hasSpare = line.GetValue(redis) is not null && line.GetValue(silos) > 1;
    Require(!kills || hasSpare, "--kill-a-silo needs --redis and two silos.");
    using var cluster = await StartAsync(line);
    var options = new SolveOptions
    {
        Log = Console.Out,

        // The others have long known the first silo, so it surely gets shards.
        Progress = kills ? new Saboteur(cluster.Processes[0]) : null,
    };
    var result = await cluster.Client.SolveShardsAsync(
        "ratings", $"{line.GetValue(users)}", line.GetValue(shards), [nameof(Recommender.Trait)], options, stop);
    return result.IsSolved ? 0 : 1;
});
Act(blending, async (line, stop) =>
{
    using var cluster = await StartAsync(line);
    var result = await cluster.Client.SolveStartsAsync("blending", "", new() { Starts = line.GetValue(starts) }, stop);
    var plan = new Blending();
    result.CopyTo(plan);
    Console.WriteLine(result);
    Console.WriteLine($"The pool is {plan.Sour:P0} sour crude, and the profit is {plan.Profit():F2}.");
    return result.IsSolved ? 0 : 1;
});
Act(silo, async (line, stop) =>
{
    var network = NetworkOf(line);
    var own = IPAddress.Parse(line.GetValue(address)!);
    var first = line.GetValue(childOf);
    Require(network.Redis is not null || first is not null, "A silo needs --redis.");
    Require(
        IPAddress.IsLoopback(own) || network.Certificate is not null, "Beyond loopback a silo needs --certificate.");
    using var host = (network with { FirstPort = first ?? 0 }).Silo(own, line.GetValue(port));
    await host.StartAsync(stop);
    Console.WriteLine(LocalCluster.Ready);

    // A silo that another command started ends with it, when its input closes.
    await (first is null ? host.WaitForShutdownAsync(stop) : Task.Run(Console.In.ReadToEnd, stop));
    return 0;
});
Act(benchmark, async (line, stop) =>
{
    Require(File.Exists(ImageShards.Path), $"{ImageShards.Path} is missing. Install Debian's dataset-fashion-mnist.");
    await new Benchmark(line.GetValue(images)).RunAsync(stop);
    return 0;
});
return await root.Parse(args).InvokeAsync(new() { ProcessTerminationTimeout = TimeSpan.FromSeconds(30) });

Network NetworkOf(ParseResult line)
{
    var own = line.GetValue(certificate);
    var signer = line.GetValue(authority);
    Require(own is null == signer is null, "--certificate and --authority go together.");
    return new(line.GetValue(redis), own, signer) { Name = line.GetValue(name) ?? "biconvex" };
}

Task<LocalCluster> StartAsync(ParseResult line)
{
    var network = NetworkOf(line);
    Require(line.GetValue(silos) > 0 || network.Redis is not null, "--silos 0 needs --redis.");
    return LocalCluster.StartAsync(network, line.GetValue(silos), inProcesses: network.Redis is not null);
}

static void Require(bool holds, string message)
{
    if (!holds)
        throw new ArgumentException(message);
}

static void Act(Command command, Func<ParseResult, CancellationToken, Task<int>> action) =>
    command.SetAction(async (line, stop) =>
    {
        try
        {
            return await action(line, stop);
        }
        catch (Exception fault) when (fault is not OperationCanceledException)
        {
            await Console.Error.WriteLineAsync(fault.Message);
            return 2;
        }
    });

static Option<int> Number(string name, int usual, int least, string description)
{
    Option<int> option = new(name) { Description = description, DefaultValueFactory = _ => usual };
    option.Validators.Add(given =>
    {
        if (given.Tokens is [var token] && int.TryParse(token.Value, out var value) && value < least)
            given.AddError($"{name} must be at least {least}.");
    });
    return option;
}
