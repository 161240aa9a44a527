using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>A sparse matrix, stored row by row, whose memory is reused when it is filled again.</summary>
internal sealed unsafe class SparseRows
{
    private int[] _starts = [0], _columns = [];
    private double[] _values = [];

    public int RowCount { get; private set; }

    public int ColumnCount { get; private set; }

    /// <summary>The number of stored entries.</summary>
    public int Count => _starts[RowCount];

    /// <summary>Where each row's entries begin, and at the end their number.</summary>
    public ReadOnlySpan<int> Starts => _starts.AsSpan(0, RowCount + 1);

    public ReadOnlySpan<int> Columns => _columns.AsSpan(0, Count);

    public ReadOnlySpan<double> Values => _values.AsSpan(0, Count);

    /// <summary>Copies a matrix in the same form.</summary>
    public void Fill(int columnCount, ReadOnlySpan<int> starts, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        Resize(starts.Length - 1, columnCount, starts[^1]);
        starts.CopyTo(_starts);
        columns[..Count].CopyTo(_columns);
        values[..Count].CopyTo(_values);
    }

    [MethodImpl(Simd.Hot)]
    public void FillWithTranspose(SparseRows other)
    {
        Resize(other.ColumnCount, other.RowCount, other.Count);
        var ends = _starts.AsSpan(0, RowCount + 1);
        ends.Clear();
        foreach (var column in other.Columns)
            ends[column]++;
        for (var row = 0; row < RowCount; row++)
            ends[row + 1] += ends[row];
        for (var column = ColumnCount - 1; column >= 0; column--)
        {
            for (var entry = other._starts[column + 1] - 1; entry >= other._starts[column]; entry--)
            {
                var at = --ends[other._columns[entry]];
                (_columns[at], _values[at]) = (column, other._values[entry]);
            }
        }
    }

    /// <summary>result = this × factor. The rows of both are unbroken.</summary>
    public void Multiply(in StridedMatrix result, in StridedMatrix factor, int threads)
    {
        var areRowsUnbroken = factor.Columns <= 1 || (result.ColumnStride == 1 && factor.ColumnStride == 1);
        if (result.Rows != RowCount
            || factor.Rows != ColumnCount
            || result.Columns != factor.Columns
            || !areRowsUnbroken)
            throw new ArgumentException("The sizes or strides of a sparse product do not fit.", nameof(result));
        var parts = WorkerPool.Parts(8L * Count * factor.Columns, RowCount / 16);
        WorkerPool.Run(new Product(this, result, factor, parts), parts, threads);
    }

    /// <summary>Adds scale × one row × a table, whose rows are a step apart and whole registers wide.</summary>
    [MethodImpl(Simd.Inline)]
    public void AddProduct<T>(int row, double scale, double* table, nint step, nint width, double* into)
        where T : struct, ISimd<T>
    {
        var first = _starts[row];
        fixed (double* values = _values)
        fixed (int* columns = _columns)
        {
            new ListedRows(table, step, width, columns + first, _starts[row + 1] - first)
                .AddCombination<T>(into, scale, values + first);
        }
    }

    private void Resize(int rows, int columns, int count)
    {
        RowCount = rows;
        ColumnCount = columns;
        if (_starts.Length <= rows)
            _starts = new int[rows + 1];
        if (_values.Length < count)
        {
            _columns = LargeArrays.Blank<int>(count);
            _values = LargeArrays.Blank<double>(count);
        }
    }

    private readonly struct Product(SparseRows matrix, StridedMatrix result, StridedMatrix factor, int parts) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var (start, count) = WorkerPool.Share(part, parts, matrix.RowCount);
            var whole = factor.Columns / T.Count * T.Count;
            fixed (double* from = factor, to = result, values = matrix._values)
            fixed (int* columns = matrix._columns)
            {
                for (var row = start; row < start + count; row++)
                {
                    var into = to + (nint)row * result.RowStride;
                    var first = matrix._starts[row];
                    var length = matrix._starts[row + 1] - first;
                    for (var k = 0; k < whole; k += T.Count)
                        default(T).Store(into + k);
                    matrix.AddProduct<T>(row, 1, from, factor.RowStride, whole, into);
                    for (var k = whole; k < factor.Columns; k++)
                    {
                        into[k] = 0;
                        for (var entry = first; entry < first + length; entry++)
                            into[k] += values[entry] * from[(nint)columns[entry] * factor.RowStride + k];
                    }
                }
            }
        }
    }
}
