using Biconvex.Dsl.Cones;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The Euclidean length of the entries, √Σx².</summary>
        public static double Norm2(Vector<double> x) => Math.Sqrt(SumSquares(x));

        /// <summary>The Euclidean length of the entries, √Σx².</summary>
        public static double Norm2(Matrix<double> x) => Math.Sqrt(SumSquares(x));

        /// <summary>The Euclidean length of the entries, √Σx².</summary>
        public static double Norm2(double[] x) => Math.Sqrt(SumSquares(x));
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public abstract partial class NonsmoothAtom
    {
        /// <summary>The Euclidean length.</summary>
        public static NonsmoothAtom Norm2 { get; } = new Norm2Atom();
    }

    /// <summary>The Euclidean length. Its dual set is the unit ball.</summary>
    internal sealed class Norm2Atom : NonsmoothAtom
    {
        internal override bool IsSmoothAwayFromZero => true;

        internal override double? ValueOfNothing => 0;

        internal override bool HasAxis => true;

        internal override double Evaluate(ReadOnlySpan<double> arguments, Span<double> subgradient)
        {
            var norm = Vectors.Norm(arguments);
            for (var i = 0; i < arguments.Length; i++)
                subgradient[i] = norm == 0 ? 0 : arguments[i] / norm;
            return norm;
        }

        internal override void ProjectDual(Span<double> y) => Projections.OntoBall(y);

        /// <summary>Two pieces along the subgradient, and turns across it.</summary>
        internal override void WriteFace(
            ReadOnlySpan<double> arguments, double value, ReadOnlySpan<double> dual, IFaceWriter face)
        {
            var length = Vectors.Norm(dual);
            var axis = length > 0 ? dual : arguments;
            var axisLength = length > 0 ? length : value;
            var spare = 1 - length > Tolerance.Rounding ? (1 - length) / 2 : 0;
            foreach (var sign in (ReadOnlySpan<double>)[1, -1])
            {
                for (var i = 0; i < axis.Length; i++)
                    face.Add(i, sign * Unit(axis, axisLength, i));
                face.EndPiece(sign > 0 ? 1 - spare : spare);
            }
            for (var i = 0; i < axis.Length; i++)
            {
                face.Add(i, 1);
                face.EndTurn(
                    curvature: value, range: MaxTurn + spare / Math.Sqrt(axis.Length), Unit(axis, axisLength, i));
            }
        }

        internal override Epigraph Epigraph(int count) => count == 1
            ? Abs.Epigraph(count)
            : new(
                ConeKind.SecondOrder,
                [
                    EpigraphRow.Zero,
                    .. Enumerable.Range(0, count).Select(i => new EpigraphRow(i, 1, SubtractsValue: false)),
                ]);

        private static double Unit(ReadOnlySpan<double> vector, double length, int i) =>
            length > 0 ? vector[i] / length : i == 0 ? 1 : 0;
    }
}
