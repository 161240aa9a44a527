using Biconvex.Dsl.Sharding;

namespace Biconvex.Dsl.Tests.Sharding;

public class EndingTests
{
    private static readonly Matrix<double> Data = Draw.LowRank(90, 20, 3);

    [Fact]
    public void ACancellationOnOneShardStopsAllAtTheBestPoint()
    {
        using var cancellation = new CancellationTokenSource();
        List<double> seen = [];
        var watcher = new Watcher(sweep =>
        {
            seen.Add(sweep.Objective);
            if (sweep.Sweep == 4)
                cancellation.Cancel();
        });
        var shards = Factorising(new() { Progress = watcher });
        var answer = shards.Solve(cancellation: cancellation.Token);
        Assert.Equal((SolveStatus.Cancelled, 4), (answer.Status, answer.Sweeps));
        Assert.Equal(seen.Min(), shards.Models.Sum(model => model.Error()), 1e-9 * seen.Min());
    }

    [Fact]
    public void AStopBeforeAnyPointLeavesTheVariablesAlone()
    {
        var shards = Factorising(new() { TimeLimit = TimeSpan.Zero });
        var answer = shards.Solve();
        Assert.Equal((SolveStatus.TimeLimit, double.NaN), (answer.Status, answer.Objective));
        Assert.Equal(0, shards.Models[1].W.L1Norm());
    }

    [Fact]
    public void ATargetEndsTheSolve()
    {
        var answer = Factorising(new() { StopAtObjective = 1 }).Solve();
        Assert.Equal(SolveStatus.TargetReached, answer.Status);
        Assert.InRange(answer.Objective, 0, 1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0, 2)]
    [InlineData(0, 1, 2)]
    public void LostShardsCatchUp(params int[] lost)
    {
        var shards = Factorising();
        var before = shards.Solve(maxSweeps: 10);
        var saved = lost.Length == 3 ? shards.Milestone : null;
        Array.ForEach(lost, shards.Load);

        // Even a solve that is over at once finds its best point again.
        var after = shards.Solve(saved: saved, cancellation: new(canceled: true));
        Assert.Equal((SolveStatus.Cancelled, 10), (after.Status, after.Sweeps));
        Assert.InRange(after.Objective, 0, before.Objective * (1 + 1e-9));
        Assert.Equal(Factorising().Solve().Objective, shards.Solve().Objective, 1e-4 * before.Objective);
    }

    [Fact]
    public void ConsensusStepsGoOnAfterALoss()
    {
        var shards = new OneProcess<Rectangle>(4, shard => new(10 * (shard.Index + 1)), ["Width"]);
        Assert.Equal(SolveStatus.IterationLimit, shards.Solve(maxSweeps: 3).Status);
        shards.Load(2);
        ConvexTests.AssertSolved(shards.Solve(), 40);
    }

    /// <summary>A shared level goes to the mean of what is wanted of it, and any other to its own.</summary>
    [Theory]
    [InlineData("Tanks.Level", 1, 11)]
    [InlineData("Tanks[1]", 0, 11)]
    [InlineData("Tanks[0].Level", 1, 10)]
    public void SharedNamesArePaths(string path, double first, double second)
    {
        var shards = new OneProcess<Plant>(3, shard => new([new(shard.Index), new(10 + shard.Index)]), [path]);
        Assert.Equal(SolveStatus.KktPoint, shards.Solve().Status);
        Assert.Equal(first, shards.Models[0].Tanks[0].Level, 1e-5);
        Assert.Equal(second, shards.Models[0].Tanks[1].Level, 1e-5);
    }

    [Theory]
    [InlineData("H")]
    [InlineData("W")]
    public void AHeldVariableStays(string held)
    {
        var w = Draw.Matrix(90, 3, 4);
        var h = Draw.Matrix(3, 20, 5);
        Nmf Create(Shard shard)
        {
            var model = new Nmf(shard.Of(Data), 3);
            shard.Of(w).CopyTo(model.W);
            h.CopyTo(model.H);
            return model;
        }

        var options = new SolveOptions { Hold = [held] };
        var shards = new OneProcess<Nmf>(3, Create, ["H"], options);
        ConvexTests.AssertSolved(shards.Solve(), Create(new("", 0, 1)).Solve(options).Objective);
        Assert.Equal(held == "H", shards.Models[2].H.Equals(h));
    }

    [Fact]
    public void SharedVariablesMustBeKnownAndAlike()
    {
        Assert.Equal(
            "shared names Hh, which is no variable of the model. Its variables are W, H.",
            Assert.Throws<ArgumentException>(() => new OneProcess<Nmf>(2, _ => new(Data, 3), ["Hh"])).Message);
        var uneven = Assert.Throws<ModelException>(() => new OneProcess<Nmf>(2, at => new(Data, 3 + at.Index), ["H"]));
        Assert.StartsWith("Shard 1 has H of size 4×20, and shard 0 has H of size 3×20.", uneven.Message);
    }

    [Fact]
    public void ParcelsThatDoNotMatchAreRefused() => Assert.Throws<InvalidOperationException>(
        () => Parcel.Combine([Parcel.Of([1], [2]), Parcel.Of([1, 2], [])]));

    private static OneProcess<Nmf> Factorising(SolveOptions? options = null) =>
        new(3, shard => new(shard.Of(Data), 3), ["H"], options);
}
