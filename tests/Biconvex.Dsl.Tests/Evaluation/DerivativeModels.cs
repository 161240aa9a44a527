using Complex = System.Numerics.Complex;

namespace Biconvex.Dsl.Tests.Evaluation;

/// <summary>
/// Between them, these use every kind of step. Convexity is assumed, so that the steps can be mixed freely.
/// </summary>
public static partial class DerivativeModels
{
    public interface IValued
    {
        double Value();
    }

    [BiconvexModel]
    public partial class ScalarAtoms(double power) : IValued
    {
        [Variable(Block = 1)] public double X, Z;
        [Variable(Block = 2)] public double Y;

        [Minimize(AssumeConvex = true)]
        public double Value() =>
            Math.Exp(X * Y - Z) + Math.Log(X + 2 * Y) * Z + Math.Sqrt(X * Z + Y) + Math.Pow(X + Y, power)
            + Math.Pow(X - Y, 3)
            + Softplus(X * Y) + XLogX(X + Z) + Huber(X - 3 * Y, 0.5) + Huber(X * Y, 50) + KlDivergence(X + Z, Y * X)
            + KlDivergence(power, Y)
            + QuadOverLin(X - Y, Z + Y) + X / (Y + Z * Z) + 3 / Y - X / 4 + X * X * Y * Z * X;

        [Constraint(AssumeConvex = true)]
        public bool Rows() => X * Y >= Z && 2 <= X * Z && Square(X + Y) == 3 && Y <= 4;
    }

    [BiconvexModel]
    public partial class Nonsmooth : IValued
    {
        [Variable(Block = 1)] public Vector<double> U { get; } = Draw.Zeros(9);
        [Variable(Block = 2)] public Matrix<double> M { get; } = Draw.Zeros(3, 3);

        [Maximize(AssumeConvex = true)]
        public double Value() =>
            SumAbs(U - 1) + MaxAbs(M - 1) * U[0] + Norm2(M * U.SubVector(2, 3)) + Sum(Pos(U - 1.1))
            + Math.Max(U[1], M[0, 1]) + Math.Min(U[2] * M[1, 1], 1)
            + Math.Min(U[3], U[4]) + MaxEigenvalue(M * U[5]) + Math.Abs(Math.Abs(U[6] - 1) - M[2, 2])
            + U.Select(u => u * M[0, 0]).Max();

        [Constraint(AssumeConvex = true)] public bool Rows() => IsPsd(M * M) && U.L2Norm() <= M[1, 0];
    }

    [BiconvexModel]
    public partial class WholeArrays : IValued
    {
        private static readonly Matrix<double> Shift = 5 * Matrix<double>.Build.DenseIdentity(3);

        [Variable(Block = 1)] public Vector<double> U { get; } = Draw.Zeros(3);
        [Variable(Block = 2)] public Matrix<double> M { get; } = Draw.Zeros(3, 3);

        [Minimize(AssumeConvex = true)]
        public double Value() =>
            LogDet(U[0] * M + Shift) * U[1] + MatrixFraction(M * U, M + Shift) + MatrixFraction(U, Shift + 1)
            + GeoMean(M) * HarmonicMean(M * U)
            + NuclearNorm(M - 1) + SpectralNorm(M * U[0]) + NormP(M * U - 3, 1.7) + SumLargest(M, 2.5)
            + SumSmallest(M * U, 2);

        [Constraint(AssumeConvex = true)] public bool Rows() => GeoMean(U) >= 1 && LogDet(M + Shift) >= U[0];

        /// <summary>A cube root needs the proof, for the sign of its argument.</summary>
        [Constraint]
        public bool Roots() => Math.Cbrt(GeoMean(U[2] * M)) + U.Select(u => Math.Cbrt(Math.Sqrt(u))).Sum() >= 1;
    }

    [BiconvexModel]
    public partial class Arrangements : IValued
    {
        private static readonly Matrix<double> Weights = Draw.Matrix(6, 6, seed: 4);

        [Variable(Block = 1)] public Matrix<double> A { get; } = Draw.Zeros(2, 2);
        [Variable(Block = 2)] public Matrix<double> B { get; } = Draw.Zeros(3, 3);

        [Minimize(AssumeConvex = true)]
        public double Value() =>
            SumSquares(Weights * A.KroneckerProduct(B)
                - Atoms.Blocks([[B, B.LowerTriangle()], [A[0, 1] * B, B * B]]))
            + Dot(Weights, Square(A.DiagonalStack(A.Append(A).Stack((A * A).Append(A.UpperTriangle())))));

        [Constraint(AssumeConvex = true)] public bool Rows() => IsPsd(B - B.Transpose() * B) && (A * A).Equals(A);
    }

    [BiconvexModel]
    public partial class Tensors(Matrix<double> dense, Matrix<double> sparse) : IValued
    {
        [Variable(Block = 1)] public Matrix<double> A { get; } = Draw.Zeros(11, 3);
        [Variable(Block = 2)] public Matrix<double> B { get; } = Draw.Zeros(3, 9);
        [Variable(Block = 3)] public Vector<double> V { get; } = Draw.Zeros(9);
        [Variable(Block = 3)] public double S;

        [Minimize(AssumeConvex = true)]
        public double Value()
        {
            var product = A * B;
            var linear = Sum(Square(dense * V)) + SumSquares(sparse * B.Transpose())
                + SumSquares(A.Transpose() * sparse) + SumSquares(A.Column(1) * dense);
            var sums = Dot(product.ColumnSums(), V) + SumSquares(product.RowSums()) + (B * B.Transpose()).Trace() * S
                + LogSumExp(V * S);
            var mapped = Sum(KlDivergence(dense, product)) + Sum(Softplus(product - dense * S)) + Sum(XLogX(product))
                + Sum(Huber(product - 3, 0.7))
                + Sum((product / 4).PointwiseExp().PointwiseMultiply(product.Transpose().PointwiseLog().Transpose()));
            var shaped = SumSquares(Convolve(V, A.Column(0))) + SumSquares(Diff(B.Row(1)))
                + SumSquares(A.Column(2).OuterProduct(V) - dense)
                + QuadForm(V - 1, dense.TransposeThisAndMultiply(dense))
                + SumSquares(product.SubMatrix(1, 4, 2, 5).Diagonal());
            return linear + sums + mapped + shaped;
        }

        [Constraint(AssumeConvex = true)] public bool Rows() => A * B <= dense && Equal(B * V, S) && V >= 0;
    }

    [BiconvexModel]
    public partial class Recurrence(int steps) : IValued
    {
        [Variable(Block = 1)] public double[] Gain { get; } = new double[steps];
        [Variable(Block = 2)] public double[,] Push { get; } = new double[steps, 2];

        [Minimize(AssumeConvex = true)]
        public double Value()
        {
            var history = new double[steps];
            var state = 0.5;
            var cost = Gain[0] * Gain[1];
            var before = cost * cost;
            for (var t = 0; t < steps; t++)
            {
                if (t == 2)
                    continue;
                state = 0.4 * state * Gain[t] + Push[t, t % 2];
                history[t / 2] += state * Push[t, 0];
                cost += Clipped(t, state);
                if (t == steps - 2)
                    break;
                cost -= SumSquares(history) / 50;
            }
            return cost + before + Square(history[0]);
        }

        [Constraint(AssumeConvex = true)]
        public IEnumerable<bool> Rows()
        {
            var level = 0.0;
            for (var t = 0; t < steps; t++)
            {
                level += Gain[t] * Push[t, 1];
                yield return level * Gain[0] <= t;
            }
        }

        private double Clipped(int t, double state)
        {
            if (t % 3 == 0)
                return state * Gain[t];
            return Square(state - t);
        }
    }

    [BiconvexModel]
    public partial class Families : IValued
    {
        [Variable(Block = 1)] public double[][] Jagged { get; } = [new double[2], new double[1]];
        [Variable(Block = 2)] public Dictionary<int, double> Keyed { get; } = new() { [7] = 0, [3] = 0 };
        [Variable(Block = 1)] public double[,,] Cube { get; } = new double[2, 2, 2];
        [Variable(Block = 2)] public Vector<Complex> Waves { get; } = Vector<Complex>.Build.Dense(2);
        [Part] public List<ScalarAtoms> Parts { get; } = [new(1.5), new(2.5)];

        [Minimize(AssumeConvex = true)]
        public double Value() =>
            Jagged.Sum(row => SumSquares(row)) * Keyed[3] + Cube[1, 0, 1] * Keyed[7] * Parts[1].X
            + SumSquares(Waves * new Complex(Jagged[0][1], Parts[0].Y)) + (Waves[0] * Waves[1]).Imaginary;
    }
}
