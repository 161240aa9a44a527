using System.Runtime.InteropServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>Dense data.</summary>
internal sealed class DenseColumn : StoredColumn
{
    /// <summary>So many numbers are copied at once, and then summed while they are still in the cache.</summary>
    private const int CopyRun = 1 << 14;

    private double[] _items = [];
    private StridedMatrix _data;

    public StridedMatrix Matrix => _data;

    public override long Count => _data.Count;

    public override double this[int row, int column] => _data[row, column];

    /// <summary>The large copies of the user's matrices that these terms hold.</summary>
    public static DenseColumn[] WorthKeeping(IEnumerable<Term> terms)
    {
        List<DenseColumn> copies = [];
        foreach (var term in terms)
        {
            if (term is LossTerm { Grid: { } grid } && grid[0] is DenseColumn { _items.Length: > CopyRun } copy)
                copies.Add(copy);
        }
        return [.. copies];
    }

    /// <summary>Reads numbers in place, which nothing else may change.</summary>
    public void Wrap(in StridedMatrix data, bool needsNorm)
    {
        _data = data;
        SumSquares = needsNorm ? Entrywise.Dot(data, data) : double.NaN;
    }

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

    public override void Load(bool isTransposed, int row, int column, in StridedMatrix tile) => Entrywise.Copy(
        (isTransposed ? _data.Transpose() : _data).RowRange(row, tile.Rows).ColumnRange(column, tile.Columns), tile);

    public override StridedMatrix Multiply(bool isTransposed, in StridedMatrix other, ProductMemory memory, int threads)
    {
        var data = isTransposed ? _data.Transpose() : _data;
        var product = data.RowStride == 1
            ? StridedMatrix.In(ref memory.Product, data.Rows, other.Columns)
            : StridedMatrix.In(ref memory.Product, other.Columns, data.Rows).Transpose();
        DenseProduct.Set(product, data, other, threads);
        return product;
    }
}
