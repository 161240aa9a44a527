using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Cones;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The sum of the k largest entries. A fraction of k takes that share of the next.</summary>
        public static double SumLargest(Vector<double> x, double k) => SumLargestOf(Entries.Of(x), k);

        /// <summary>The sum of the k largest entries. A fraction of k takes that share of the next.</summary>
        public static double SumLargest(Matrix<double> x, double k) => SumLargestOf(Entries.Of(x), k);

        /// <summary>The sum of the k largest entries. A fraction of k takes that share of the next.</summary>
        public static double SumLargest(double[] x, double k) => SumLargestOf(Entries.Of(x), k);

        private static double SumLargestOf(double[] x, double k) => k >= 0 && k <= x.Length
            ? new SumLargestAtom(k).Evaluate(x, new double[x.Length])
            : throw new ArgumentOutOfRangeException(nameof(k), k, $"It must be from 0 to the {x.Length} entries.");
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public abstract partial class NonsmoothAtom
    {
        /// <summary>The sum of the k largest arguments.</summary>
        public static NonsmoothAtom SumLargest(double k) => new SumLargestAtom(k);
    }

    /// <summary>The sum of the k largest arguments. Its dual set is the y in [0, 1]ⁿ that add up to k.</summary>
    internal sealed class SumLargestAtom(double k) : ParametricAtom(k)
    {
        /// <summary>Bisection alone would use up a double's digits in fewer.</summary>
        private const int MaxSteps = 64;

        internal override bool IsSmoothAwayFromZero => false;

        internal override double? ValueOfNothing => 0;

        internal override bool HasAxis => true;

        private double K => Parameter;

        internal override FormattableString? Fault(int count) =>
            K >= 0 && K <= count ? null : (FormattableString)$"takes {K} of {count} entries";

        internal override double Evaluate(ReadOnlySpan<double> arguments, Span<double> subgradient)
        {
            var threshold = Threshold(arguments);
            var above = 0;
            var ties = 0;
            foreach (var argument in arguments)
            {
                above = above + (argument > threshold ? 1 : 0);
                ties = ties + (argument == threshold ? 1 : 0);
            }
            var sum = 0.0;
            for (var i = 0; i < arguments.Length; i++)
            {
                subgradient[i] = arguments[i] < threshold ? 0 : arguments[i] == threshold ? (K - above) / ties : 1;
                sum += subgradient[i] == 0 ? 0 : subgradient[i] * arguments[i];
            }
            return sum;
        }

        /// <summary>
        /// Finds the shift after which the clamped entries add up to k, by Newton steps within a bracket. Measured from
        /// the threshold, it lies between 0 and 1.
        /// </summary>
        internal override void ProjectDual(Span<double> y)
        {
            var threshold = Threshold(y);
            double low = 0, high = 1, shift = 0;
            for (var step = 0; step < MaxSteps; step++)
            {
                var excess = -K;
                var slope = 0;
                foreach (var entry in y)
                {
                    excess += Math.Clamp(entry - threshold + shift, 0, 1);
                    slope += entry - threshold + shift is >= 0 and < 1 ? 1 : 0;
                }
                (low, high) = excess > 0 ? (low, shift) : (shift, high);
                var next = shift - excess / slope;
                if (!(Math.Abs(excess) > Tolerance.Rounding * K) || next == shift)
                    break;
                shift = next > low && next <= high ? next : (low + high) / 2;
            }
            foreach (ref var entry in y)
                entry = Math.Clamp(entry - threshold + shift, 0, 1);
        }

        /// <summary>One piece, and a slide for each entry, which gains what that has over the threshold.</summary>
        internal override void WriteFace(
            ReadOnlySpan<double> arguments, double value, ReadOnlySpan<double> dual, IFaceWriter face)
        {
            var exact = new double[dual.Length];
            Evaluate(arguments, exact);
            face.AddPiece(exact, 1);
            var threshold = Threshold(arguments);
            for (var i = 0; i < dual.Length; i++)
                face.AddSlide(i, dual[i], limit: 1, gain: arguments[i] - threshold, axis: 1);
        }

        /// <summary>
        /// It is the least ks + Σuᵢ with uᵢ ≥ aᵢ − s and uᵢ ≥ 0 (Ogryczak and Tamir). The auxiliary numbers are u and
        /// then s. For none or all of the entries, s would have no bound, so it is left out.
        /// </summary>
        internal override Epigraph Epigraph(int count)
        {
            var entries = Enumerable.Range(0, count);
            var total = EpigraphRow.Total(count);
            if (K == 0)
                return new(ConeKind.Orthant, [EpigraphRow.Zero]);
            EpigraphRow[] rows = K == count
                ? [.. entries.Select(i => EpigraphRow.Below(i, 1, i)), total]
                :
                [
                    .. entries.Select(i => EpigraphRow.Below(i, 1, i) with { Terms = [new(i, -1), new(count, -1)] }),
                    .. entries.Select(i => EpigraphRow.Of(new AuxiliaryTerm(i, -1))),
                    total with { Terms = [.. total.Terms!, new(count, K)] },
                ];
            return new(K == count ? count : count + 1, new EpigraphPart(ConeKind.Orthant, rows));
        }

        internal override void FindAuxiliaries(ReadOnlySpan<double> arguments, double height, Span<double> auxiliaries)
        {
            var count = arguments.Length;
            var threshold = K == count ? 0 : auxiliaries[count] = Threshold(arguments);
            for (var i = 0; i < count; i++)
                auxiliaries[i] =
                    (K == count ? arguments[i] : Math.Max(arguments[i] - threshold, 0)) + height / (count + 1);
        }

        internal override double[] Shares(Epigraph epigraph, double[] dual) =>
            K == 0 ? [1] : K == dual.Length ? [.. dual, 1] : [.. dual, .. dual.Select(share => 1 - share), 1];

        /// <summary>The smallest entry that counts at all; the largest if none does.</summary>
        private double Threshold(ReadOnlySpan<double> entries)
        {
            double[] sorted = [.. entries];
            Array.Sort(sorted);
            return sorted.Length == 0 ? 0 : sorted[^Math.Max((int)Math.Ceiling(K), 1)];
        }
    }
}
