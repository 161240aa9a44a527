using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Methods;

namespace Biconvex.Dsl.Tests.Methods.Newton;

public class NewtonSmoothTests
{
    public static TheoryData<double, double, double> Units =>
        new()
        {
            { 1, 1, 1 },
            { 1e6, 1, 1 },
            { 1e-6, 1, 1 },
            { 1, 1e6, 1 },
            { 1, 1e-6, 1 },
            { 1, 1, 1e6 },
            { 1, 1, 1e-6 },
            { 1e-6, 1e6, 1e-6 },
        };

    [Fact]
    public void SolvesHs71() => Assert.Equal(17.0140173, NewtonRun.Solve(new Hs71()).Value(), 1e-6);

    [Fact]
    public void SolvesHs83ExactlyOnItsBounds()
    {
        var model = NewtonRun.Solve(new Hs83());
        Assert.Equal(-30665.53867, model.Value(), 1e-4);
        Assert.Equal((78, 33, 45), (model.X1, model.X2, model.X4));
    }

    [Fact]
    public void FollowsACurvedValley() => Assert.Equal(1, NewtonRun.Solve(new Valley()).Y, 1e-7);

    [Theory]
    [MemberData(nameof(Units))]
    public void UnitsChangeNeitherTheAnswerNorThePath(double length, double row, double volume)
    {
        var model = new Parcel(length, row, volume);
        var run = new NewtonRun(model).Solve();
        Assert.Equal(24, model.Length * length, 1e-7);
        Assert.Equal(144, run.Iterate.Multipliers[0] * row / volume, 1e-6);
        Assert.Equal(new NewtonRun(new Parcel()).Solve().Steps, run.Steps);
    }

    [Fact]
    public void LeavesASaddle() => Assert.Equal(0.19, NewtonRun.Solve(new Saddle()).Value(), 1e-10);

    [Fact]
    public void SolvesAProblemWithNoInterior()
    {
        Vector<double> a = Vector<double>.Build.Dense([1, -1, 2, -3]);
        Vector<double> b = Vector<double>.Build.Dense([-1, 2, -0.5, -1]);
        var model = NewtonRun.Solve(new Complementary(a, b));
        Assert.Equal(12.25, model.Distance(), 1e-8);
        Assert.Equal(0, Dot(model.X, model.Y));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(40)]
    public void FindsAnOptimumNearTheEdgeOfADomain(double spread)
    {
        var costs = Draw.Vector(8, seed: 1, high: spread);
        var expected = (-costs).PointwiseExp().Normalize(1);
        Assert.All(
            expected.Zip(NewtonRun.Solve(new Entropy(costs)).P), pair => Assert.Equal(pair.First, pair.Second, 1e-9));
    }

    [Fact]
    public void FindsAnOptimumOnTheEdgeOfADomain() => Assert.Equal(-1, NewtonRun.Solve(new Edge()).Value(), 1e-9);

    [Fact]
    public void FitsCountsWithAnEmptyRow()
    {
        var counts = Draw.Matrix(5, 4, seed: 1, high: 5).PointwiseFloor();
        counts.ClearRow(2);
        var model = NewtonRun.Solve(new Counts(counts));
        var expected = counts.RowSums().OuterProduct(counts.ColumnSums()) / Sum(counts);
        Assert.Equal(0, MaxAbs(model.U.OuterProduct(model.V) - expected), 1e-7);
    }

    [Fact]
    public void StepsDoNotGrowWithTheHorizon() =>
        Assert.InRange(
            new NewtonRun(new Tracking(1000)).Solve().Steps, 1, new NewtonRun(new Tracking(50)).Solve().Steps + 10);

    [Fact]
    public void AWarmStartTakesAFewSteps()
    {
        var before = new NewtonRun(new Tracking(100)).Solve();
        var model = new Tracking(100) { First = 1.02 };
        Assert.InRange(new NewtonRun(model, before.Iterate).Solve().Steps, 1, 4);
        Assert.Equal(NewtonRun.Solve(new Tracking(100) { First = 1.02 }).Cost(), model.Cost(), 1e-9);
    }

    [Fact]
    public void APlanIsKeptForAsLongAsItFits()
    {
        static NewtonPlan? Plan(Tracking model, NewtonPlan? previous) =>
            NewtonPlan.TryCreate(new Evaluator(Models.Bind(model)), 1_000_000, previous);
        var plan = Plan(new(20), null);
        Assert.Same(plan, Plan(new(20) { First = 3 }, plan));
        Assert.NotSame(plan, Plan(new(21), plan));
        Assert.Null(Plan(new(5000), plan));
    }
}
