namespace Biconvex.Dsl.Tests.Solving;

/// <summary>Starts at another scale than the optimum's.</summary>
public partial class FarStartTests
{
    [BiconvexModel]
    public partial class Capped
    {
        [Variable(Lower = 0, Upper = 1)] public double X;

        [Maximize] public double Gain() => X;
    }

    [BiconvexModel]
    public partial class Parabola(double curvature)
    {
        [Variable] public double X;

        [Minimize] public double Cost() => curvature * Square(X) - 2 * X;
    }

    /// <summary>The centre of a polytope, whose sides come in opposite pairs about a point.</summary>
    [BiconvexModel]
    public partial class Centre(Matrix<double> sides, Vector<double> middle)
    {
        [Variable] public Vector<double> X { get; } = Draw.Zeros(middle.Count);

        [Maximize]
        public double Room() =>
            Sum((1 + sides * (X - middle)).PointwiseLog() + (1 - sides * (X - middle)).PointwiseLog());
    }

    /// <summary>With a product it has two blocks. Beyond 10¹⁶, Y + 1 rounds to Y.</summary>
    [BiconvexModel]
    public partial class Strip(double width, bool hasProduct)
    {
        [Variable(Block = 1)] public double X, Y;
        [Variable(Block = 2, Lower = 1, Upper = 2)] public double[] Gains = new double[hasProduct ? 1 : 0];

        [Maximize] public double Reach() => X + Gains.Sum(gain => gain * X);
        [Constraint] public bool Within() => X >= Y && X <= Y + width;
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void RowsThatAgreeOnlyByRoundingAreNotUnbounded(bool hasProduct)
    {
        Assert.Equal(SolveStatus.Unbounded, new Strip(width: 1, hasProduct).Solve().Status);
        var result = new Strip(width: -1, hasProduct).Solve();
        Assert.NotEqual(SolveStatus.Unbounded, result.Status);
        Assert.InRange(result.MaxViolation, 0.49, double.MaxValue);
    }

    [Theory]
    [InlineData(1e-40)]
    [InlineData(1e-99)]
    public void OnlyWhatIsUnboundedIsCalledSoFromATinyStart(double start)
    {
        Assert.Equal(1, new Capped { X = start }.Solve().Objective, 1e-6);
        Assert.Equal(-1, new Parabola(curvature: 1) { X = start }.Solve().Objective, 1e-6);
        Assert.Equal(SolveStatus.Unbounded, new Parabola(curvature: 0) { X = start }.Solve().Status);
    }

    [Fact]
    public void ADomainIsFoundThoughTheEntriesOfAVariableHaveUnitsOfTheirOwn()
    {
        var units = Matrix<double>.Build.DenseOfDiagonalArray([1e-4, 1e-2, 1, 1e2, 1e4]);
        for (var seed = 0; seed < 5; seed++)
        {
            var sides = Draw.Matrix(6, 5, seed, -1, 1) * units.Inverse();
            var model = new Centre(sides, units * Draw.Vector(5, seed, 2, 4));
            model.Solve();
            Assert.Equal(0, model.Room(), 1e-6);
        }
    }
}
