using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.ProbedPoint;
using static Biconvex.Dsl.Tests.Optimality.TinyModels;

namespace Biconvex.Dsl.Tests.Optimality;

/// <summary>What <see cref="CheckScales"/> makes of programs that are written by hand.</summary>
public partial class AllowanceTests
{
    private const double Epsilon = 1.0 / (1L << 52), Rounding = 16 * Epsilon;

    [BiconvexModel]
    public partial class SquaredFit(Matrix<double> data)
    {
        [Variable(Block = 1)] public double Stiff, X, Y;
        [Variable(Block = 1)] public Matrix<double> U { get; } = Draw.Zeros(2, 1);
        [Variable(Block = 2)] public Matrix<double> V { get; } = Draw.Zeros(1, 2);

        [Minimize] public double Cost() => SumSquares(data - U * V) + 1e30 * Square(Stiff);
        [Constraint] public bool Close() => Square(X - Y) <= 1;
    }

    [BiconvexModel]
    public partial class RobustFit(Matrix<double> data)
    {
        [Variable(Block = 1)] public double Stiff, X, Y;
        [Variable(Block = 1)] public Matrix<double> U { get; } = Draw.Zeros(2, 1);
        [Variable(Block = 2)] public Matrix<double> V { get; } = Draw.Zeros(1, 2);

        [Minimize] public double Cost() => Sum(Huber(data - U * V, 1)) + 1e30 * Square(Stiff);
        [Constraint] public bool Close() => Square(X - Y) <= 1;
    }

    /// <summary>At (1, 1) the terms of 2x − 3y come to 5, and so does its linear part.</summary>
    [Theory]
    [InlineData(-1, 0, 1e-6, false)]
    [InlineData(1e3, 0, 10e-6, false)]
    [InlineData(1e3, 4, 14e-6, false)]
    [InlineData(1e20, 0, 1e-6 * (10 + 1e20 * Rounding), false)]
    [InlineData(1e-12, 0, 1e-18, false)]
    [InlineData(Rounding, 0, (5 + 1e-6) * Rounding, true)]
    [InlineData(0, 0, 5 * Rounding, true)]
    public void ItIsAShareOfTheValueOrOfWhatVariesPlusRounding(
        double value, double curvature, double allowance, bool reliesOnRounding)
    {
        var (scales, program) = Measure(new(new Plane(2, -3), 1, 1));
        program.Curvature[0] = curvature;
        scales.Complete(value, 1, []);
        AssertClose(allowance, program.Allowance);
        Assert.Equal(reliesOnRounding, scales.ReliesOnRounding);
    }

    /// <summary>The objective weighs 7: its value 1, its terms 5, and the slope 2 over the row's reach of ½.</summary>
    [Theory]
    [InlineData(6.9e9, false)]
    [InlineData(7.1e9, true)]
    [InlineData(-7.1e9, true)]
    public void MultipliersMayOutweighTheObjectiveABillionTimes(double weight, bool isSwamped)
    {
        var (scales, program) = Measure(new(new Plane(2, -3), 1, 1));

        // The rows of an earlier program must leave nothing behind.
        foreach (var size in (double[])[4000, 4])
        {
            program.ClearRows();
            program.AddEntry(0, -8);
            program.AddEntry(1, 0);
            program.AddRow(new() { Multiplier = weight / 4, Size = size });
            program.AddRow(new() { Size = double.PositiveInfinity });
            scales.Complete(-1, 1, []);
        }
        Assert.Equal(isSwamped, scales.IsSwamped);
        AssertClose(2 * Math.Abs(weight), program.Terms[0]);
    }

    [Fact]
    public void NothingOutweighsAnObjectiveThatIsNotThere() => Assert.False(IsSwamped(new(new Plane(0, 0)), 1, false));

    /// <summary>At (1, 1 + 32 ε) each derivative of (x − y)² is ±64 ε, with terms of 4 and so 64 ε of error.</summary>
    [Theory]
    [InlineData(false, 8)]
    [InlineData(true, 256 * Epsilon)]
    public void CurvatureThatIsDistrustedAddsOnlyItsRoundingToTheWeight(bool distrusts, double weight)
    {
        Assert.False(IsSwamped(new(new Trough(), 1, 1 + 32 * Epsilon), 0.99e9 * weight, distrusts));
        Assert.True(IsSwamped(new(new Trough(), 1, 1 + 32 * Epsilon), 1.01e9 * weight, distrusts));
    }

    /// <summary>The scale is 8 and the largest variable 4. Y has no terms, and its row reaches ½.</summary>
    [Theory]
    [InlineData(0, false, 16)]
    [InlineData(2, false, 4)]
    [InlineData(2e30, false, 4e15)]
    [InlineData(2e30, true, 2e6)]
    public void ADerivativeWithoutTermsHasTheScaleOfItsCurvatureOrItsRows(double curvature, bool distrusts, double size)
    {
        var (scales, program) = Measure(new(new Plane(2, 0), 4, 0), distrusts);
        program.Curvature[1] = curvature;
        program.AddEntry(1, 2);
        program.AddRow(new() { Size = 1 });
        scales.Complete(8, 1, []);
        AssertClose(size, program.Terms[1]);
    }

    /// <summary>The stiff variable's floor is √(2 × 10³⁰ × scale) if that is trusted, and else 10⁶ × scale.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void OnlyALossOfSquaresIsTrustedToKeepItsCurvature(bool isSquared)
    {
        var data = Draw.Matrix(2, 2, seed: 1);
        var probe = new ProbedPoint(isSquared ? new SquaredFit(data) : new RobustFit(data), 0, 0, 0, 1, 1, 1, 1);
        probe.JudgeGain();
        Assert.NotEmpty(probe.Problem.Terms);
        Assert.Equal(isSquared, probe.Gain.Program.Terms[0] > 1e12);
    }

    /// <summary>The row's derivative 2 (x − y) vanishes at (5, 5), and its terms come to 20.</summary>
    [Fact]
    public void BesideAFitTheTermsInsideARowCountToo()
    {
        var (scales, program) = Measure(new(new SquaredFit(Draw.Zeros(2, 2)), 0, 5, 5), multipliers: [3]);
        program.AddRow(new());
        scales.Complete(0, 1, [3]);
        AssertClose(60, program.Terms[1]);
    }

    /// <summary>At an exact fit the derivatives vanish, and their terms do not.</summary>
    [Fact]
    public void DistrustLeavesAFitItsTerms()
    {
        var probe = new ProbedPoint(new SquaredFit(Draw.Zeros(2, 2) + 1), 0, 0, 0, 1, 1, 1, 1);
        var (scales, program) = Measure(probe, distrusts: true);
        program.AddRow(new());
        scales.Complete(0, 1, [0]);
        Assert.All(program.Terms[3..], terms => Assert.True(terms >= 4));
    }

    [Fact]
    public void AnInfiniteDerivativeIsNoMeasureOfAnything()
    {
        var probe = new ProbedPoint(new Entropies(), 0, 1, 1);
        Assert.InRange(probe.JudgeGain().ObjectiveSize, 2, 4);
        Assert.True(double.IsFinite(probe.Gain.Program.Terms[0]));
        Assert.Equal(0, probe.Gain.Program.Curvature[0]);
    }

    /// <summary>Doubles near 1000 are 10⁻¹³ apart.</summary>
    [Theory]
    [InlineData(1e-9, true)]
    [InlineData(1e-6, false)]
    public void APointIsBesideAnEdgeIfItsDistanceHasFewDigits(double distance, bool isBeside) =>
        Assert.Equal(isBeside, new ProbedPoint(new LogBarrier(1000), 1000 + distance).JudgeGain().IsBesideEdge);

    private static bool IsSwamped(ProbedPoint probe, double multiplier, bool distrusts)
    {
        var (scales, program) = Measure(probe, distrusts);
        program.AddRow(new() { Multiplier = multiplier, Size = 1 });
        scales.Complete(0, 1, []);
        return scales.IsSwamped;
    }

    private static (CheckScales Scales, LocalProgram Program) Measure(
        ProbedPoint probe, bool distrusts = false, double[]? multipliers = null)
    {
        var program = new LocalProgram(probe.Evaluator, probe.Problem.VariableCount);
        var scales = new CheckScales(probe.Evaluator, program, Tolerance) { DistrustsCurvature = distrusts };
        program.ClearRows();
        _ = probe.Feasibility.Sizes;
        scales.MeasureObjective(1);
        probe.Evaluator.Pullback(1, multipliers);
        return (scales, program);
    }
}
