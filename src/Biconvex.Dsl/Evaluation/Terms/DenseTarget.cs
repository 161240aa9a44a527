using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>Dense data. Where the residual is needed, it is formed a tile at a time.</summary>
internal sealed class DenseTarget : FitTarget
{
    private const int TileRows = 256, TileColumns = 64;

    /// <summary>So many numbers are copied at once, and then summed while they are still in the cache.</summary>
    private const int CopyRun = 1 << 14;

    private double[] _items = [];
    private StridedMatrix _data;

    public DenseTarget()
    {
    }

    public DenseTarget(StridedMatrix data)
    {
        _data = data;
        SumSquares = Entrywise.Dot(data, data);
    }

    public override long Count => _data.Count;

    public override double this[int row, int column] => _data[row, column];

    /// <summary>The large copies that these terms hold.</summary>
    public static DenseTarget[] WorthKeeping(IEnumerable<Term> terms) =>
        [
            .. terms.OfType<MatrixFitTerm>()
                .Select(term => term.Target)
                .OfType<DenseTarget>()
                .Where(copy => copy._items.Length > CopyRun),
        ];

    /// <summary>Whether filling it from this data would change no bit.</summary>
    public bool Holds(DataView data)
    {
        var layout = data.Layout;
        var isLaidAlike = (layout.Rows, layout.Columns, layout.RowStride, layout.ColumnStride)
            == (_data.Rows, _data.Columns, _data.RowStride, _data.ColumnStride);
        return data.IsDense
            && isLaidAlike
            && MemoryMarshal.AsBytes(data.Dense.Slice(layout.Offset, layout.Count))
                .SequenceEqual(MemoryMarshal.AsBytes(_data.Span));
    }

    /// <summary>Copies the user's data in the order in which it lies.</summary>
    [MethodImpl(Simd.Hot)]
    public void Fill(DataView data)
    {
        var isByRows = data.Layout.RowStride > data.Layout.ColumnStride;
        data = isByRows ? data.Transpose() : data;
        var copy = StridedMatrix.In(ref _items, data.Rows, data.Columns);
        var step = data.IsDense ? 1 + CopyRun / (1 + data.Rows) : data.Columns;
        SumSquares = 0;
        for (var j = 0; j < data.Columns; j += step)
        {
            var run = copy.ColumnRange(j, Math.Min(step, data.Columns - j));
            (data.IsDense ? data.SubMatrix(0, data.Rows, j, run.Columns, "") : data)
                .CopyTo(run.Span, View.ColumnMajor(0, run.Rows, run.Columns));
            SumSquares += Entrywise.Dot(run, run);
        }
        _data = isByRows ? copy.Transpose() : copy;
    }

    [MethodImpl(Simd.Hot)]
    public override StridedMatrix Multiply(Side side, in StridedMatrix other, CrossMemory memory, int threads)
    {
        var data = side == Side.Left ? _data : _data.Transpose();
        var product = data.RowStride == 1
            ? StridedMatrix.In(ref memory.Product, data.Rows, other.Columns)
            : StridedMatrix.In(ref memory.Product, other.Columns, data.Rows).Transpose();
        DenseProduct.Set(product, data, other, threads);
        return product;
    }

    [MethodImpl(Simd.Hot)]
    public override unsafe double Misfit(in StridedMatrix x, in StridedMatrix y, int threads)
    {
        var parts = WorkerPool.Parts((long)_data.Count * x.Columns, _data.Rows / TileRows);
        var sums = stackalloc double[parts];
        WorkerPool.Run(new Misfits(_data, x, y, sums, parts), parts, threads);
        return VectorKernels.Sum(sums, parts);
    }

    public override void AddSizes(SizedFactor x, SizedFactor y, double ofResidual, double ofData, int threads)
    {
        for (var i = 0; i < _data.Rows; i += TileRows)
        {
            for (var j = 0; j < _data.Columns; j += TileColumns)
            {
                var data = Tile(_data, i, j);
                var tile = Residual(data, x.Values, i, y.Values, j);
                var sizes = Scratchpad<SizeTile>.StridedMatrix(tile.Rows, tile.Columns);
                Entrywise.Clear(sizes);
                Entrywise.Abs(tile, tile);
                Entrywise.AddScaled(sizes, ofResidual, tile);
                Entrywise.Abs(data, tile);
                Entrywise.AddScaled(sizes, ofData, tile);
                DenseProduct.Add(x.Sizes.RowRange(i, tile.Rows), 1, sizes, y.Magnitudes.RowRange(j, tile.Columns));
                DenseProduct.Add(
                    y.Sizes.RowRange(j, tile.Columns), 1, sizes.Transpose(), x.Magnitudes.RowRange(i, tile.Rows));
            }
        }
    }

    private static StridedMatrix Tile(in StridedMatrix data, int row, int column) =>
        data.RowRange(row, Math.Min(TileRows, data.Rows - row))
            .ColumnRange(column, Math.Min(TileColumns, data.Columns - column));

    private static StridedMatrix Residual(
        in StridedMatrix data, in StridedMatrix x, int row, in StridedMatrix y, int column)
    {
        var residual = Scratchpad<Misfits>.StridedMatrix(data.Rows, data.Columns);
        Entrywise.Copy(data, residual);
        DenseProduct.Add(residual, -1, x.RowRange(row, data.Rows), y.RowRange(column, data.Columns).Transpose());
        return residual;
    }

    private struct SizeTile;

    private readonly unsafe struct Misfits(
        StridedMatrix data, StridedMatrix x, StridedMatrix y, double* sums, int parts) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var (start, count) = WorkerPool.Share(part, parts, data.Rows, TileRows);
            var sum = 0.0;
            for (var i = start; i < start + count; i += TileRows)
            {
                for (var j = 0; j < data.Columns; j += TileColumns)
                {
                    var residual = Residual(Tile(data, i, j), x, i, y, j);
                    sum += Entrywise.Dot(residual, residual);
                }
            }
            sums[part] = sum;
        }
    }
}
