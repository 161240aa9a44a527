using Biconvex.Dsl.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The harmonic mean n / Σ(1/x), which is 0 if an x is, and NaN if one is negative.</summary>
        public static double HarmonicMean(Vector<double> x) => ArrayAtom.HarmonicMean.Evaluate(Entries.Of(x));

        /// <summary>The harmonic mean n / Σ(1/x), which is 0 if an x is, and NaN if one is negative.</summary>
        public static double HarmonicMean(Matrix<double> x) => ArrayAtom.HarmonicMean.Evaluate(Entries.Of(x));

        /// <summary>The harmonic mean n / Σ(1/x), which is 0 if an x is, and NaN if one is negative.</summary>
        public static double HarmonicMean(double[] x) => ArrayAtom.HarmonicMean.Evaluate(Entries.Of(x));
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public abstract partial class ArrayAtom
    {
        /// <inheritdoc cref="HarmonicMeanAtom"/>
        public static ArrayAtom HarmonicMean { get; } = new HarmonicMeanAtom();
    }

    /// <summary>The harmonic mean.</summary>
    internal sealed class HarmonicMeanAtom : ArrayAtom
    {
        internal override bool IsMean => true;

        internal override double Evaluate(double[] x) =>
            x.Min() < 0 ? double.NaN : 1 / x.Average(entry => 1 / Math.Abs(entry));

        /// <summary>
        /// A slope is n times the square of the entry's share of Σ(1/x). Several zeros can gain only together, so each
        /// is given an infinite slope.
        /// </summary>
        internal override Derivatives Differentiate(double[] x)
        {
            var mean = Evaluate(x);
            var ofZero = x.Count(entry => entry == 0) > 1 ? double.PositiveInfinity : 1;
            var shares = x.Select(entry => entry == 0 ? ofZero : mean / entry / x.Length);
            return Derivatives.OfMean(
                [.. shares.Select(share => x.Length * share * share)],
                2 / mean,
                Array.ConvertAll(x, entry => 2 / entry));
        }
    }
}
