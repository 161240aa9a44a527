using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Tests.Evaluation;

/// <summary>
/// Each model is Σ xᵢ² + y², plus atoms at the edge of their domains that do not change with any variable.
/// So its gradient is twice the point, and its Hessian twice the identity.
/// </summary>
public partial class SteepAtomTests
{
    /// <summary>Longer than any vector register, and not a multiple of one.</summary>
    private const int Length = 11;

    public static TheoryData<string> Names => [nameof(Scalars), nameof(Maps), nameof(Kernels), nameof(Nonsmooth)];

    [Theory, MemberData(nameof(Names))]
    public void TheGradientOfEachBlockIgnoresWhatIsConstant(string name)
    {
        var (evaluator, point) = Start(name);
        foreach (var block in new int?[] { 1, 2, null })
        {
            var range = evaluator.Problem.Block(block).Start..evaluator.Problem.Block(block).End;
            evaluator.Pullback(1, [], Blocks.Of(block));
            Assert.Equal(point[range].Select(value => 2 * value), evaluator.Gradient[range].ToArray());
        }
    }

    [Theory, InlineData(nameof(Scalars)), InlineData(nameof(Maps)), InlineData(nameof(Kernels))]
    public void SoDoTheJacobianAndTheHessian(string name)
    {
        var (evaluator, point) = Start(name);
        var sparsity = Sparsity.Analyze(evaluator, budget: 1_000_000)!;
        var linearization = new Linearization(evaluator, sparsity);
        evaluator.Pullback(1, []);
        linearization.UpdateJacobian();
        linearization.UpdateHessian();

        Assert.Equal(point.Select(value => 2 * value), linearization.Jacobian[..point.Length]);
        Assert.All(linearization.Jacobian[point.Length..], entry => Assert.Equal(0, entry));
        for (var row = 0; row < point.Length; row++)
        {
            for (var entry = sparsity.Hessian.Starts[row]; entry < sparsity.Hessian.Starts[row + 1]; entry++)
                Assert.Equal(sparsity.Hessian.Columns[entry] == row ? 2 : 0, linearization.Hessian[entry]);
        }
    }

    [Theory, MemberData(nameof(Names))]
    public void SoDoTheSizesAndTheCurvature(string name)
    {
        var (evaluator, point) = Start(name);
        evaluator.MeasureValues();
        evaluator.Pullback(1, []);
        Assert.Equal(point.Select(value => 2 * value), evaluator.MeasureGradient(1, [], innerShare: 0).ToArray());
        Assert.All(evaluator.MeasureGradient(1, [], innerShare: 1).ToArray(), size => Assert.InRange(size, 0, 10));
        Assert.All(evaluator.EstimateCurvature().ToArray(), curvature => Assert.Equal(2, curvature));
    }

    [Fact]
    public void ARootThatIsReallySteepStaysSo()
    {
        var gradient = new Roots([4, 0, 1]) { X = [1, 1, 0] }.Gradient();
        Assert.Equal([1, 0, double.PositiveInfinity], gradient.X);
    }

    [Fact]
    public void ARootOfAPerfectFitHasTheSubgradientZero()
    {
        var model = new RootOfFit(Matrix<double>.Build.Dense(3, 2, 6));
        var gradient = model.Gradient();
        Assert.Equal([1, 1, 1], gradient.W.ToColumnMajorArray());
        Assert.Equal([0, 0], gradient.H.ToColumnMajorArray());
    }

    /// <summary>At c = 1 nothing is steep, and the root adds ½ to the derivative in X[0] alone.</summary>
    [Fact]
    public void ARootOfNothingLeavesEveryOtherKindOfStepItsGradient()
    {
        var data = Draw.Matrix(3, 3, seed: 2);
        var plain = new EveryStep(data, c: 1).Gradient();
        var steep = new EveryStep(data, c: 0).Gradient();
        plain.X[0] -= 0.5;
        Assert.InRange((plain.X - steep.X).InfinityNorm(), 0, 1e-12);
        Assert.InRange((plain.W - steep.W).InfinityNorm(), 0, 1e-12);
        Assert.InRange((plain.H - steep.H).InfinityNorm(), 0, 1e-12);
    }

    private static (Evaluator Evaluator, double[] Point) Start(string name)
    {
        object model = name switch
        {
            nameof(Scalars) => new Scalars(0),
            nameof(Maps) => new Maps(Draw.Zeros(Length)),
            nameof(Kernels) => new Kernels(Draw.Zeros(4, Length), Matrix<double>.Build.Sparse(4, Length)),
            _ => new Nonsmooth(0),
        };
        var evaluator = new Evaluator(Models.Bind(model));
        var point = Draw.Vector(evaluator.Problem.VariableCount, seed: 1, 0.5, 1.5).ToArray();
        evaluator.EvaluateAt(point);
        return (evaluator, point);
    }

    [BiconvexModel]
    public partial class Scalars(double zero)
    {
        [Variable(Block = 1)] public double X;
        [Variable(Block = 2)] public double Y;

        [Minimize(AssumeConvex = true)]
        public double Value() =>
            X * X + Y * Y + Math.Sqrt(zero * X) + Math.Pow(0 * X, 0.3) + Math.Pow(zero * X * Y, 1.5) + XLogX(zero * Y)
            + KlDivergence(zero * X, zero * Y) + QuadOverLin(zero * X, zero * Y) + Math.Sqrt(Math.Sqrt(zero * Y))
            + zero * Math.Sqrt(zero * X) + Y * XLogX(zero * X) + Square(Math.Sqrt(zero * X)) + Math.Sqrt(X - X);
    }

    [BiconvexModel]
    public partial class Maps(Vector<double> zeros)
    {
        [Variable(Block = 1)] public Vector<double> X { get; } = Draw.Zeros(Length);
        [Variable(Block = 2)] public double Y;

        [Minimize(AssumeConvex = true)]
        public double Value()
        {
            var nothing = zeros.PointwiseMultiply(X);
            return SumSquares(X) + Y * Y + Sum(nothing.PointwiseSqrt()) + Sum(XLogX(nothing))
                + Sum(KlDivergence(nothing, zeros * Y)) + Dot(zeros, (zeros * Y).PointwisePower(0.25));
        }
    }

    [BiconvexModel]
    public partial class Kernels(Matrix<double> dense, Matrix<double> sparse)
    {
        [Variable(Block = 1)] public Vector<double> X { get; } = Draw.Zeros(Length);
        [Variable(Block = 2)] public double Y;

        [Minimize(AssumeConvex = true)]
        public double Value() =>
            SumSquares(X) + Y * Y + Sum((dense * X).PointwiseSqrt()) + Sum(XLogX(sparse * X))
            + Sum(Convolve(dense.Row(0) * Y, X).PointwiseSqrt()) + Sum((dense * Y * X).PointwiseSqrt());
    }

    [BiconvexModel]
    public partial class Nonsmooth(double zero)
    {
        [Variable(Block = 1)] public double X;
        [Variable(Block = 2)] public double Y;

        [Minimize(AssumeConvex = true)]
        public double Value() => X * X + Y * Y + Math.Sqrt(Math.Min(X, zero * Y)) + Math.Sqrt(Pos(-X));
    }

    [BiconvexModel]
    public partial class EveryStep(Matrix<double> data, double c)
    {
        [Variable(Block = 1)] public Vector<double> X { get; } = Vector<double>.Build.Dense([1, -2, 3]);
        [Variable(Block = 1)] public Matrix<double> W { get; } = Draw.Matrix(3, 2, seed: 3);
        [Variable(Block = 2)] public Matrix<double> H { get; } = Draw.Matrix(2, 3, seed: 4);

        [Minimize(AssumeConvex = true)]
        public double Value() =>
            Math.Sqrt(c * X[0]) + SumAbs(X) + Norm2(data * X) + LogSumExp(Convolve(X, H.Row(0)))
            + SumSquares(data - W * H) + Sum(Softplus(W * H)) + X.Select(x => x * H[0, 0]).Max();
    }

    [BiconvexModel]
    public partial class Roots(double[] weights)
    {
        [Variable(Block = 1, Lower = 0)] public double[] X { get; init; } = [];

        [Maximize] public double Value() => Enumerable.Range(0, X.Length).Sum(i => Math.Sqrt(weights[i] * X[i]));
    }

    [BiconvexModel]
    public partial class RootOfFit(Matrix<double> data)
    {
        [Variable(Block = 1)] public Matrix<double> W { get; } = Matrix<double>.Build.Dense(3, 1, 2);
        [Variable(Block = 2)] public Matrix<double> H { get; } = Matrix<double>.Build.Dense(1, 2, 3);

        [Minimize(AssumeConvex = true)] public double Value() => Math.Sqrt(SumSquares(data - W * H)) + Sum(W);
    }
}
