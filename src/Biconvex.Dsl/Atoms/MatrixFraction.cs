using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>vᵀP⁻¹v, for the symmetric part of P; ∞ unless that is positive definite.</summary>
        public static double MatrixFraction(Vector<double> v, Matrix<double> p) => MatrixFraction(Entries.Of(v), p);

        /// <summary>vᵀP⁻¹v, for the symmetric part of P; ∞ unless that is positive definite.</summary>
        public static double MatrixFraction(double[] v, Matrix<double> p) =>
            Entries.OfSquare(p) is var entries && Entries.Of(v).Length == p.RowCount
                ? ArrayAtom.MatrixFraction.Evaluate([.. v, .. entries])
                : throw new ArgumentException($"The vector has {v.Length} entries, not {p.RowCount}.", nameof(v));
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public abstract partial class ArrayAtom
    {
        /// <inheritdoc cref="MatrixFractionAtom"/>
        public static ArrayAtom MatrixFraction { get; } = new MatrixFractionAtom();
    }

    /// <summary>
    /// vᵀP⁻¹v. With z = P⁻¹v, its gradient is 2z and −zzᵀ, and a move of v by d and of P by D changes z by P⁻¹(d − Dz).
    /// </summary>
    internal sealed class MatrixFractionAtom : ArrayAtom
    {
        internal override bool IsMean => false;

        internal override double Evaluate(double[] x)
        {
            var v = x[..OrderOf(x)];
            if (Cholesky.Of(x.AsSpan(v.Length)) is not { } factor)
                return x.Contains(double.NaN) ? double.NaN : double.PositiveInfinity;
            factor.SolveLower(v);
            return Vectors.Dot(v, v);
        }

        internal override Derivatives Differentiate(double[] x)
        {
            var n = OrderOf(x);
            if (Cholesky.Of(x.AsSpan(n)) is not { } factor)
                return Derivatives.Undefined(x.Length);
            var z = factor.Solve(x[..n]);
            var inverse = new Lazy<double[]>(factor.Inverse);

            // What a unit move of an argument adds to d − Dz: two entries, each with its place.
            (int At, double Value) Push(int k, int half) => k < n
                ? (k, 0.5)
                : half == 0 ? (k % n, -z[k / n - 1] / 2) : (k / n - 1, -z[k % n] / 2);
            double[] Pull(double[] y) => [.. x.Select((_, k) =>
                2 * (Push(k, 0).Value * y[Push(k, 0).At] + Push(k, 1).Value * y[Push(k, 1).At]))];
            double Pair((int At, double Value) a, (int At, double Value) b) =>
                2 * a.Value * b.Value * inverse.Value[a.At * n + b.At];
            double[] Multiply(double[] move)
            {
                var push = new double[n];
                for (var k = 0; k < 2 * move.Length; k++)
                    push[Push(k / 2, k % 2).At] += Push(k / 2, k % 2).Value * move[k / 2];
                return Pull(factor.Solve(push));
            }

            return new(
                [.. x.Select((_, k) => k < n ? 2 * z[k] : -z[k % n] * z[k / n - 1])],
                (p, q) => Pair(Push(p, 0), Push(q, 0)) + Pair(Push(p, 0), Push(q, 1))
                    + Pair(Push(p, 1), Push(q, 0)) + Pair(Push(p, 1), Push(q, 1)),
                Multiply);
        }

        /// <summary>There are n + n² arguments.</summary>
        private static int OrderOf(double[] x) => (int)Math.Sqrt(x.Length);
    }
}
