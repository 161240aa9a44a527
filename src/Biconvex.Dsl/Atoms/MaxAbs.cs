using Biconvex.Dsl.Cones;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The largest magnitude of an entry, or 0 if there is none.</summary>
        public static double MaxAbs(Vector<double> x) => Entries.Of(x).Aggregate(0.0, LargerMagnitude);

        /// <summary>The largest magnitude of an entry, or 0 if there is none.</summary>
        public static double MaxAbs(Matrix<double> x) => Entries.Of(x).Aggregate(0.0, LargerMagnitude);

        /// <summary>The largest magnitude of an entry, or 0 if there is none.</summary>
        public static double MaxAbs(double[] x) => Entries.Of(x).Aggregate(0.0, LargerMagnitude);

        private static double LargerMagnitude(double largest, double x) => Math.Max(largest, Math.Abs(x));
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public abstract partial class NonsmoothAtom
    {
        /// <summary>The largest magnitude.</summary>
        public static NonsmoothAtom MaxAbs { get; } = new MaxAbsAtom();
    }

    /// <summary>The largest magnitude. Its dual set is the unit ℓ₁ ball.</summary>
    internal sealed class MaxAbsAtom : NonsmoothAtom
    {
        internal override bool IsSmoothAwayFromZero => false;

        internal override double? ValueOfNothing => 0;

        internal override double Evaluate(ReadOnlySpan<double> arguments, Span<double> subgradient)
        {
            var best = 0;
            for (var i = 1; i < arguments.Length; i++)
            {
                if (Math.Abs(arguments[i]) > Math.Abs(arguments[best]) || double.IsNaN(arguments[i]))
                    best = i;
            }
            subgradient.Clear();
            subgradient[best] = arguments[best] > 0 ? 1 : arguments[best] < 0 ? -1 : 0;
            return Math.Abs(arguments[best]);
        }

        internal override void ProjectDual(Span<double> y) => Projections.OntoL1Ball(y);

        /// <summary>Inside the ball, what is left of the shares goes to pieces that cancel.</summary>
        internal override void WriteFace(
            ReadOnlySpan<double> arguments, double value, ReadOnlySpan<double> dual, IFaceWriter face)
        {
            var left = 1.0;
            foreach (var entry in dual)
                left -= Math.Abs(entry);
            var spare = left > Tolerance.Rounding ? left / (2 * dual.Length) : 0;
            for (var i = 0; i < dual.Length; i++)
            {
                face.AddPiece(i, 1, Math.Max(dual[i], 0) + spare);
                face.AddPiece(i, -1, Math.Max(-dual[i], 0) + spare);
            }
        }

        internal override Epigraph Epigraph(int count) =>
            new(
                ConeKind.Orthant,
                [.. Enumerable.Range(0, count).SelectMany(i => new EpigraphRow[] { new(i, 1), new(i, -1) })]);
    }
}
