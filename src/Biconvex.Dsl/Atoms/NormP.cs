using Biconvex.Dsl.Cones;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The p-norm (Σ|x|ᵖ)^(1/p) of the entries, for a p from 1 to ∞.</summary>
        public static double NormP(Vector<double> x, double p) => NormPOf(Entries.Of(x), p);

        /// <summary>The p-norm (Σ|x|ᵖ)^(1/p) of the entries, for a p from 1 to ∞.</summary>
        public static double NormP(Matrix<double> x, double p) => NormPOf(Entries.Of(x), p);

        /// <summary>The p-norm (Σ|x|ᵖ)^(1/p) of the entries, for a p from 1 to ∞.</summary>
        public static double NormP(double[] x, double p) => NormPOf(Entries.Of(x), p);

        private static double NormPOf(double[] x, double p) => p >= 1
            ? PowerNorms.Of(x, p)
            : throw new ArgumentOutOfRangeException(nameof(p), p, "A norm needs a p of at least 1.");
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public abstract partial class NonsmoothAtom
    {
        /// <summary>The p-norm.</summary>
        public static NonsmoothAtom NormP(double p) => p switch
        {
            1 => new Norm1Atom(),
            2 => Norm2,
            > 1 / PowerTower.Precision => MaxAbs,
            _ => new NormPAtom(p),
        };
    }

    /// <summary>The p-norm, for a p above 1. Its dual set is the unit ball of the q-norm, for 1/p + 1/q = 1.</summary>
    internal sealed class NormPAtom(double p) : ParametricAtom(p)
    {
        internal override bool IsSmoothAwayFromZero => true;

        internal override double? ValueOfNothing => 0;

        internal override bool HasAxis => true;

        private double P => Parameter;

        private double Q => P / (P - 1);

        private PowerTower Tower => field ??= new(1 / P);

        internal override FormattableString? Fault(int count) =>
            P > 1 ? null : (FormattableString)$"has p = {P}, and a norm needs a p of at least 1";

        internal override double Evaluate(ReadOnlySpan<double> arguments, Span<double> subgradient)
        {
            var norm = PowerNorms.Of(arguments, P);
            for (var i = 0; i < arguments.Length; i++)
                subgradient[i] = norm > 0 ? SignedPower(arguments[i] / norm, P - 1) : 0;
            return norm;
        }

        internal override void ProjectDual(Span<double> y) => PowerNorms.ProjectOntoBall(y, Q);

        /// <summary>Two pieces along the subgradient, and turns along the dual ball, at its curvature.</summary>
        internal override void WriteFace(
            ReadOnlySpan<double> arguments, double value, ReadOnlySpan<double> dual, IFaceWriter face)
        {
            var length = PowerNorms.Of(dual, Q);
            var spare = 1 - length > Tolerance.Rounding ? (1 - length) / 2 : 0;
            double[] unit = [.. dual];
            for (var i = 0; i < unit.Length; i++)
                unit[i] = length > 0 ? unit[i] / length : i == 0 ? 1 : 0;
            face.AddPiece(unit, 1 - spare);
            face.AddPiece(Array.ConvertAll(unit, entry => -entry), spare);
            for (var i = 0; i < unit.Length; i++)
            {
                // For p above 2 the curvature is infinite at 0. For p below, it is largest at the end of the turn.
                var size = Math.Min(Math.Abs(unit[i]) + (P > 2 ? Tolerance.Rounding : MaxTurn), 1);
                face.Add(i, 1);
                face.EndTurn(
                    value * (Q - 1) * Math.Pow(size, Q - 2),
                    MaxTurn + spare / Math.Pow(unit.Length, 1 / Q),
                    SignedPower(unit[i], Q - 1));
            }
        }

        /// <summary>
        /// It is at most t just when |aᵢ| ≤ rᵢ^(1/p) t^(1 − 1/p) for some r that add up to at most t. The auxiliary
        /// numbers are r, and then each entry's tower.
        /// </summary>
        internal override Epigraph Epigraph(int count)
        {
            var entries = Enumerable.Range(0, count);
            int Top(int i) => count + i * Tower.Height;
            EpigraphRow[] linear =
            [
                .. entries.Select(i => EpigraphRow.Below(i, 1, Top(i))),
                .. entries.Select(i => EpigraphRow.Below(i, -1, Top(i))),
                EpigraphRow.Total(count),
            ];
            return new(Top(count), [new(ConeKind.Orthant, linear), .. entries.SelectMany(i => Tower.Cones(i, Top(i)))]);
        }

        internal override void FindAuxiliaries(ReadOnlySpan<double> arguments, double height, Span<double> auxiliaries)
        {
            var count = arguments.Length;
            var norm = PowerNorms.Of(arguments, P);
            var t = norm + height;
            auxiliaries.Clear();
            for (var i = 0; i < count && t > 0; i++)
            {
                var size = Math.Abs(arguments[i]);
                auxiliaries[i] = t * (Math.Pow(size / t, P) + (1 - Math.Pow(norm / t, P)) / (count + 1));
                Tower.Fill(auxiliaries[i], t, size, auxiliaries.Slice(count + i * Tower.Height, Tower.Height));
            }
        }

        /// <summary>The cones' multipliers are left for Newton's method to find.</summary>
        internal override double[] Shares(Epigraph epigraph, double[] dual) =>
        [
            .. dual.Select(share => Math.Max(share, 0)),
            .. dual.Select(share => Math.Max(-share, 0)),
            1 / P,
            .. epigraph.Parts.Skip(1).SelectMany(cone => new double[cone.Rows.Length]),
        ];

        private static double SignedPower(double x, double exponent) =>
            Math.CopySign(Math.Pow(Math.Abs(x), exponent), x);
    }

    /// <summary>The 1-norm, for a p that is data. Its dual set is the cube [−1, 1]ⁿ.</summary>
    internal sealed class Norm1Atom() : ParametricAtom(1)
    {
        internal override bool IsSmoothAwayFromZero => false;

        internal override double? ValueOfNothing => 0;

        internal override double Evaluate(ReadOnlySpan<double> arguments, Span<double> subgradient)
        {
            var sum = 0.0;
            for (var i = 0; i < arguments.Length; i++)
                sum += Abs.Evaluate(arguments.Slice(i, 1), subgradient.Slice(i, 1));
            return sum;
        }

        internal override void ProjectDual(Span<double> y)
        {
            foreach (ref var entry in y)
                entry = Math.Clamp(entry, -1, 1);
        }

        internal override void WriteFace(
            ReadOnlySpan<double> arguments, double value, ReadOnlySpan<double> dual, IFaceWriter face)
        {
            var exact = new double[dual.Length];
            Evaluate(arguments, exact);
            face.AddPiece(exact, 1);
            for (var i = 0; i < dual.Length; i++)
                face.AddSlide(i, 1 + dual[i], limit: 2, gain: arguments[i]);
        }

        internal override Epigraph Epigraph(int count) => new(count, new EpigraphPart(
            ConeKind.Orthant,
            [
                .. Enumerable.Range(0, 2 * count).Select(k => EpigraphRow.Below(k / 2, k % 2 * 2 - 1, k / 2)),
                EpigraphRow.Total(count),
            ]));

        internal override void FindAuxiliaries(ReadOnlySpan<double> arguments, double height, Span<double> auxiliaries)
        {
            for (var i = 0; i < arguments.Length; i++)
                auxiliaries[i] = Math.Abs(arguments[i]) + height / (arguments.Length + 1);
        }

        internal override double[] Shares(Epigraph epigraph, double[] dual) =>
            [.. epigraph.Rows.Select(row => row.Argument < 0 ? 1 : (1 + row.Factor * dual[row.Argument]) / 2)];
    }
}
