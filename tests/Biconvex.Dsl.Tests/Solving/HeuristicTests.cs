using Biconvex.Dsl.Methods.BlockDescent;
using Biconvex.Dsl.Methods.Newton;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Tests.Solving;

/// <summary>Each heuristic earns its place on a model that ends worse, or takes far more sweeps, without it.</summary>
public class HeuristicTests
{
    private static readonly SolverSettings Usual = SolverSettings.Default;

    [Fact]
    public void SecondOrderCorrectionsFollowCurvedRows() =>
        AssertSavesSweeps(() => new RandomPooling(100), Newton(new() { MaxCorrections = 0 }));

    [Fact]
    public void RescalingKeepsUpWithVariablesThatGrow() =>
        AssertSavesSweeps(() => new FarProduct(1e8), Newton(new() { RescaleGrowth = double.MaxValue }));

    [Fact]
    public void LooserCentringEndsADrift() =>
        AssertSavesSweeps(() => new FarProduct(1e2), Newton(new() { StepsToSettle = int.MaxValue }));

    [Fact]
    public void ABarrierRestartFindsALostPath()
    {
        static bool IsSolved(int seed, SolverSettings settings) =>
            Models.Solve(new RandomPooling(seed), settings).Status == SolveStatus.KktPoint;

        // Which network loses its path depends on rounding, so any of these will do.
        var without = Newton(new() { MaxRestarts = 0 });
        Assert.Contains(Enumerable.Range(300, 500), seed => !IsSolved(seed, without) && IsSolved(seed, Usual));
    }

    [Fact]
    public void AJointRetryFindsCommonMultipliers() =>
        AssertEndsBetter(SolveStatus.KktPoint, () => new FarProduct(1e6), Usual with { RetriesJointly = false });

    [Fact]
    public void ARetryByBlocksEarnsAPartialOptimum() =>
        AssertEndsBetter(
            SolveStatus.PartialOptimum,
            () => new RandomFeedback(90),
            Usual with { RetriesJointly = false, RetriesByBlocks = false },
            Usual with { RetriesJointly = false });

    [Fact]
    public void StartsThatAreHeldCloseReachOtherOptima()
    {
        double Profit(SolverSettings settings) =>
            Models.Solve(new RandomPooling(440), settings, new() { Starts = 2 }).Objective;
        Assert.True(Profit(Usual) > Profit(Usual with { HoldsEvenStartsClose = false }) + 1);
    }

    [Fact]
    public void ExtrapolationSpeedsUpSweeps() =>
        AssertSavesSweeps(
            () => new RandomFactors(Draw.Matrix(60, 40, seed: 30), 8, floor: 0),
            Sweeps(new() { Extrapolates = false }));

    [Fact]
    public void BalancingEvensOutALopsidedStart() => AssertSavesSweeps(
        () =>
        {
            var model = new Evaluation.HuberWithGaps(60, 40);
            model.V.Multiply(100, model.V);
            return model;
        },
        Sweeps(new() { Balances = false }));

    [Fact]
    public void JointStepsTakeOverFromSlowSweeps() =>
        AssertSavesSweeps(
            () => new RandomFactors(
                Matrix<double>.Build.DenseDiagonal(60, 40, i => Math.Pow(0.2, i)), 9, floor: double.NegativeInfinity),
            Sweeps(new() { SlowdownWindow = int.MaxValue, SlowdownWindowWithBounds = int.MaxValue }));

    [Fact]
    public void AnOverdueCheckEndsSweepsThatGainNothing() =>
        AssertSavesSweeps(
            () => new Evaluation.FourWaySquares(8, 6),
            Sweeps(new() { FirstOverdueCheck = int.MaxValue }));

    [Fact]
    public void AnotherStartFindsAFeasiblePoint()
    {
        static bool IsFeasible(int seed, SolverSettings settings) =>
            Models.Solve(new RandomFeedback(seed), settings).MaxViolation < 1e-6;

        // Which plant needs it depends on rounding, so any of a few will do.
        int[] seeds = [15, 20, 23, 8];
        Assert.Contains(seeds, seed => !IsFeasible(seed, Usual with { MaxRestarts = 0 }) && IsFeasible(seed, Usual));
    }

    private static SolverSettings Newton(NewtonSettings newton) => Usual with { Methods = new() { Newton = newton } };

    private static SolverSettings Sweeps(BlockDescentSettings sweeps) =>
        Usual with { Methods = new() { BlockDescent = sweeps } };

    private static void AssertSavesSweeps(Func<object> create, SolverSettings without)
    {
        var usual = Models.Solve(create(), Usual);
        var other = Models.Solve(create(), without);
        Assert.Equal(SolveStatus.KktPoint, usual.Status);
        Assert.True(other.Sweeps > 1.4 * usual.Sweeps, $"{usual.Sweeps} sweeps with it, and {other.Sweeps} without.");
    }

    private static void AssertEndsBetter(
        SolveStatus status, Func<object> create, SolverSettings without, SolverSettings? with = null)
    {
        Assert.Equal(status, Models.Solve(create(), with ?? Usual).Status);
        Assert.NotEqual(status, Models.Solve(create(), without).Status);
    }
}
