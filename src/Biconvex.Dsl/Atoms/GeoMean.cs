using Biconvex.Dsl.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The geometric mean (Πx)^(1/n), computed without overflow; NaN if an x is negative.</summary>
        public static double GeoMean(Vector<double> x) => ArrayAtom.GeoMean.Evaluate(Entries.Of(x));

        /// <summary>The geometric mean (Πx)^(1/n), computed without overflow; NaN if an x is negative.</summary>
        public static double GeoMean(Matrix<double> x) => ArrayAtom.GeoMean.Evaluate(Entries.Of(x));

        /// <summary>The geometric mean (Πx)^(1/n), computed without overflow; NaN if an x is negative.</summary>
        public static double GeoMean(double[] x) => ArrayAtom.GeoMean.Evaluate(Entries.Of(x));
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public abstract partial class ArrayAtom
    {
        /// <inheritdoc cref="GeoMeanAtom"/>
        public static ArrayAtom GeoMean { get; } = new GeoMeanAtom();
    }

    /// <summary>The geometric mean.</summary>
    internal sealed class GeoMeanAtom : ArrayAtom
    {
        internal override bool IsMean => true;

        internal override double Evaluate(double[] x) => Math.Exp(x.Average(Math.Log));

        /// <summary>
        /// Several zeros can gain together, though none can alone, so each is given an infinite slope.
        /// </summary>
        internal override Derivatives Differentiate(double[] x)
        {
            var mean = Evaluate(x);
            return Derivatives.OfMean(
                Array.ConvertAll(
                    x, entry => x.Length == 1 ? 1 : entry == 0 ? double.PositiveInfinity : mean / entry / x.Length),
                1 / mean,
                Array.ConvertAll(x, entry => 1 / entry));
        }
    }
}
