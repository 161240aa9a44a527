namespace Biconvex.Dsl.Tests.Sharding;

/// <summary>
/// All shards run one check in step, so no branch in it may depend on what only one of them has. Here one shard has an
/// atom or a row that the others lack.
/// </summary>
public class UnlikeShardsTests
{
    /// <summary>(x − 3)² + x log x is least where 2x + log x = 5.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void OneShardHasASteepEdge(int odd)
    {
        const double Root = 2.1234734;
        Assert.Equal(5, 2 * Root + Math.Log(Root), 1e-6);
        AssertSolved(odd, () => new SteepPart(), Math.Pow(Root - 3, 2) + Root * Math.Log(Root));
    }

    /// <summary>The slope of (x − 3)² at zero is −6, which 7 |x| outweighs.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void OneShardHasACorner(int odd) => AssertSolved(odd, () => new CornerPart(), 9);

    /// <summary>(x − 3)² + y² with y ≥ x is least at x = y = 1.5.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void OneShardHasARowAndAVariableOfItsOwn(int odd) => AssertSolved(odd, () => new RowPart(), 4.5);

    /// <summary>The shared variable rests at 3, while exp(−y) falls for ever.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void OneShardRunsOff(int odd)
    {
        IBiconvexModel Create(Shard shard) =>
            shard.Index == odd ? new FadingPart { X = 2, Y = 0.1 } : new PlainPart { X = 2 };
        var shards = new OneProcess<IBiconvexModel>(2, Create, ["X"], new() { Start = StartFrom.Current });
        Assert.Contains("may not be attained", shards.Solve().Message);
    }

    private static void AssertSolved(int odd, Func<IBiconvexModel> create, double optimum)
    {
        var shards = new OneProcess<IBiconvexModel>(2, shard => shard.Index == odd ? create() : new PlainPart(), ["X"]);
        ConvexTests.AssertSolved(shards.Solve(), optimum);
    }
}

[BiconvexModel]
public partial class PlainPart
{
    [Variable] public double X;

    [Minimize] public double Cost() => (X - 3) * (X - 3);
}

[BiconvexModel]
public partial class SteepPart
{
    [Variable] public double X;

    [Minimize] public double Cost() => XLogX(X);
}

[BiconvexModel]
public partial class CornerPart
{
    [Variable] public double X;

    [Minimize] public double Cost() => 7 * Math.Abs(X);
}

[BiconvexModel]
public partial class RowPart
{
    [Variable] public double X;
    [Variable] public double Y;

    [Minimize] public double Cost() => Y * Y;
    [Constraint] public bool Above() => Y >= X;
}

[BiconvexModel]
public partial class FadingPart
{
    [Variable] public double X;
    [Variable] public double Y;

    [Minimize] public double Cost() => (X - 3) * (X - 3) + Math.Exp(-Y) + 1;
}
