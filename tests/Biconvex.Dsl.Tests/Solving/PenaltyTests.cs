namespace Biconvex.Dsl.Tests.Solving;

public class PenaltyTests
{
    private static readonly SolveOptions ToTheLetter =
        new() { Target = SolveTarget.PartialOptimum, Start = StartFrom.Current };

    [Theory]
    [InlineData(0.2)]
    [InlineData(0.9)]
    public void APartialOptimumStaysPut(double x)
    {
        var model = new AboveALine { X = x, Y = 1 - x };
        Assert.Equal(SolveStatus.PartialOptimum, model.Solve(ToTheLetter with { InitialPenalty = 3 }).Status);
        Assert.Equal(x, model.X, 1e-5);
    }

    [Theory]
    [InlineData(1, 3)]
    [InlineData(3, 75)]
    public void EachRoundEndsAtThePartialOptimumOfItsPenaltyFunction(int rounds, double rho)
    {
        var model = new OnlyTheOrigin { X = 2, Y = -1 };
        var result = model.Solve(ToTheLetter with { InitialPenalty = 3, PenaltyGrowth = 5, MaxPenaltyRounds = rounds });
        Assert.Equal((SolveStatus.IterationLimit, rounds, rho), (result.Status, result.PenaltyRounds, result.Penalty));
        Assert.Equal(-1 / (2 * rho + 1), model.X, 1e-5);
        Assert.Contains("MaxPenaltyRounds", result.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(SolveTarget.KktPoint)]
    [InlineData(SolveTarget.PartialOptimum)]
    public void APointWithoutMultipliersIsOnlyAPartialOptimum(SolveTarget target)
    {
        var model = new OnlyTheOrigin { X = 1, Y = 1 };
        Assert.Equal(SolveStatus.PartialOptimum, model.Solve(new() { Target = target }).Status);
        Assert.InRange(Math.Abs(model.X) + Math.Abs(model.Y), 0, 1e-3);
    }

    [Theory]
    [InlineData(SolveTarget.KktPoint)]
    [InlineData(SolveTarget.PartialOptimum)]
    public void TheRootPenaltyIsExactInOneRound(SolveTarget target)
    {
        var result = new OnlyTheOrigin { X = 0.4, Y = 0.3 }.Solve(
            new() { Target = target, InitialPenalty = 4, PenaltyExponent = 0.5 });
        Assert.Equal((true, 1), (result.IsSolved, result.PenaltyRounds));
    }

    [Theory]
    [InlineData(SolveTarget.KktPoint)]
    [InlineData(SolveTarget.PartialOptimum)]
    public void TheSquarePenaltyFallsShortByTheMultiplierOverTwiceRho(SolveTarget target)
    {
        var result = new Hyperbola { X = 0.5, Y = 1 }.Solve(
            new() { Target = target, InitialPenalty = 4, PenaltyExponent = 2, MaxPenaltyRounds = 1 });
        Assert.Equal(1 / 8.0, result.History[^1].MaxViolation, 1e-5);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(0.7)]
    [InlineData(1)]
    [InlineData(2)]
    public void EveryExponentReachesTheOptimumUntuned(double exponent)
    {
        var result = new Frame().Solve(new() { PenaltyExponent = exponent });
        Assert.True(result.IsSolved, result.Message);
        Assert.Equal(12, result.Objective, 1e-4);
    }

    [Theory]
    [InlineData(SolveTarget.KktPoint, 1)]
    [InlineData(SolveTarget.KktPoint, 0.5)]
    [InlineData(SolveTarget.PartialOptimum, 1)]
    [InlineData(SolveTarget.PartialOptimum, 0.5)]
    public void APenaltyFunctionThatIsUnboundedAtFirstIsRaised(SolveTarget target, double exponent)
    {
        var result = new Hyperbola { X = 0.5, Y = 1.5 }.Solve(
            new() { Target = target, InitialPenalty = 0.002, PenaltyExponent = exponent });
        Assert.True(result.IsSolved, result.Message);
        Assert.Equal(1, result.Objective, 1e-5);
        Assert.InRange(result.PenaltyRounds, 4, 20);
    }
}
