using Biconvex.Dsl.Cones;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The largest eigenvalue of the symmetric part of a square matrix.</summary>
        public static double MaxEigenvalue(Matrix<double> m) => Eigenvalues(m).Max();

        private static double[] Eigenvalues(Matrix<double> m) => [.. SymmetricEigen.ValuesOf(Entries.OfSquare(m))];
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public abstract partial class NonsmoothAtom
    {
        /// <summary>The largest eigenvalue.</summary>
        public static NonsmoothAtom MaxEigenvalue { get; } = new MaxEigenvalueAtom();
    }

    /// <summary>
    /// The largest eigenvalue of the symmetric part of n × n arguments. Its dual set is the semidefinite matrices of
    /// trace 1.
    /// </summary>
    internal sealed class MaxEigenvalueAtom : NonsmoothAtom
    {
        internal override bool IsSmoothAwayFromZero => false;

        internal override double? ValueOfNothing => null;

        internal override double Evaluate(ReadOnlySpan<double> arguments, Span<double> subgradient)
        {
            var eigen = SymmetricEigen.For(arguments);
            eigen.FindLeading(arguments);
            var order = eigen.Order;
            var vector = eigen.Vector(order - 1);
            for (var j = 0; j < order; j++)
            {
                for (var i = 0; i < order; i++)
                    subgradient[j * order + i] = vector[i] * vector[j];
            }
            return eigen.Values[^1];
        }

        internal override void ProjectDual(Span<double> y) => Projections.OntoSpectraplex(y);

        /// <summary>
        /// A piece for each eigenvector, and a turn for each pair of them that the dual matrix reaches.
        /// </summary>
        internal override void WriteFace(
            ReadOnlySpan<double> arguments, double value, ReadOnlySpan<double> dual, IFaceWriter face)
        {
            // At a solution the two matrices share their eigenvectors, and their sum has fewer ties than either.
            var spread = Vectors.Norm(arguments);
            var sum = new double[dual.Length];
            Vectors.Add(arguments, spread > 0 ? spread : 1, dual, sum);
            var frame = SymmetricEigen.For(sum);
            frame.Decompose(sum);

            var shares = new double[frame.Order];
            var slacks = new double[frame.Order];
            for (var i = 0; i < frame.Order; i++)
            {
                var share = QuadraticForm(dual, frame.Vector(i));
                shares[i] = share > Tolerance.Rounding ? share : 0;
                slacks[i] = Math.Max(value - QuadraticForm(arguments, frame.Vector(i)), 0);
                AddSymmetricProduct(face, frame.Vector(i), frame.Vector(i), 0.5);
                face.EndPiece(shares[i]);
                for (var j = 0; j < i; j++)
                {
                    var both = shares[i] + shares[j];
                    if (both == 0)
                        continue;
                    AddSymmetricProduct(face, frame.Vector(i), frame.Vector(j), 1);
                    face.EndTurn(2 * (slacks[i] + slacks[j]) / both, Math.Sqrt(shares[i] * shares[j]) + MaxTurn * both);
                }
            }
        }

        /// <summary>
        /// The matrix is packed by its lower triangle, with √2 off the diagonal so that inner products are kept.
        /// </summary>
        internal override Epigraph Epigraph(int count)
        {
            var order = (int)Math.Round(Math.Sqrt(count));
            List<EpigraphRow> rows = [];
            for (var i = 0; i < order; i++)
            {
                for (var j = 0; j < i; j++)
                    rows.Add(new(i * order + j, Math.Sqrt(0.5), SubtractsValue: false, Mirror: j * order + i));
                rows.Add(new(i * order + i, 1));
            }
            return new(order == 1 ? ConeKind.Orthant : ConeKind.Semidefinite, [.. rows]);
        }

        private static double QuadraticForm(ReadOnlySpan<double> matrix, ReadOnlySpan<double> vector)
        {
            var sum = 0.0;
            for (var j = 0; j < vector.Length; j++)
                sum += vector[j] * Vectors.Dot(matrix.Slice(j * vector.Length, vector.Length), vector);
            return sum;
        }

        /// <summary>Adds factor × (uvᵀ + vuᵀ).</summary>
        private static void AddSymmetricProduct(
            IFaceWriter face, ReadOnlySpan<double> u, ReadOnlySpan<double> v, double factor)
        {
            for (var j = 0; j < u.Length; j++)
            {
                for (var i = 0; i < u.Length; i++)
                    face.Add(j * u.Length + i, factor * (u[i] * v[j] + v[i] * u[j]));
            }
        }
    }
}
