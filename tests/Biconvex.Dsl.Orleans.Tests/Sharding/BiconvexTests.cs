namespace Biconvex.Dsl.Tests.Sharding;

/// <summary>
/// The shards' answer is put together into the whole model, which must certify it and must not improve it.
/// </summary>
public class BiconvexTests
{
    private static readonly Matrix<double> Data = Draw.LowRank(90, 20, 3);

    [Fact]
    public void AFactorisationByRows()
    {
        var shards = new OneProcess<Nmf>(3, shard => new(shard.Of(Data), 3), ["H"]);
        var whole = new Nmf(Data, 3);
        AssertWholeAgrees(shards, whole, model => model.W, model => model.H, new Nmf(Data, 3).Solve().Objective);
    }

    [Fact]
    public void AFactorisationByColumnsSharesItsFirstBlock()
    {
        var shards = new OneProcess<Nmf>(3, shard => new(shard.Of(Data).Transpose(), 3), ["W"]);
        var answer = shards.Solve();
        ConvexTests.AssertSolved(answer, shards.Models.Sum(model => model.Error()));
        Assert.Equal(new Nmf(Data, 3).Solve().Objective, answer.Objective, 1e-4 * answer.Objective);
    }

    [Fact]
    public void AFactorisationUnderAnotherLoss() => AssertWholeAgrees(
        new OneProcess<RobustNmf>(3, shard => new(shard.Of(Data), 3), ["H"]),
        new RobustNmf(Data, 3),
        model => model.W,
        model => model.H,
        new RobustNmf(Data, 3).Solve().Objective);

    [Fact]
    public void ADictionaryStaysInItsBalls() => AssertWholeAgrees(
        new OneProcess<Coding>(3, shard => new(shard.Of(Data), 3), ["Words"]),
        new Coding(Data, 3),
        model => model.Codes,
        model => model.Words,
        new Coding(Data, 3).Solve().Objective);

    [Fact]
    public void RowsCoupleAShardsFactorToTheSharedOne()
    {
        var data = Draw.LowRank(18, 5, 2);
        AssertWholeAgrees(
            new OneProcess<Underfit>(2, shard => new(shard.Of(data), 2), ["H"]),
            new Underfit(data, 2),
            model => model.W,
            model => model.H,
            new Underfit(data, 2).Solve().Objective);
    }

    /// <summary>Without damping, the shards' own factors pass 10¹⁰.</summary>
    [Fact]
    public void NoShardScalesItsOwnFactorAway()
    {
        var data = Draw.LowRank(30, 8, 2);
        List<double> objectives = [];
        var options = new SolveOptions { Progress = new Watcher(sweep => objectives.Add(sweep.Objective)) };
        new OneProcess<MedianNmf>(3, shard => new(shard.Of(data), 2), ["H"], options).Solve(maxSweeps: 200);
        Assert.InRange(objectives.TakeLast(20).Max(), 0, 1.25 * new MedianNmf(data, 2).Solve().Objective);
    }

    [Fact]
    public void ClustersShareTheirCentres()
    {
        var points = Draw.Matrix(90, 2, 1).MapIndexed((i, j, x) => x + (i % 3 == j ? 5 : 0));
        AssertWholeAgrees(
            new OneProcess<KMeans>(3, shard => new(shard.Of(points), 3), ["Centres"], new() { Starts = 4 }),
            new KMeans(points, 3),
            model => model.Shares,
            model => model.Centres,
            new KMeans(points, 3).Solve(new() { Starts = 4 }).Objective);
    }

    [Fact]
    public void RatingsShareTheirItems()
    {
        const int Users = 120, Items = 40, Rank = 3;
        var stars = Draw.Matrix(Users, Rank, 1, -1, 1) * Draw.Matrix(Rank, Items, 2, -1, 1);
        var isSeen = Draw.Matrix(Users, Items, 3);
        Ratings Create(Shard shard) => new(
            [
                .. shard.Of(stars).EnumerateIndexed().Zip(shard.Of(isSeen).Enumerate())
                    .Where(pair => pair.Second < 0.3)
                    .Select(pair => new Rating(pair.First.Item1, pair.First.Item2, pair.First.Item3)),
            ],
            Users / shard.Count,
            Items,
            Rank,
            ridge: 0.1,
            traitRidge: 0.1 / shard.Count);
        AssertWholeAgrees(
            new OneProcess<Ratings>(4, Create, ["Trait"]),
            Create(new("", 0, 1)),
            model => model.Taste,
            model => model.Trait,
            Create(new("", 0, 1)).Solve().Objective);
    }

    /// <summary>The fences come to n w + Σ area / w, which is least at 2 √(n Σ area).</summary>
    [Theory]
    [InlineData("Width")]
    [InlineData("Depth")]
    public void AProductInAConstraintCouplesTheShards(string shared) => ConvexTests.AssertSolved(
        new OneProcess<Rectangle>(4, shard => new(10 * (shard.Index + 1)), [shared]).Solve(), 2 * Math.Sqrt(4 * 100));

    [Fact]
    public void AStartAtZeroLeavesItsSaddle()
    {
        var shards =
            new OneProcess<Nmf>(2, shard => new(shard.Of(Data), 1), ["H"], new() { Start = StartFrom.Current });
        ConvexTests.AssertSolved(shards.Solve(), Data.Svd().S.Skip(1).Sum(value => value * value));
    }

    [Fact]
    public void TheTrafficOfASweepDoesNotGrowWithTheRows()
    {
        long Sent(int rows, int sweeps)
        {
            var shards = new OneProcess<Nmf>(2, shard => new(shard.Of(Draw.Matrix(rows, 20, 1)), 3), ["H"]);
            Assert.Equal(sweeps, shards.Solve(sweeps).Sweeps);
            Assert.InRange(shards.Exchanges, 2 * sweeps, 2 * sweeps + 30);
            return shards.Sent;
        }

        Assert.Equal(Sent(100, 8), Sent(2000, 8));
        Assert.InRange(Sent(100, 9) - Sent(100, 8), 3 * 20, 3 * 20 + 3 * 3 + 10);
    }

    private static void AssertWholeAgrees<T>(
        OneProcess<T> shards, T whole, Func<T, Matrix<double>> own, Func<T, Matrix<double>> shared, double alone)
        where T : IBiconvexModel
    {
        var answer = shards.Solve();
        Assert.All(shards.Models, model => Assert.Equal(shared(shards.Models[0]), shared(model)));
        shards.Models.Select(own).Aggregate((upper, lower) => upper.Stack(lower)).CopyTo(own(whole));
        shared(shards.Models[0]).CopyTo(shared(whole));
        Assert.True(whole.Certify().IsKkt, $"{answer}\n{whole.Certify()}");
        ConvexTests.AssertSolved(answer, whole.Solve(new() { Start = StartFrom.Current }).Objective);
        Assert.InRange(answer.Objective, 0, 1.01 * alone);
    }
}
