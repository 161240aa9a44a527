using Biconvex.Dsl.Cones;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The sum of the singular values.</summary>
        public static double NuclearNorm(Matrix<double> m) => new ThinSvd(Entries.Of(m), m.RowCount).Values.Sum();
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public abstract partial class NonsmoothAtom
    {
        /// <summary>The sum of the singular values of a matrix with so many rows.</summary>
        public static NonsmoothAtom NuclearNorm(int rows) => new NuclearNormAtom(rows);
    }

    /// <summary>The sum of the singular values. Its dual set is the matrices that have none above 1.</summary>
    internal sealed class NuclearNormAtom(int rows) : SingularValueAtom(rows)
    {
        internal override double Evaluate(ReadOnlySpan<double> arguments, Span<double> subgradient)
        {
            var decomposition = new ThinSvd(arguments, Rows);
            var sum = decomposition.Values.Sum();
            foreach (ref var value in decomposition.Values.AsSpan())
                value = value > 0 ? 1 : value;
            decomposition.Compose(subgradient);
            return sum;
        }

        /// <summary>
        /// The norm is the least half trace of a semidefinite [U −M; −Mᵀ V] (Fazel, Hindi and Boyd). For its order n,
        /// n/2 times that matrix has tI on the diagonal, plus a part of trace 0. The auxiliary numbers are that part,
        /// packed as the cone is, but for its last entry.
        /// </summary>
        internal override Epigraph Epigraph(int count)
        {
            var order = Rows + count / Rows;
            List<EpigraphRow> packed = [];
            List<AuxiliaryTerm> diagonal = [];
            var next = 0;
            foreach (var (i, j) in LowerTriangle(order).SkipLast(1))
            {
                if (i == j)
                    diagonal.Add(new(next, 1));
                packed.Add(IsInMatrix(i, j)
                    ? new((i - Rows) * Rows + j, order / Math.Sqrt(2), SubtractsValue: false)
                    : EpigraphRow.Of(new AuxiliaryTerm(next++, -1)) with { SubtractsValue = i == j });
            }
            packed.Add(EpigraphRow.Zero with { Terms = [.. diagonal] });
            return new(next, new EpigraphPart(ConeKind.Semidefinite, [.. packed]));
        }

        /// <summary>The least U and V are the roots of MMᵀ and MᵀM.</summary>
        internal override void FindAuxiliaries(ReadOnlySpan<double> arguments, double height, Span<double> auxiliaries)
        {
            var decomposition = new ThinSvd(arguments, Rows);
            var norm = decomposition.Values.Sum();
            var order = Rows + arguments.Length / Rows;
            var next = 0;
            foreach (var (i, j) in LowerTriangle(order).SkipLast(1).Where(at => !IsInMatrix(at.Row, at.Column)))
            {
                var root = order * decomposition.Root(i, j) / 2;
                auxiliaries[next++] = i == j ? root - norm : Math.Sqrt(2) * root;
            }
        }

        /// <summary>The cone's multiplier is [I Y; Yᵀ I] / n.</summary>
        internal override double[] Shares(Epigraph epigraph, double[] dual) =>
        [
            .. epigraph.Rows.Select(row => row.Argument >= 0 ? dual[row.Argument] / row.Factor
                : row.SubtractsValue ? 1.0 / (Rows + dual.Length / Rows)
                : 0),
        ];

        protected override void ProjectValues(Span<double> values)
        {
            foreach (ref var value in values)
                value = Math.Min(value, 1);
        }

        /// <summary>
        /// One piece, from which each dual value can slide down, and two turns for each pair of them.
        /// </summary>
        protected override void WriteFace(Frame frame, double value)
        {
            var values = Array.ConvertAll(frame.Diagonal(frame.Arguments), entry => Math.Max(entry, 0));
            var spare = Array.ConvertAll(
                frame.Diagonal(frame.Dual), entry => 1 - entry > Tolerance.Rounding ? Math.Min(1 - entry, 2) : 0);
            for (var i = 0; i < frame.Rank; i++)
                frame.Add(i, i, 1);
            frame.Face.EndPiece(1);
            for (var i = 0; i < frame.Rank; i++)
            {
                frame.Add(i, i, -1);
                frame.Face.EndSlide(spare[i], limit: 2, slack: values[i]);
                frame.TurnOutwards(i, values[i], MaxTurn + Math.Sqrt(spare[i] * (2 - spare[i])));
                for (var j = 0; j < i; j++)
                {
                    var sum = values[i] + values[j];
                    var room = (spare[i] + spare[j]) / 2;
                    var range = Math.Sqrt(Math.Min(spare[i], spare[j]) * (2 - Math.Max(spare[i], spare[j])));
                    frame.Turn(i, j, -1, sum / Math.Max(1 - room, 0.5), MaxTurn + range);
                    if (room > 0)
                        frame.Turn(i, j, 1, sum / room, MaxTurn * room + Math.Sqrt(spare[i] * spare[j]));
                }
            }
        }

        private bool IsInMatrix(int row, int column) => row >= Rows && column < Rows;
    }
}
