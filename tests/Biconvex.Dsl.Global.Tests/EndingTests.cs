using System.Text.Json;

namespace Biconvex.Dsl.Global.Tests;

[BiconvexModel]
internal sealed partial class Field(double area)
{
    [Variable(Block = 1, Lower = 0)] public double Width;
    [Variable(Block = 2, Lower = 0)] public double Depth;

    [Maximize] public double Area() => Width * Depth;

    [Constraint] public bool Fence() => Width + Depth <= 8;

    [Constraint] public bool BigEnough() => Width * Depth >= area;
}

[BiconvexModel]
internal sealed partial class Unlimited(bool hasFloor)
{
    [Variable(Block = 1, Lower = 0)] public double[] Price { get; } = new double[2];
    [Variable(Block = 2)] public double[] Amount { get; } = new double[2];

    [Minimize]
    public double Cost() => hasFloor
        ? Square(Price[0] * Amount[0] - 1) + Square(Price[1] * Amount[1] - 1) + Square(Price[0] * Amount[1] + 1)
            + Square(Price[1] * Amount[0] - 1)
        : Price[1] * Amount[0];
}

/// <summary>The multiplier has no range, but it is zero or the slack is.</summary>
[BiconvexModel]
internal sealed partial class Complementary
{
    [Variable(Block = 1, Lower = 0, Upper = 4)] public double Slack;
    [Variable(Block = 2, Lower = 0)] public double Multiplier;

    [Minimize] public double Cost() => Square(Slack - 2) + Pos(3 - Multiplier);

    [Constraint] public bool Either() => Slack * Multiplier == 0;
}

/// <summary>No objective, and copies whose factors round: 0.1 × 3 is not 0.3.</summary>
[BiconvexModel]
internal sealed partial class Copies
{
    [Variable(Block = 1, Lower = 0, Upper = 50)] public double X;
    [Variable(Block = 2)] public double Y;
    [Variable(Block = 2)] public double Z;

    [Constraint] public bool Tied() => Y == 0.1 * X && Z == 3 * Y && Z == 0.3 * X;

    [Constraint] public bool Product() => X * Z == 30;
}

public class EndingTests
{
    /// <summary>It takes hundreds of nodes. Its minimum is at a vertex, where y follows from x.</summary>
    internal static (Bilinear Model, double Minimum) Hard(int size = 10)
    {
        var form = new Random(5).Draw(size + 1, size + 1);
        var minimum = Enumerable.Range(0, 1 << size)
            .Select(signs => Vector<double>.Build.Dense(size + 1, i => (signs >> i & 1) == 0 ? 1 : -1) * form)
            .Min(prices => prices[size] - prices.SubVector(0, size).L1Norm());
        return (new([form], 0, [-1, 1], [-1, 1]), minimum);
    }

    [Fact]
    public void AMaximumIsBoundedFromAbove()
    {
        var model = new Field(area: 1);

        var result = model.SolveGlobally();

        Assert.Equal(GlobalStatus.Optimal, result.Status);
        Assert.Equal(model.Area(), result.Objective);
        Assert.InRange(result.Bound, 16, 1.0001 * result.Objective);
    }

    [Fact]
    public void AnInfeasibleModelIsLeftUntouched()
    {
        var model = new Field(area: 16.01) { Width = 7 };

        var result = model.SolveGlobally();

        Assert.Equal((GlobalStatus.Infeasible, false, 7), (result.Status, result.HasSolution, model.Width));
        Assert.Equal(double.NegativeInfinity, result.Bound);
        Assert.Contains("\"Infeasible\"", JsonSerializer.Serialize(result), StringComparison.Ordinal);
    }

    [Fact]
    public void AModelWithOneFeasiblePointIsNotCalledInfeasible() =>
        Assert.Equal(16, new Field(area: 16).SolveGlobally(Proof.Options).Objective, 1e-4);

    [Fact]
    public void CopiesThatAgreeOnlyWithinRoundingStayFeasible()
    {
        var model = new Copies();

        Assert.Equal(GlobalStatus.Optimal, model.SolveGlobally(Proof.Options).Status);
        Assert.Equal(10, model.X, 1e-5);
    }

    [Fact]
    public void AFactorWithoutARangeIsSplitWhereThatSuffices()
    {
        var model = new Complementary();

        Proof.OfMinimum(3, model.SolveGlobally(Proof.Options), model.Cost);
    }

    [Theory]
    [InlineData(false, "Price[1] * Amount[0]: Price[1] has no upper limit, Amount[0] has no lower or upper limit")]
    [InlineData(true, "has no upper limit")]
    public void AFactorWithoutARangeIsNamed(bool hasFloor, string words)
    {
        var model = new Unlimited(hasFloor);

        var refusal = Assert.Throws<ModelException>(() => model.SolveGlobally(new() { MaxThreads = 1 }));

        Assert.Contains(words, refusal.Message, StringComparison.Ordinal);
        Assert.Equal([0, 0], model.Price);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void ProgressClosesInOnTheOptimum(int threads)
    {
        var (model, minimum) = Hard();
        List<GlobalProgress> reports = [];
        var log = new StringWriter();
        var options = new GlobalOptions { MaxThreads = threads, Progress = new Handler(reports.Add), Log = log };

        var result = model.SolveGlobally(options);

        Proof.OfMinimum(minimum, result, model.Cost);
        Assert.True(result.Nodes > 64 && reports.Count > 5, $"{result.Nodes} nodes and {reports.Count} reports");
        Assert.Equal(reports.Select(report => report.Bound).Order(), reports.Select(report => report.Bound));
        Assert.Equal(result.Bound, reports[^1].Bound);
        Assert.Contains("100 products", log.ToString(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void TheNodeLimitKeepsThePointAndATrueBound(int threads)
    {
        var (model, minimum) = Hard();

        var result = model.SolveGlobally(new() { MaxThreads = threads, MaxNodes = 40 });

        Assert.Equal((GlobalStatus.NodeLimit, 40), (result.Status, result.Nodes));
        Assert.Equal(model.Cost(), result.Objective, 1e-9);
        Assert.InRange(result.Bound, 3 * minimum, minimum);
    }

    [Fact]
    public void CancellingKeepsThePointAndATrueBound()
    {
        var (model, minimum) = Hard();
        using var source = new CancellationTokenSource();

        var result = model.SolveGlobally(new() { Progress = new Handler(_ => source.Cancel()) }, source.Token);

        Assert.Equal(GlobalStatus.Cancelled, result.Status);
        Assert.Equal(model.Cost(), result.Objective, 1e-9);
        Assert.True(result.Bound <= minimum);
    }

    [Fact]
    public void NoTimeProvesNothing()
    {
        var result = new Field(area: 1).SolveGlobally(new() { TimeLimit = TimeSpan.Zero });

        Assert.Equal((GlobalStatus.TimeLimit, double.PositiveInfinity), (result.Status, result.Bound));
    }

    [Fact]
    public void AFaultInAHandlerReachesTheCallerAndFreesTheModel()
    {
        var (model, minimum) = Hard();
        var handler = new Handler(report => _ = report.Nodes > 40 ? throw new FormatException() : 0);

        Assert.Throws<FormatException>(() => model.SolveGlobally(new() { MaxThreads = 3, Progress = handler }));

        Assert.All(model.X, x => Assert.Equal(0, x));
        Proof.OfMinimum(minimum, model.SolveGlobally(), model.Cost);
    }

    [Fact]
    public void AnOptionOutOfRangeIsNamed()
    {
        (GlobalOptions, string)[] cases =
        [
            (new() { Gap = double.NaN }, "Gap"), (new() { MaxNodes = 0 }, "MaxNodes"),
            (new() { MaxThreads = 0 }, "MaxThreads"), (new() { TimeLimit = TimeSpan.MinValue }, "TimeLimit"),
        ];
        foreach (var (options, name) in cases)
            Assert.Throws<ArgumentOutOfRangeException>(name, () => new Field(area: 1).SolveGlobally(options));
    }

    internal sealed class Handler(Action<GlobalProgress> handle) : IProgress<GlobalProgress>
    {
        public void Report(GlobalProgress value) => handle(value);
    }
}
