using System.Text.Json;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Tests.Solving;

/// <summary>What a solve reports when it is cut off in the middle of its work.</summary>
public partial class InterruptedSolveTests
{
    private static readonly CancellationToken Cancelled = new(canceled: true);

    [BiconvexModel]
    public partial class Portfolio(Matrix<double> covariance)
    {
        [Variable(Block = 1)] public Vector<double> Shares { get; } = Draw.Zeros(covariance.RowCount);

        [Minimize] public double Risk() => QuadForm(Shares, covariance);
        [Constraint] public bool Invested() => Shares.Sum() == 1;
    }

    [BiconvexModel]
    public partial class Spectrum(int order, double least)
    {
        private readonly Matrix<double> _fixed = Draw.Matrix(order, order, seed: 1, low: -1);
        private readonly Matrix<double> _moving = Draw.Matrix(order, order, seed: 2, low: -1);

        [Variable(Block = 1)] public double T = 3;

        [Minimize] public double Largest() => MaxEigenvalue(_fixed + T * _moving);
        [Constraint] public bool Floor() => 2 * T >= 2 * least;
    }

    [Theory]
    [InlineData(SolveStatus.Cancelled)]
    [InlineData(SolveStatus.TimeLimit)]
    public void AStopWhileDataIsReadLeavesTheVariablesAndClaimsNothing(SolveStatus status)
    {
        var model = new Portfolio(Matrix<double>.Build.Dense(2500, 2500, (i, j) => i == j ? 2 : 1));
        var result = status == SolveStatus.Cancelled
            ? model.Solve(null, Cancelled)
            : model.Solve(new() { TimeLimit = TimeSpan.Zero });

        Assert.Equal(status, result.Status);
        Assert.Equal(0, SumAbs(model.Shares));
        Assert.Equal(double.NaN, result.Objective);
        Assert.Contains("untouched", result.Message);
        Assert.Contains(nameof(double.NaN), JsonSerializer.Serialize(result));

        var certificate = result.Certificate;
        Assert.False(certificate.IsFeasible || certificate.IsPartialOptimum || certificate.IsKkt);
        Assert.StartsWith("Nothing was checked", certificate.ToString());
        var refusal = Assert.Throws<InvalidOperationException>(() => certificate.Multipliers(nameof(model.Invested)));
        Assert.StartsWith("Nothing was checked", refusal.Message);
    }

    [Fact]
    public void ASmallModelStillEvaluatesItsStart()
    {
        var model = new Spectrum(order: 20, least: 1);
        var result = model.Solve(null, Cancelled);
        Assert.Equal(SolveStatus.Cancelled, result.Status);
        Assert.Equal(model.Largest(), result.Objective, 1e-10);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void AStopWhileTheStartIsEvaluatedLeavesTheVariables(int starts)
    {
        var model = new Spectrum(order: 800, least: 5);
        var result = model.Solve(new() { Starts = starts }, Cancelled);
        Assert.Equal(SolveStatus.Cancelled, result.Status);
        Assert.Equal(double.NaN, result.Objective);
        Assert.Equal(3, model.T);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 4)]
    [InlineData(500, 1)]
    [InlineData(500, 4)]
    public void AStopInsideAMethodKeepsItsProgressAndASecondSolveGoesOn(double least, int sweep)
    {
        var model = new Spectrum(order: 5, least);
        var before = model.Floor() ? model.Largest() : double.PositiveInfinity;
        using var source = new CancellationTokenSource();
        using var log = new LongWorkAtSweep(sweep, source);
        var result = model.Solve(new() { Log = log }, source.Token);

        Assert.True(log.WasCutOff);
        Assert.Equal(SolveStatus.Cancelled, result.Status);
        Assert.Equal(sweep, result.Sweeps);
        Assert.Equal(model.Largest(), result.Objective, 1e-10);
        Assert.Equal(model.Floor(), result.Certificate.IsFeasible);
        var feasible = result.History.Where(step => step.MaxViolation == 0).Select(step => step.Objective);
        var best = feasible.Append(before).Min();
        Assert.Equal(double.IsFinite(best) ? best : result.History[^1].Objective, result.Objective, 1e-10);

        Assert.True(model.Solve().IsSolved);
        Assert.Equal(least, model.T, 1e-5 * least);
    }

    [Fact]
    public void AProgressHandlerIsNotCutOff()
    {
        using var source = new CancellationTokenSource();
        var hasFinished = false;
        var handler = new Handler(() =>
        {
            CancelAndWorkLong(source);
            hasFinished = true;
        });
        var result = new Spectrum(order: 5, least: 1).Solve(new() { Progress = handler }, source.Token);
        Assert.Equal(SolveStatus.Cancelled, result.Status);
        Assert.True(hasFinished);
    }

    private static void CancelAndWorkLong(CancellationTokenSource source)
    {
        source.Cancel();
        Deadline.Poll(int.MaxValue);
        Deadline.Poll(int.MaxValue);
    }

    /// <summary>A log is written from inside the method, so it can stand for a long factorisation there.</summary>
    private sealed class LongWorkAtSweep(int sweep, CancellationTokenSource source) : StringWriter
    {
        public bool WasCutOff { get; private set; }

        public override void WriteLine(string? value)
        {
            if (value?.StartsWith($"{sweep,6} ", StringComparison.Ordinal) != true)
                return;
            WasCutOff = true;
            CancelAndWorkLong(source);
            WasCutOff = false;
        }
    }

    private sealed class Handler(Action action) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => action();
    }
}
