using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.ProbedPoint;

namespace Biconvex.Dsl.Tests.Optimality;

/// <summary>Every atom here has the weight 2.</summary>
public partial class AtomRowTests
{
    public enum Kind
    {
        Length,
        Largest,
        SumOfTwoLargest,
    }

    [BiconvexModel]
    public partial class OfVector(Kind kind, int count)
    {
        [Variable] public double[] X = new double[count];

        [Minimize]
        public double Cost() => 2 * kind switch
        {
            Kind.Length => Norm2(X),
            Kind.Largest => X.Max(),
            _ => SumLargest(X, 2),
        };
    }

    [BiconvexModel]
    public partial class OfMatrix
    {
        [Variable] public Matrix<double> X { get; } = Draw.Zeros(2, 2);

        [Minimize] public double Cost() => 2 * NuclearNorm(X);
    }

    [BiconvexModel]
    public partial class InBoth
    {
        [Variable] public double X, Y;

        [Minimize] public double Cost() => 2 * Math.Abs(X);
        [Constraint] public bool Near() => Math.Abs(Y) + X <= 1;
    }

    /// <summary>The gap of a subgradient y of f at x is f(x) − y·x.</summary>
    [Theory]
    [InlineData(Kind.Length, new[] { 3.0, 4 }, new[] { 1.0, 0 }, 2)]
    [InlineData(Kind.Largest, new[] { 1.0, 3 }, new[] { 0.5, 0.5 }, 1)]
    [InlineData(Kind.SumOfTwoLargest, new[] { -3.0, -4, -5 }, new[] { 1, 0.5, 0.5 }, 0.5)]
    [InlineData(Kind.SumOfTwoLargest, new[] { -3.0, -4, -5 }, new[] { 1.0, 0, 1 }, 1)]
    [InlineData(Kind.SumOfTwoLargest, new[] { -3.0, -4, -5 }, new[] { 1.0, 1, 0 }, 0)]
    public void TheRowsHoldTheWholeGapOfASubgradient(Kind kind, double[] point, double[] dual, double gap)
    {
        var program = Write(new(new OfVector(kind, point.Length), point), dual);
        AssertClose(2 * gap, GapOfRows(program));
        Assert.Equal(0, program.FixedGap);
    }

    /// <summary>The matrix is diag(3, 1), so f(x) is 4 and y·x is 2. The subgradient has other axes.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(1e-20)]
    public void WhatTheyMissOfOneThatIsAskewIsKept(double unit)
    {
        var program = Write(new(new OfMatrix(), 3 * unit, 0, 0, unit), [0.5, 0.1, 0.1, 0.5]);
        Assert.True(program.FixedGap > 0);
        AssertClose(2 * (4 - 2) * unit, program.FixedGap + GapOfRows(program));
    }

    /// <summary>Turning the subgradient of a length of 5 by δ costs 5 δ² / 2, and it may turn by 0.01.</summary>
    [Theory]
    [InlineData(1, 2.5, 0.02)]
    [InlineData(-1, 2.5, 0.02)]
    [InlineData(0, 0, 0)]
    [InlineData(double.PositiveInfinity, 0, 0)]
    public void ATurnIsScaledByTheAtomsWeight(double objectiveWeight, double regularisation, double range)
    {
        var program = Write(new(new OfVector(Kind.Length, 2), 3, 4), [0.6, 0.8], objectiveWeight);
        var turn = program.Rows[^1];
        Assert.Equal((regularisation, -range, range), (turn.DualRegularisation, turn.Lower, turn.Upper));
        AssertClose(-0.8, program.Along(turn, [0, 0, 0, 1]));
    }

    /// <summary>The shares of the largest entries must keep their sum. The value −7 outweighs every argument.</summary>
    [Fact]
    public void ASlideIsTiedToTheOthersAlongTheAxis()
    {
        var program = Write(new(new OfVector(Kind.SumOfTwoLargest, 3), -3, -4, -5), [1, 1, 0]);
        var slide = program.Rows[^1];
        Assert.Equal((-1, 7), (program.Along(slide, [0, 0, 0, 0, 1]), slide.Size));
    }

    /// <summary>The constraint comes first, and then two pieces for each atom.</summary>
    [Fact]
    public void TheObjectivesRowsAreToldFromTheConstraints() =>
        Assert.Equal(1..3, new ProbedPoint(new InBoth()).Expand().Program.ObjectiveRows);

    /// <summary>
    /// At (−5, 0) the rows are the pieces −x and x, and the turns along x and y. A subgradient that has turned to
    /// (−1, −¾) is drawn back to the unit circle. That moves it by 0.2, or by 0.1 if half its weight is gone.
    /// </summary>
    [Theory]
    [InlineData(1, new[] { 2, 0, 0, -1.5 }, -0.8, -0.6, 0.2)]
    [InlineData(-1, new[] { 2, 0, 0, -1.5 }, -0.8, -0.6, 0.2)]
    [InlineData(1, new[] { 1, 0, 0, -0.75 }, -0.8, -0.6, 0.1)]
    [InlineData(1, new[] { 1.5, 0.5, 0, 0 }, -0.5, 0, 0)]
    [InlineData(1, new[] { 0.0, 0, 0, 0 }, -1, 0, 0)]
    public void MultipliersAreReadBackAsASubgradient(
        double objectiveWeight, double[] multipliers, double x, double y, double overshoot)
    {
        var probe = new ProbedPoint(new OfVector(Kind.Length, 2), -5, 0);
        double[] dual = [-1, 0];
        var program = Write(probe, dual, objectiveWeight);
        AssertClose(overshoot, new AtomSubgradients(probe.Evaluator, program).Update(0, multipliers, dual));
        AssertClose(x, dual[0]);
        AssertClose(y, dual[1]);
    }

    private static double GapOfRows(LocalProgram program) => program.Rows.ToArray().Sum(row => row.Gap(row.Multiplier));

    private static LocalProgram Write(ProbedPoint probe, double[] dual, double objectiveWeight = 1)
    {
        var problem = probe.Problem;
        var program = new LocalProgram(
            probe.Evaluator, problem.VariableCount + problem.AtomCalls.Length + AtomRows.AxisCount(problem));
        program.ClearRows();
        _ = probe.Feasibility.Sizes;
        probe.Evaluator.Pullback(objectiveWeight, []);
        new AtomRows(probe.Feasibility, program, new OutputGradients(probe.Evaluator).Of).Write(dual);
        return program;
    }
}
