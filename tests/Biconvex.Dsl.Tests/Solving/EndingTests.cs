namespace Biconvex.Dsl.Tests.Solving;

public partial class EndingTests
{
    [BiconvexModel]
    public partial class Conflict
    {
        [Variable(Block = 1, Lower = 0)] public double X;
        [Variable(Block = 2, Lower = 0)] public double Y;

        [Minimize] public double Cost() => X + 2 * Y;
        [Constraint] public bool Large() => X * Y >= 10;
        [Constraint] public bool Small() => X + Y <= 3;
        [Constraint] public bool Harmless() => X <= 50;
    }

    [BiconvexModel]
    public partial class Slide(double limit)
    {
        [Variable(Block = 1)] public double Far = 1;
        [Variable(Block = 2)] public double Near = 1;

        [Minimize] public double Cost() => Square(Near - 2) - Far;
        [Constraint] public bool Limit() => Far + Near <= limit;
    }

    [BiconvexModel]
    public partial class Valley
    {
        [Variable(Block = 1)] public double X = 1;
        [Variable(Block = 2)] public double Y = 2;

        [Minimize] public double Cost() => Square(X - Y) - X;
    }

    [BiconvexModel]
    public partial class Barrier(double floor)
    {
        [Variable(Block = 1)] public double X = -40;
        [Variable(Block = 2)] public double Y = 3;

        [Minimize] public double Cost() => Square(Y) - Math.Log(X - floor) - Math.Log(101 - X);
    }

    [BiconvexModel]
    public partial class Fading(double logarithm)
    {
        [Variable(Block = 1, Lower = 1)] public double X = 2;
        [Variable(Block = 2)] public double Y = 3;

        [Minimize] public double Cost() => Square(Y - 1) + QuadOverLin(1, X) - logarithm * Math.Log(X);
    }

    /// <summary>Far enough down its slope, the difference between its rows is lost in rounding.</summary>
    [BiconvexModel]
    public partial class Parallels
    {
        [Variable(Block = 1)] public double X;
        [Variable(Block = 2)] public double Y;

        [Minimize] public double Cost() => X + Y;
        [Constraint] public bool Both() => X - Y == 1 && X - Y == 2;
    }

    private static Factors Slow() => new(Draw.Matrix(30, 20, seed: 1), rank: 4);

    [Theory]
    [InlineData(SolveTarget.KktPoint)]
    [InlineData(SolveTarget.PartialOptimum)]
    public void ConflictingConstraintsAreNamed(SolveTarget target)
    {
        var result = new Conflict().Solve(new() { Target = target });
        Assert.Equal(SolveStatus.LocallyInfeasible, result.Status);
        Assert.Matches("Large|Small", result.Message);
        Assert.DoesNotContain("Harmless", result.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(SolveTarget.KktPoint)]
    [InlineData(SolveTarget.PartialOptimum)]
    public void ARunawayVariableIsNamed(SolveTarget target)
    {
        var model = new Slide(double.PositiveInfinity);
        var result = model.Solve(new() { Target = target });
        Assert.Equal(SolveStatus.Unbounded, result.Status);
        Assert.Contains("Far runs", result.Message, StringComparison.Ordinal);
        Assert.Equal(model.Cost(), result.Objective);
    }

    [Fact]
    public void GrowingTermsDoNotPassForStationary() =>
        Assert.Equal(SolveStatus.Unbounded, new Valley().Solve().Status);

    [Fact]
    public void AModelUnboundedOnlyJointlyIsUnbounded() =>
        Assert.Equal(SolveStatus.Unbounded, new AboveALine { X = 0.3, Y = 0.7 }.Solve().Status);

    [Fact]
    public void RunningAwayDoesNotHideAConflict() =>
        Assert.Equal(SolveStatus.LocallyInfeasible, new Parallels().Solve().Status);

    [Fact]
    public void ALogarithmIsUnbounded() => Assert.Equal(SolveStatus.Unbounded, new Fading(logarithm: 1).Solve().Status);

    [Fact]
    public void AnInfimumThatIsNotAttainedIsNotUnbounded()
    {
        var result = new Fading(logarithm: 0).Solve();
        Assert.NotEqual(SolveStatus.Unbounded, result.Status);
        Assert.InRange(result.Objective, 0, 1e-6);
    }

    [Fact]
    public void AFarOptimumIsNotTakenForUnbounded()
    {
        var result = new Slide(1e11).Solve();
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(-1e11, result.Objective, 10.0);
    }

    [Fact]
    public void AStartOutsideTheAtomsDomainIsMovedInside()
    {
        var model = new Barrier(floor: 100);
        Assert.Equal(SolveStatus.KktPoint, model.Solve().Status);
        Assert.Equal(100.5, model.X, 1e-5);
    }

    [Fact]
    public void AnEmptyDomainIsReported()
    {
        var result = new Barrier(floor: 102).Solve();
        Assert.Equal(SolveStatus.LocallyInfeasible, result.Status);
        Assert.Contains("Cost", result.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void TheSweepLimitLeavesTheBestPointAndSolvingAgainContinues()
    {
        var model = Slow();
        var first = model.Solve(new() { MaxSweeps = 3 });
        Assert.Equal((SolveStatus.IterationLimit, 3), (first.Status, first.Sweeps));
        Assert.Equal(first.History.Min(sweep => sweep.Objective), model.Misfit(), 1e-8);
        Assert.InRange(model.Solve(new() { MaxSweeps = 1 }).Objective, 0, first.Objective);
    }

    [Fact]
    public void StopsAtTheTargetWithTheUsersSign()
    {
        var model = new TwoCorners { X = 0.1, Y = 0.2 };
        var result = model.Solve(new() { StopAtObjective = 0.03 });
        Assert.Equal(SolveStatus.TargetReached, result.Status);
        Assert.InRange(model.Product(), 0.03, 4);
    }

    [Fact]
    public void AStartAtTheTargetTakesNoSweep()
    {
        var result = new Frame { Width = 3, Height = 4 }.Solve(new() { StopAtObjective = 17 });
        Assert.Equal((SolveStatus.TargetReached, 0, 16), (result.Status, result.Sweeps, result.Objective));
    }

    [Fact]
    public void AnInfeasiblePointIsNeverAtTheTarget() =>
        Assert.Equal(
            SolveStatus.KktPoint, new Frame { Width = 1, Height = 1 }.Solve(new() { StopAtObjective = 11 }).Status);

    [Theory]
    [InlineData(1)]
    [InlineData(int.MaxValue)]
    public void CancellingStopsAtOnceWithoutAnException(int starts)
    {
        using var source = new CancellationTokenSource();
        var model = Slow();
        var result = model.Solve(
            new() { Starts = starts, Progress = new Listener(sweep => { if (sweep.Sweep == 2) source.Cancel(); }) },
            source.Token);
        Assert.Equal(SolveStatus.Cancelled, result.Status);
        Assert.InRange(result.Sweeps, 1, 3);
        Assert.Equal(model.Misfit(), result.Objective, 1e-8);
    }

    [Fact]
    public void WithNoTimeTheStartIsReturned()
    {
        var model = new Frame { Width = 3, Height = 4 };
        Assert.Equal(SolveStatus.TimeLimit, model.Solve(new() { TimeLimit = TimeSpan.Zero }).Status);
        Assert.Equal((3, 4), (model.Width, model.Height));
    }

    [Fact]
    public void NoEndingIsWorseThanAFeasibleStart()
    {
        for (var seed = 0; seed < 30; seed++)
        {
            var program = new PlantedProgram(seed);
            var model = PlantedModel.At(program, program.Point);
            var before = model.Cost();
            var result = model.Solve(new() { MaxSweeps = seed % 3 == 0 ? 3 : 1000 });
            Assert.True(
                result.Objective <= before + 1e-7 * program.ObjectiveUnit,
                $"Seed {seed} went from {before} to {result.Objective}.");
        }
    }
}
