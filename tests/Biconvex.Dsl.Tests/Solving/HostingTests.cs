using System.Globalization;
using System.Text.Json;

namespace Biconvex.Dsl.Tests.Solving;

public partial class HostingTests
{
    /// <summary>The generator cannot see that the delegate reads a variable.</summary>
    [BiconvexModel]
    public partial class Hidden
    {
        [Variable(Block = 1)] public double X = 1;
        [Variable(Block = 2)] public double Y = 2;

        public Dictionary<string, Func<double>> Readings { get; } = [];

        [Minimize] public double Cost() => Square(X - 5) + Square(Y - Readings["target"]());
    }

    [BiconvexModel]
    public partial class Undefined
    {
        [Variable(Block = 1, Upper = -1)] public double X = -1;
        [Variable(Block = 2)] public double Y;

        [Minimize] public double Cost() => Square(Y) - Math.Log(X + 0.5);
    }

    public static TheoryData<string, SolveOptions> BadOptions => new()
    {
        { "Target", new() { Target = (SolveTarget)7 } },
        { "InitialPenalty", new() { InitialPenalty = 0 } },
        { "PenaltyGrowth", new() { PenaltyGrowth = double.NaN } },
        { "PenaltyExponent", new() { PenaltyExponent = 1.5 } },
        { "FeasibilityTolerance", new() { FeasibilityTolerance = -1 } },
        { "OptimalityTolerance", new() { OptimalityTolerance = 0 } },
        { "MaxPenaltyRounds", new() { MaxPenaltyRounds = 0 } },
        { "MaxSweeps", new() { MaxSweeps = 0 } },
        { "TimeLimit", new() { TimeLimit = TimeSpan.FromSeconds(-1) } },
        { "StopAtObjective", new() { StopAtObjective = double.NaN } },
        { "Start", new() { Start = (StartFrom)(-1) } },
        { "Starts", new() { Starts = 0 } },
        { "MaxThreads", new() { MaxThreads = 0 } },
        { "CheckpointPath", new() { CheckpointPath = "" } },
        { "CheckpointInterval", new() { CheckpointInterval = TimeSpan.FromSeconds(-1) } },
    };

    [Theory]
    [MemberData(nameof(BadOptions))]
    public void ABadOptionIsNamed(string name, SolveOptions options) =>
        Assert.Equal(name, Assert.Throws<ArgumentOutOfRangeException>(() => new Frame().Solve(options)).ParamName);

    [Fact]
    public void AVariableHiddenInDataIsCaughtAndNothingIsLost()
    {
        var model = new Hidden();
        model.Readings["target"] = () => model.X;
        Assert.Contains("Cost", Assert.Throws<ModelException>(() => model.Solve()).Message, StringComparison.Ordinal);
        Assert.Equal((1, 2), (model.X, model.Y));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    public void AnExceptionFromTheProgressHandlerPassesThrough(int starts)
    {
        var model = new Frame { Width = 7, Height = 8 };
        Assert.Throws<FormatException>(
            () => model.Solve(new() { Starts = starts, Progress = new Listener(_ => throw new FormatException()) }));
        Assert.Equal((7, 8), (model.Width, model.Height));
        Assert.True(model.Solve().IsSolved);
    }

    [Fact]
    public void ABusyInstanceRefusesASecondSolve()
    {
        var model = new Frame();
        List<Exception?> errors = [];
        Assert.True(
            model.Solve(new()
            {
                Progress =
                new Listener(_ => errors.Add(Record.Exception(() => model.Solve())))
            }).IsSolved);
        Assert.NotEmpty(errors);
        Assert.All(
            errors,
            error => Assert.Contains(
                "already being solved",
                Assert.IsType<InvalidOperationException>(error).Message,
                StringComparison.Ordinal));
    }

    [Fact]
    public async Task SeparateInstancesSolveAtOnce()
    {
        var results = await Task.WhenAll(
            Enumerable.Range(1, 8).Select(side => Task.Run(() => new Frame { Area = side * side }.Solve())));
        Assert.Equal(
            Enumerable.Range(1, 8).Select(side => 4.0 * side),
            results.Select(result => Math.Round(result.Objective, 4)));
    }

    [Fact]
    public void ProgressMatchesTheHistory()
    {
        List<SolveProgress> reports = [];
        var result = new Frame().Solve(new() { Progress = new Listener(reports.Add) });
        Assert.Equal(result.History, reports);
        Assert.Equal(Enumerable.Range(1, result.Sweeps), reports.Select(report => report.Sweep));
    }

    [Fact]
    public void TheLogAndTheSummaryReadTheSameInAnyCulture()
    {
        var culture = CultureInfo.CurrentCulture;
        var log = new StringWriter();
        try
        {
            CultureInfo.CurrentCulture = new("") { NumberFormat = { NumberDecimalSeparator = "," } };
            var result = new Frame { Area = 2 }.Solve(new() { Log = log });
            Assert.Matches(@"^KktPoint: .*\s+objective  5\.6568", result.ToString());
            Assert.Matches(@"(?s)^2 variables in 2 blocks.* sweep  round.* 5\.6568.*KktPoint", log.ToString());
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    [Fact]
    public void AResultSerialisesAndItsHistoryComesBack()
    {
        var result = new Frame().Solve();
        var json = JsonDocument.Parse(JsonSerializer.Serialize(result)).RootElement;
        Assert.Equal(
            ("KktPoint", result.Objective),
            (json.GetProperty("Status").GetString(), json.GetProperty("Objective").GetDouble()));
        Assert.Equal(result.History, json.GetProperty("History").Deserialize<SolveProgress[]>());
    }

    [Fact]
    public void NumbersThatAreNotFiniteSerialise()
    {
        Assert.Contains(
            "\"Objective\":\"NaN\"", JsonSerializer.Serialize(new Undefined().Solve()), StringComparison.Ordinal);
        Assert.Contains(
            "\"-Infinity\"",
            JsonSerializer.Serialize(new[] { new SolveProgress { Objective = double.NegativeInfinity } }),
            StringComparison.Ordinal);
    }
}
