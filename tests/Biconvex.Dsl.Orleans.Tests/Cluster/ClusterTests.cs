using Biconvex.Dsl.Cluster;

namespace Biconvex.Dsl.Tests.Cluster;

public class ClusterTests(Silos silos) : IClassFixture<Silos>
{
    [Fact]
    public async Task ShardsSpreadEvenlyAndAgreeWithOneProcess()
    {
        using var log = new StringWriter();
        var result = await silos.Client.SolveShardsAsync("nmf", "even", 6, ["H"], new() { Log = log, MaxSweeps = 20 });
        var alone = new OneProcess<Nmf>(6, shard => new(shard.Of(Silos.Data), 3), ["H"]);
        var answer = alone.Solve(maxSweeps: 20);
        Assert.Equal((answer.Status, answer.Objective, 20), (result.Status, result.Objective, result.Sweeps));
        Assert.Equal([2, 2, 2], silos.VisitsOf("even").CountBy(visit => visit.Silo).Select(silo => silo.Value));
        Assert.Equal(result.Objective, silos.VisitsOf("even").Sum(visit => visit.Error!.Value), 1e-9);
        Assert.Contains("by Gram matrices that are summed", log.ToString());

        var whole = new Nmf(Silos.Data, 3);
        result.CopyTo(whole);
        Assert.Equal((alone.Models[0].H, 0), (whole.H, whole.W.L1Norm()));
        Assert.Contains(
            "H of size 4×20", Assert.Throws<ModelException>(() => result.CopyTo(new Nmf(Silos.Data, 4))).Message);
    }

    /// <summary>Eleven shards make a tree of two levels.</summary>
    [Fact]
    public async Task ManyShardsMeetThroughATree()
    {
        var result = await silos.Client.SolveShardsAsync("plots", "", 11, ["Width"]);
        Assert.True(result.IsSolved, result.Message);
        Assert.Equal(2 * Math.Sqrt(11 * 66), result.Objective, 1e-4);
    }

    [Theory]
    [InlineData(1, null)]
    [InlineData(40, null)]
    [InlineData(400, 17.0)]
    public async Task StartsGiveWhatSolveGives(int starts, double? target)
    {
        var options = new SolveOptions { Starts = starts, Seed = 3, StopAtObjective = target, Hold = ["Lift"] };
        var local = new Hills();
        var copy = new Hills { Lift = 1 };
        var expected = local.Solve(options);
        var result = await silos.Client.SolveStartsAsync("hills", "", options);
        result.CopyTo(copy);
        Assert.Equal(
            (expected.Status, expected.Objective, expected.Sweeps, expected.Message, local.X, local.Y, 0),
            (result.Status, result.Objective, result.Sweeps, result.Message, copy.X, copy.Y, copy.Lift));
    }

    [Theory]
    [InlineData("nmf", "nan", "H", typeof(ModelException), "Shard 2: ")]
    [InlineData("nmf", "missing", "H", typeof(FileNotFoundException), "Shard 2: There is no such file.")]
    [InlineData("nmf", "odd", "H", typeof(InvalidOperationException), "Shard 2: System.UriFormatException: That")]
    [InlineData("nmf", "uneven", "H", typeof(ModelException), "Shard 2 has H of size 4×20")]
    [InlineData("nmf", "", "Hh", typeof(ArgumentException), "shared names Hh")]
    [InlineData("Nmf", "", "H", typeof(ArgumentException), "No model is registered as Nmf. This silo has nmf, hills")]
    public async Task BadInputNamesItsCause(string model, string argument, string shared, Type type, string words)
    {
        var fault = await Assert.ThrowsAsync(type, () => silos.Client.SolveShardsAsync(model, argument, 3, [shared]));
        Assert.Contains(words, fault.Message);
    }

    [Fact]
    public void ASiloGetsTheOptionsButNoPathToWriteTo()
    {
        var options = Silos.Endless with { Hold = ["H"], StopAtObjective = 0.1, TimeLimit = TimeSpan.FromDays(1) };
        Assert.Equal(options, Wire.Unpack(Wire.Pack(options)));
        Assert.Equal(1, Wire.Unpack(Wire.Pack(options with { MaxThreads = 1 })).MaxThreads);
        Assert.Equal(options, Wire.Unpack(Wire.Write(options with { CheckpointPath = "run.npz" })));
    }

    [Fact]
    public async Task BadOptionsAreRefusedByTheCaller()
    {
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => silos.Client.SolveShardsAsync("nmf", "", 0, ["H"]));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(
            () => silos.Client.SolveStartsAsync("nmf", "", new() { Starts = 0 }));
        await Assert.ThrowsAsync<ArgumentException>(
            () => silos.Client.SolveShardsAsync("nmf", "", 2, ["H"], new() { PenaltyExponent = 2 }));
        await Assert.ThrowsAsync<ArgumentException>(
            () => silos.Client.SolveStartsAsync("nmf", "", new() { CheckpointPath = "run.npz" }));
    }

    [Fact]
    public async Task ACancelledSolveKeepsItsBestPointAndFreesEverything()
    {
        using var cancellation = new CancellationTokenSource();
        var least = double.PositiveInfinity;
        var options = Silos.Endless with { Progress = new Watcher(sweep => least = Math.Min(least, sweep.Objective)) };
        var solve = silos.Client.SolveShardsAsync("nmf", "hard", 3, ["H"], options, cancellation.Token);
        await Silos.UntilAsync(() => !silos.Storage.States.IsEmpty);
        await cancellation.CancelAsync();
        var result = await solve;
        Assert.Equal(SolveStatus.Cancelled, result.Status);
        Assert.Equal(result.Objective, silos.VisitsOf("hard").Sum(visit => visit.Error!.Value), 1e-9 * least);

        // A long solve does not report every sweep, so its best may not have been seen.
        Assert.InRange(result.Objective, 0, least * (1 + 1e-9));
        await Silos.UntilAsync(() => silos.Storage.States.IsEmpty && FaultTests.AreCollected(silos.VisitsOf("hard")));
    }

    [Fact]
    public async Task CancelledStartsKeepTheBestSoFar()
    {
        using var cancellation = new CancellationTokenSource();
        var options = Silos.Endless with { Progress = new Watcher(_ => cancellation.Cancel()) };
        var result = await silos.Client.SolveStartsAsync("hills", "", options, cancellation.Token);
        var model = new Hills();
        result.CopyTo(model);
        Assert.Equal(SolveStatus.Cancelled, result.Status);
        Assert.Equal(model.Height(), result.Objective, 1e-9);
        Assert.Contains("starts had finished", result.Message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(200)]
    public async Task ATimeLimitEndsBothKinds(int milliseconds)
    {
        var options = Silos.Endless with { TimeLimit = TimeSpan.FromMilliseconds(milliseconds) };
        Assert.Equal(
            SolveStatus.TimeLimit, (await silos.Client.SolveShardsAsync("nmf", "hard 1", 2, ["H"], options)).Status);
        Assert.Equal(SolveStatus.TimeLimit, (await silos.Client.SolveStartsAsync("nmf", "hard 2", options)).Status);
    }

    /// <summary>The caller asks no more of a shard that has ended, so only its child can notice its loss.</summary>
    [Fact]
    public async Task AShardWhoseParentIsLostSaysSo()
    {
        var call = new Call(silos.Client, "nmf", "orphan", options: null, CancellationToken.None);
        await Assert.ThrowsAsync<LostException>(() => call.RunAsync(async () =>
        {
            using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
            await call.AskAsync<Loaded>(1, call.Stamp(call.Load(2, ["H"])), patience.Token);
            await call.AskAsync<Solved>(1, call.Stamp(new SolveOrder(Neighbours: 1)), patience.Token);
            return call.Nothing(SolveStatus.Stalled);
        }));
    }

    [Fact]
    public async Task AHandlerThatThrowsEndsTheJob()
    {
        var options = new SolveOptions { Progress = new Watcher(_ => throw new FormatException()) };
        await Assert.ThrowsAsync<FormatException>(
            () => silos.Client.SolveShardsAsync("nmf", "hard 3", 3, ["H"], options));
        await Silos.UntilAsync(() => FaultTests.AreCollected(silos.VisitsOf("hard 3")));
    }
}
