using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// The cells of a grid, a tile at a time. A panel's rows share their features, so their gradients are one matrix
/// product and their Hessians another, with the products of the features in pairs.
/// </summary>
internal sealed unsafe class GridRows(FactorUse use, int[] components) : RowPart(use, components)
{
    public override void Add(in Panel panel, Expansion expansion) => Simd.Run(new Tiles(this, panel, expansion));

    /// <summary>Each column gets a feature's products in pairs, and may be overrun by less than a register.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private static void MultiplyPairs<T>(in StridedMatrix features, nint unknowns, in StridedMatrix pairs)
        where T : struct, ISimd<T>
    {
        fixed (double* from = features, into = pairs)
        {
            for (nint j = 0; j < features.Columns; j++)
            {
                var feature = from + j * features.ColumnStride;
                var to = into + j * pairs.ColumnStride;
                for (nint l = 0; l < unknowns; l++, to += l)
                {
                    var factor = T.All(feature[l]);
                    for (nint k = 0; k <= l; k += T.Count)
                        (factor * T.Load(feature + k)).Store(to + k);
                }
            }
        }
    }

    private readonly struct Tiles(GridRows rows, Panel panel, Expansion expansion) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var term = rows.Use.Term;
            var grid = term.Grid!;
            var axis = rows.Use.Index;
            var height = panel.Height;
            var length = rows.Order.Length;
            var own = Scratchpad<Tiles>.StridedMatrix(height, length);
            var planes =
                Scratchpad<GridPass>.StridedMatrix(height * Grid.TileWidth, Tile.WorkPlanes + term.Loss.DataCount);
            fixed (double* memory = planes, x = own)
            {
                for (var i = 0; i < height; i++)
                    rows.ReadRow(panel, Math.Min(i, panel.Rows.Count - 1), x + i, height);
                var tile = new Tile(memory, planes.Rows) { Height = height };
                new Span<double>(tile.Sums, height).Clear();
                for (int other = 0, others = grid.OthersOf(axis); other < others; other += tile.Width)
                {
                    tile.Width = Math.Min(Grid.TileWidth, others - other);
                    var features = grid.Features<T>(rows.Others, axis, other, tile.Width);
                    grid.Load(planes, tile, axis, panel.Rows, other, holdsEvenData: other > 0);
                    DenseProduct.Set(tile.Matrix(planes, tile.Z, height), own, features.RowRange(0, length));
                    term.Loss.Apply(tile, expansion);
                    if (expansion != Expansion.Value)
                        AddDerivatives<T>(planes, tile, features);
                }
                VectorKernels.AddScaled<T>(panel.Values, rows.Use.Weight, tile.Sums, height);
            }
        }

        [MethodImpl(Simd.Hot)]
        private void AddDerivatives<T>(in StridedMatrix planes, in Tile tile, in StridedMatrix features)
            where T : struct, ISimd<T>
        {
            var pairs = Scratchpad<Expansion>.StridedMatrix(panel.Pairs + T.Count, tile.Width);
            MultiplyPairs<T>(features, panel.Unknowns, pairs);
            DenseProduct.Add(
                panel.Lines(panel.Gradient, panel.Unknowns),
                rows.Use.Weight,
                tile.Matrix(planes, tile.Z, tile.Height),
                features.RowRange(0, panel.Unknowns).Transpose());
            DenseProduct.Add(
                panel.Lines(panel.Hessian, panel.Pairs),
                rows.Use.Weight,
                tile.Matrix(planes, tile.Second, tile.Height),
                pairs.RowRange(0, panel.Pairs).Transpose());
        }
    }
}
