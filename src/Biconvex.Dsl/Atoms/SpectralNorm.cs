using Biconvex.Dsl.Cones;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The largest singular value, or 0 if there is none.</summary>
        public static double SpectralNorm(Matrix<double> m) =>
            new ThinSvd(Entries.Of(m), m.RowCount).Values.Aggregate(0.0, Math.Max);
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public abstract partial class NonsmoothAtom
    {
        /// <summary>The largest singular value of a matrix with so many rows.</summary>
        public static NonsmoothAtom SpectralNorm(int rows) => new SpectralNormAtom(rows);
    }

    /// <summary>
    /// The largest singular value, which is the largest eigenvalue of [0 M; Mᵀ 0]. Its dual set is the matrices whose
    /// singular values add up to at most 1.
    /// </summary>
    internal sealed class SpectralNormAtom(int rows) : SingularValueAtom(rows)
    {
        internal override double Evaluate(ReadOnlySpan<double> arguments, Span<double> subgradient)
        {
            var decomposition = new ThinSvd(arguments, Rows);
            var largest = MaxAbs.Evaluate([.. decomposition.Values], decomposition.Values);
            decomposition.Compose(subgradient);
            return largest;
        }

        internal override Epigraph Epigraph(int count) => new(
            ConeKind.Semidefinite,
            [
                .. LowerTriangle(Rows + count / Rows).Select(at => at.Row >= Rows && at.Column < Rows
                    ? new((at.Row - Rows) * Rows + at.Column, Math.Sqrt(2), SubtractsValue: false)
                    : EpigraphRow.Zero with { SubtractsValue = at.Row == at.Column }),
            ]);

        /// <summary>
        /// The cone's multiplier is [√(YYᵀ) Y; Yᵀ √(YᵀY)] / 2, and what is left of the trace on the diagonal.
        /// </summary>
        internal override double[] Shares(Epigraph epigraph, double[] dual)
        {
            var decomposition = new ThinSvd(dual, Rows);
            var order = Rows + dual.Length / Rows;
            var spare = Math.Max(1 - decomposition.Values.Sum(), 0) / order;
            return
            [
                .. LowerTriangle(order).Select(at => at.Row == at.Column
                    ? decomposition.Root(at.Row, at.Row) / 2 + spare
                    : decomposition.Root(at.Row, at.Column) / Math.Sqrt(2)),
            ];
        }

        protected override void ProjectValues(Span<double> values) => Projections.OntoL1Ball(values);

        /// <summary>
        /// The face of the largest eigenvalue, whose eigenvectors are (u, ±v) / √2. Inside the ball, what is left of
        /// the shares goes to pieces that cancel.
        /// </summary>
        protected override void WriteFace(Frame frame, double value)
        {
            var values = frame.Diagonal(frame.Arguments);
            var duals = Array.ConvertAll(frame.Diagonal(frame.Dual), entry => entry > Tolerance.Rounding ? entry : 0);
            var spare = 1 - duals.Sum() > Tolerance.Rounding ? (1 - duals.Sum()) / (2 * frame.Rank) : 0;
            for (var i = 0; i < frame.Rank; i++)
            {
                var share = duals[i] + spare;
                frame.Add(i, i, 1);
                frame.Face.EndPiece(share);
                frame.Add(i, i, -1);
                frame.Face.EndPiece(spare);
                if (share > 0)
                    frame.TurnOutwards(i, value / share, MaxTurn * share + spare);
                for (var j = 0; j < i; j++)
                {
                    var mean = (share + duals[j] + spare) / 2;
                    if (mean == 0)
                        continue;
                    var both = values[i] + values[j];
                    var range = Math.Sqrt(share * (duals[j] + spare));
                    frame.Turn(i, j, 1, Math.Max(2 * value - both, 0) / mean, MaxTurn * mean + range);
                    frame.Turn(i, j, -1, Math.Max(2 * value, both) / mean, MaxTurn * mean + spare);
                }
            }
        }
    }
}
