namespace Biconvex.Dsl.Tests.Solving;

public class StartTests
{
    private static readonly SolveOptions Literally = new() { Start = StartFrom.Current };

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1)]
    [InlineData(1e9)]
    public void SeededFactorsMatchTheDatasSize(double unit)
    {
        var data = unit * Draw.Matrix(40, 30, seed: 1);
        var model = new Factors(data, rank: 5);
        model.Solve(new() { TimeLimit = TimeSpan.Zero });
        Assert.InRange((model.Left * model.Right).FrobeniusNorm() / data.FrobeniusNorm(), 0.5, 1.6);
    }

    [Fact]
    public void OnlyVariablesLeftAtZeroAreSeededAndOnlyOnce()
    {
        var model = new Frame { Width = 2 };
        var noTime = new SolveOptions { TimeLimit = TimeSpan.Zero };
        model.Solve(noTime);
        Assert.True(model is { Width: 2, Height: > 0 });
        model.Height = 0;
        model.Solve(noTime);
        Assert.Equal(0, model.Height);
    }

    [Fact]
    public void EscapesASaddle() =>
        Assert.Contains(Math.Round(new TwoCorners().Solve(Literally).Objective, 5), new[] { 1.0, 4 });

    [Fact]
    public void EscapesZeroFactors()
    {
        var data = Draw.Matrix(6, 5, seed: 2);
        Assert.Equal(data.Svd().S.Skip(1).Sum(Square), new Factors(data, rank: 1).Solve(Literally).Objective, 1e-6);
    }

    [Fact]
    public void EscapesAnInfeasibleStationaryPoint() =>
        Assert.Equal(1, new Hyperbola().Solve(Literally).Objective, 1e-5);

    [Fact]
    public void StaysAtALocalOptimum() => Assert.Equal(1, new TwoCorners { X = -1, Y = -1 }.Solve().Objective, 1e-9);

    [Fact]
    public void ListsTheDistinctOptimaBestFirst()
    {
        var result = new TwoCorners { X = -1, Y = -1 }.Solve(new() { Starts = 12 });
        Assert.Equal(4, result.Objective, 1e-6);
        Assert.Equal([4, 1], result.Optima.Select(optimum => Math.Round(optimum.Objective, 5)));
        Assert.Equal((12, 1), (result.Optima.Sum(optimum => optimum.Count), result.Optima[1].FirstStart));
    }

    [Theory]
    [InlineData(7)]
    [InlineData(20)]
    [InlineData(34)]
    public void ThreadsDoNotChangeTheResult(int seed)
    {
        var serial = new PlantedModel(new(seed));
        var parallel = new PlantedModel(new(seed));
        var first = serial.Solve(new() { Starts = 9, Seed = 3, MaxThreads = 1 });
        var second = parallel.Solve(new() { Starts = 9, Seed = 3, MaxThreads = 4 });
        Assert.Equal(serial.X.Concat(serial.Y), parallel.X.Concat(parallel.Y));
        Assert.Equal(first.Optima, second.Optima);
    }

    [Fact]
    public void ALaterStartDependsOnItsSeedAndIndexAlone()
    {
        static List<double> ThirdStart(double width, int starts, int seed)
        {
            List<double> path = [];
            var listener = new Listener(sweep => path.AddRange(sweep.Start == 3 ? [sweep.Objective] : []));
            new Frame { Width = width }.Solve(new() { Starts = starts, Seed = seed, Progress = listener });
            return path;
        }

        Assert.Equal(ThirdStart(width: 0, starts: 3, seed: 5), ThirdStart(width: 70, starts: 6, seed: 5));
        Assert.NotEqual(ThirdStart(width: 0, starts: 3, seed: 5), ThirdStart(width: 0, starts: 3, seed: 6));
    }

    [Fact]
    public void SolvingAgainIsShorterAndSeesNewData()
    {
        var model = new Frame();
        var cold = model.Solve();
        model.Area = 9.1;
        var warm = model.Solve();
        Assert.Equal(4 * Math.Sqrt(9.1), warm.Objective, 1e-5);
        Assert.InRange(warm.Sweeps, 1, cold.Sweeps - 1);
        Assert.Equal(0, model.Solve().Sweeps);
    }

    [Fact]
    public void MovingFarDropsWhatWasRemembered()
    {
        var used = new Frame();
        var fresh = new Frame { Width = 40, Height = 0.01 };
        used.Solve();
        used.Width = 40;
        used.Height = 0.01;
        Assert.Equal(
            fresh.Solve().History.Select(sweep => sweep.Objective),
            used.Solve().History.Select(sweep => sweep.Objective));
    }

    [Theory]
    [InlineData(SolveTarget.KktPoint)]
    [InlineData(SolveTarget.PartialOptimum)]
    public void AFeasibleStartThatIsAllHeldIsSolved(SolveTarget target) => Assert.True(
        new Frame { Width = 3, Height = 4 }.Solve(new() { Target = target, Hold = ["Width", "Height"] }).IsSolved);

    [Fact]
    public void AWarmSolveSurvivesAChangeOfScale()
    {
        var model = new Frame();
        model.Solve();
        model.Area = 9e12;
        Assert.Equal(12e6, model.Solve().Objective, 100.0);
    }
}
