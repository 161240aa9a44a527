using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>
        /// The logarithm of the determinant of the symmetric part of a square matrix; −∞ unless that is positive
        /// definite.
        /// </summary>
        public static double LogDet(Matrix<double> m) => ArrayAtom.LogDet.Evaluate(Entries.OfSquare(m));
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public abstract partial class ArrayAtom
    {
        /// <inheritdoc cref="LogDetAtom"/>
        public static ArrayAtom LogDet { get; } = new LogDetAtom();
    }

    /// <summary>
    /// log det of the symmetric part. Its gradient is the inverse S, and a move D changes that by −SDS.
    /// </summary>
    internal sealed class LogDetAtom : ArrayAtom
    {
        internal override bool IsMean => false;

        internal override double Evaluate(double[] x) =>
            Cholesky.Of(x)?.LogDeterminant ?? (x.Contains(double.NaN) ? double.NaN : double.NegativeInfinity);

        internal override Derivatives Differentiate(double[] x)
        {
            if (Cholesky.Of(x) is not { Order: var n } factor)
                return Derivatives.Undefined(x.Length);
            var inverse = factor.Inverse();
            double S(int i, int j) => inverse[i * n + j];
            double[] Transposed(double[] matrix) => [.. matrix.Select((_, k) => matrix[k % n * n + k / n])];
            return new(
                inverse,
                (p, q) => -(S(p / n, q / n) * S(p % n, q % n) + S(p / n, q % n) * S(p % n, q / n)) / 2,
                move => factor.Solve(
                    Transposed(factor.Solve([.. move.Zip(Transposed(move), (a, b) => -(a + b) / 2)]))));
        }
    }
}
