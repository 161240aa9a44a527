using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.ProbedPoint;
using static Biconvex.Dsl.Tests.Optimality.TinyModels;

namespace Biconvex.Dsl.Tests.Optimality;

/// <summary>Steps and predicted gradients are given by hand, and compared with the true gradient.</summary>
public partial class StepEndTests
{
    private const double Infinity = double.PositiveInfinity;

    [BiconvexModel]
    public partial class SquaredSum
    {
        [Variable] public double[] X = new double[2];

        [Minimize] public double Cost() => Square(X.Sum());
    }

    /// <summary>The slope is 4. The step ends at 9, which is also how far X is taken to go without a bound.</summary>
    [Theory]
    [InlineData(4, Infinity, 1e-9, true, false)]
    [InlineData(4.001, Infinity, 1e-9, true, true)]
    [InlineData(4.02, Infinity, 1e-9, false, false)]
    [InlineData(4.05, Infinity, 1e-9, false, true)]
    [InlineData(5, Infinity, 8, true, true)]
    [InlineData(5, Infinity, 10, true, false)]
    [InlineData(5, 2, 1.5, true, true)]
    [InlineData(5, 2, 3, true, false)]
    [InlineData(100, Infinity, 40, true, false)]
    public void AnErrorRefutesIfItIsRealAndCouldHideAGain(
        double predicted, double room, double allowance, bool hasFactor, bool refutes)
    {
        var probe = new ProbedPoint(new Plane(4, 0), 8, 0) { HasFactor = hasFactor };
        Assert.Equal(refutes ? [9, 0] : null, End(probe, [1, 0], [predicted, 0], allowance, room));
    }

    /// <summary>At ±10⁶ the derivative of (x + y)² has a rounding error of 1.4 × 10⁻⁸.</summary>
    [Theory]
    [InlineData(1e-9, false)]
    [InlineData(1e-7, true)]
    public void RoundingAtTheEndIsNoError(double difference, bool refutes) =>
        Assert.Equal(refutes, End(new(new SquaredSum()), [1e6 + difference, -1e6], [0, 0]) is not null);

    [Fact]
    public void AProximalTermIsPartOfTheGradient()
    {
        var probe = new ProbedPoint(new Plane(4, 0), 8, 0);
        var subproblem = probe.Penalised() with { Proximal = [2, 0], Centre = [6, 0] };
        Assert.Null(End(probe, [1, 0], [4 + 2 * (9 - 6), 0], subproblem: subproblem));
    }

    /// <summary>Without a factor, an error of 1 in 1004 is too small to count.</summary>
    [Fact]
    public void SoIsAPeersDerivativeWithItsTerms() => Assert.Null(End(
        new(new Plane(4, 0), 8, 0) { HasFactor = false, Peers = new ScriptedPeer { Derivative = 1000 } },
        [1, 0],
        [1005, 0]));

    [Fact]
    public void WithoutAStepNothingIsPredicted() => Assert.Null(End(new(new Plane(4, 0), 8, 0), [0, 0], [0, 0]));

    [Fact]
    public void AStepOutOfTheDomainIsHalvedEightTimesAtMost()
    {
        Assert.Equal([1.01 - 1.0 / 128], End(new(new LogBarrier(1), 1.01), [-1], [0])!);
        Assert.Null(End(new(new LogBarrier(1), 1.001), [-1], [0]));
    }

    private static double[]? End(
        ProbedPoint probe,
        double[] step,
        double[] predicted,
        double allowance = 1e-12,
        double room = Infinity,
        Subproblem? subproblem = null)
    {
        var program = new LocalProgram(probe.Evaluator, step.Length);
        Array.Fill(program.Below, room);
        Array.Fill(program.Above, Infinity);
        _ = probe.Feasibility.Sizes;
        return new StepEnd(probe.Feasibility, program, probe.Peers, probe.HasFactor, Tolerance)
            .FindIfMispredicted(new(Flaw.None, probe.Iterate) { Allowance = allowance }, subproblem, step, predicted);
    }
}
