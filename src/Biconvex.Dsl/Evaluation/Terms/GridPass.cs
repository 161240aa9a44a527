using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// The dense driver. A tile of predictions is one small matrix product; it goes through the loss while it is in the
/// cache, and two more products add it to the factors' sums.
/// </summary>
internal readonly unsafe struct GridPass(TermPass pass, double* totals, int parts) : IKernel
{
    private const int TileHeight = 64, Plane = TileHeight * Grid.TileWidth;

    [MethodImpl(Simd.Hot)]
    public void Run<T>(int part)
        where T : struct, ISimd<T>
    {
        var grid = pass.Term.Grid!;
        var axis = grid.FastAxis;
        var rows = pass.Term.Form[axis].Rows;
        var others = grid.OthersOf(axis);
        var panels = (rows + TileHeight - 1) / TileHeight;
        var strips = (others + Grid.TileWidth - 1) / Grid.TileWidth;
        var (first, count) = WorkerPool.Share(part, parts, panels * strips);
        var planes = Scratchpad<GridPass>.StridedMatrix(Plane, Tile.WorkPlanes + pass.Term.Loss.DataCount);
        fixed (double* memory = planes)
        {
            var tile = new Tile(memory, Plane);
            for (var at = first; at < first + count; at++)
            {
                var (strip, panel) = Math.DivRem(at, panels);
                var range = new Extent(panel * TileHeight, Math.Min(TileHeight, rows - panel * TileHeight));
                var other = strip * Grid.TileWidth;
                tile.Height = Simd.RoundUp(range.Count, Simd.Count);
                tile.Width = Math.Min(Grid.TileWidth, others - other);
                grid.Load(planes, tile, axis, range, other, holdsEvenData: at > first);
                totals[part] += Visit<T>(planes, tile, axis, range, other, part);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private double Visit<T>(in StridedMatrix planes, in Tile tile, int axis, Extent rows, int other, int part)
        where T : struct, ISimd<T>
    {
        var grid = pass.Term.Grid!;
        var rank = pass.Term.Form.Rank;
        var cells = tile.Matrix(planes, tile.Z, rows.Count);
        var features = grid.Features<T>(pass.Values, axis, other, tile.Width).RowRange(0, rank);
        if (rows.Count < tile.Height || rank == 0)
            Entrywise.Clear(tile.Matrix(planes, tile.Z, tile.Height));
        DenseProduct.Set(cells, pass.Values.Rows(axis, rows.Start, rows.Count, rank).Transpose(), features);

        var own = pass.Mapped.Rows(axis, rows.Start, rows.Count, rank);
        if (pass.Mapped != pass.Values)
            features = grid.Features<T>(pass.Mapped, axis, other, tile.Width).RowRange(0, rank);
        if (pass.NeedsSizes)
            DenseProduct.Set(tile.Matrix(planes, tile.Sizes, rows.Count), own.Transpose(), features);
        new Span<double>(tile.Sums, tile.Height).Clear();
        pass.Weigh(tile);

        if ((pass.WantedAxes >> axis & 1) != 0)
            DenseProduct.Add(
                pass.SumsOf(part).Rows(axis, rows.Start, rows.Count, rank), 1, features, cells.Transpose());
        if ((pass.WantedAxes & ~(1 << axis)) != 0)
            AddToOthers<T>(own, cells, axis, other, pass.SumsOf(part));
        return pass.Quantity == Quantity.ValueSizes
            ? VectorKernels.Sum(tile.Z, tile.Height * tile.Width)
            : VectorKernels.Sum(tile.Sums, rows.Count);
    }

    [MethodImpl(Simd.Hot)]
    private void AddToOthers<T>(in StridedMatrix own, in StridedMatrix cells, int axis, int other, FactorTables sums)
        where T : struct, ISimd<T>
    {
        if (sums.Axes == 2)
        {
            DenseProduct.Add(sums.Rows(1 - axis, other, cells.Columns, own.Rows), 1, own, cells);
            return;
        }
        var width = sums.Width;
        var pulls = Scratchpad<Extent>.StridedMatrix(width, cells.Columns + 1);
        Entrywise.Clear(pulls);
        DenseProduct.Add(pulls.RowRange(0, own.Rows).ColumnRange(1, cells.Columns), 1, own, cells);
        var cell = stackalloc int[MultilinearForm.MaxAxes];
        fixed (double* product = pulls)
        {
            for (var j = 0; j < cells.Columns; j++)
            {
                pass.Term.Grid!.IndicesOf(axis, other + j, cell);
                for (var wanted = 0; wanted < sums.Axes; wanted++)
                {
                    if (wanted == axis || (pass.WantedAxes >> wanted & 1) == 0)
                        continue;
                    VectorKernels.Copy<T>(product + (j + 1) * width, 1, product, 1, width);
                    pass.Mapped.MultiplyByRows<T>(product, cell, 1 << axis | 1 << wanted);
                    VectorKernels.AddScaled<T>(sums.Row(wanted, cell[wanted]), 1, product, width);
                }
            }
        }
    }
}
