using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Storage;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>One of the user's arrays, vectors or matrices, or a slice of it, read in place.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct DataView
{
    /// <summary>A slice of sparse data with no more entries than this costs less as an array.</summary>
    private const int MaxDenseSlice = 256;

    private DataView(object storage, View layout, bool isTransposed = false)
    {
        Storage = storage;
        Layout = layout;
        IsTransposed = isTransposed;
    }

    /// <summary>A <c>double[]</c>, a <c>double[,]</c>, or a Math.NET vector or matrix that is not dense.</summary>
    internal object Storage { get; }

    /// <summary>Where the entries lie in <see cref="Dense"/>. Of other storage it gives only the size.</summary>
    internal View Layout { get; }

    /// <summary>Whether storage that is not dense is seen transposed.</summary>
    internal bool IsTransposed { get; }

    /// <summary>Whether it is all of a Math.NET matrix, which with one column has the layout of a vector.</summary>
    internal bool IsMatrix { get; private init; }

    internal int Rows => Layout.Rows;

    internal int Columns => Layout.Columns;

    internal bool IsDense => Storage is Array;

    internal Span<double> Dense => Storage is double[] flat
        ? flat
        : MemoryMarshal.CreateSpan(
            ref Unsafe.As<byte, double>(ref MemoryMarshal.GetArrayDataReference((Array)Storage)),
            ((Array)Storage).Length);

    /// <summary>All of an array.</summary>
    public static DataView Of(double[]? data, string source) =>
        new(data ?? throw Null(source), View.ColumnMajor(0, data.Length, 1));

    /// <summary>All of a rectangular array.</summary>
    public static DataView Of(double[,]? data, string source) =>
        new(data ?? throw Null(source), View.RowMajor(0, data.GetLength(0), data.GetLength(1)));

    /// <summary>All of a vector.</summary>
    public static DataView Of(Vector<double>? data, string source) =>
        new((object?)data?.AsArray() ?? data ?? throw Null(source), View.ColumnMajor(0, data!.Count, 1));

    /// <summary>All of a matrix.</summary>
    public static DataView Of(Matrix<double>? data, string source) =>
        new(
            (object?)data?.AsColumnMajorArray() ?? data ?? throw Null(source),
            View.ColumnMajor(0, data!.RowCount, data.ColumnCount))
        { IsMatrix = true };

    /// <summary>An entry, checking the indices.</summary>
    public double At(int row, int column, string source)
    {
        _ = Layout.At(row, column, source);
        return this[row, column];
    }

    /// <summary>The transpose.</summary>
    public DataView Transpose() => new(Storage, Layout.Transpose(), !IsTransposed);

    /// <summary>A row, as a vector.</summary>
    public DataView Row(int row, string source) => SubMatrix(row, 1, 0, Columns, source).Transpose();

    /// <summary>A column.</summary>
    public DataView Column(int column, string source) => SubMatrix(0, Rows, column, 1, source);

    /// <summary>The diagonal, as a vector.</summary>
    public DataView Diagonal() =>
        Storage is Matrix<double> matrix ? Of(matrix.Diagonal(), "") : new(Storage, Layout.Diagonal());

    /// <summary>A run of a vector's entries.</summary>
    public DataView SubVector(int index, int count, string source) => SubMatrix(index, count, 0, 1, source);

    /// <summary>The entries of a row that a loop from start to end visits, as a vector.</summary>
    public DataView RowRun(int row, int start, int end, string source) =>
        Transpose().ColumnRun(row, start, end, source);

    /// <summary>
    /// The entries of a column that a loop from start to end visits. If it visits none, nothing is checked.
    /// </summary>
    public DataView ColumnRun(int column, int start, int end, string source) =>
        start < end ? SubMatrix(start, end - start, column, 1, source) : Of(Array.Empty<double>(), source);

    /// <summary>A rectangle of entries. Of sparse data it is sparse, unless it is a vector or small.</summary>
    public DataView SubMatrix(int row, int rows, int column, int columns, string source)
    {
        var layout = Layout.SubMatrix(row, rows, column, columns, source);
        if (IsDense)
            return new(Storage, layout);
        if (Storage is Matrix<double> matrix && Math.Min(rows, columns) > 1 && (long)rows * columns > MaxDenseSlice)
        {
            return IsTransposed
                ? Of(SparseSlice(matrix, column, columns, row, rows), source).Transpose()
                : Of(SparseSlice(matrix, row, rows, column, columns), source);
        }
        Deadline.PollItems((long)rows * columns);
        var copy = new double[rows, columns];
        for (var i = 0; i < rows; i++)
        {
            for (var j = 0; j < columns; j++)
                copy[i, j] = this[row + i, column + j];
        }
        return Of(copy, source);
    }

    /// <summary>A three-way array as a matrix with a row for each pair of its first two indices.</summary>
    internal static DataView Flattened(double[,,] data) =>
        new(data, View.RowMajor(0, data.GetLength(0) * data.GetLength(1), data.GetLength(2)));

    internal double this[int row, int column] => Storage switch
    {
        Matrix<double> matrix => IsTransposed ? matrix.At(column, row) : matrix.At(row, column),
        Vector<double> vector => vector.At(row + column),
        _ => Dense[Layout[row, column]],
    };

    /// <summary>The entries that may not be zero, of a matrix that is not dense.</summary>
    internal IEnumerable<(int Row, int Column, double Value)> StoredEntries()
    {
        var entries = ((Matrix<double>)Storage).EnumerateIndexed(Zeros.AllowSkip);
        return IsTransposed ? entries.Select(entry => (entry.Item2, entry.Item1, entry.Item3)) : entries;
    }

    /// <summary>Visits the row, column and value of each entry that may not be zero.</summary>
    internal void ForEachStored(Action<int, int, double> visit)
    {
        if (Storage is Matrix<double>)
        {
            foreach (var (row, column, value) in StoredEntries())
            {
                Deadline.PollItems(1);
                visit(row, column, value);
            }
            return;
        }
        for (var j = 0; j < Columns; j++)
        {
            Deadline.PollItems(Rows);
            for (var i = 0; i < Rows; i++)
                visit(i, j, this[i, j]);
        }
    }

    /// <summary>Copies the entries to where a view of the same size puts them.</summary>
    internal void CopyTo(Span<double> values, View view)
    {
        if (IsDense)
        {
            Copy(Dense, Layout, values, view);
            return;
        }
        for (var j = 0; j < Columns; j++)
        {
            Deadline.PollItems(Rows);
            for (var i = 0; i < Rows; i++)
                values[view[i, j]] = this[i, j];
        }
    }

    /// <summary>Overwrites the user's entries. The view is whole and not transposed.</summary>
    internal void CopyFrom(ReadOnlySpan<double> values, View view)
    {
        if (IsDense)
        {
            Copy(values, view, Dense, Layout);
            return;
        }
        for (var i = 0; i < Rows; i++)
        {
            for (var j = 0; j < Columns; j++)
            {
                if (Storage is Matrix<double> matrix)
                    matrix.At(i, j, values[view[i, j]]);
                else
                    ((Vector<double>)Storage).At(i, values[view[i, j]]);
            }
        }
    }

    /// <summary>Names an entry, as in <c>data[2, 3]</c>.</summary>
    internal string Name(string source, int row, int column) =>
        Columns == 1 ? $"{source}[{row}]" : $"{source}[{row}, {column}]";

    /// <summary>Reads only the slice's rows; Math.NET's own would allocate for the whole matrix each time.</summary>
    private static Matrix<double> SparseSlice(Matrix<double> matrix, int row, int rows, int column, int columns)
    {
        if (matrix.Storage is not SparseCompressedRowMatrixStorage<double> storage)
            return matrix.SubMatrix(row, rows, column, columns);
        var starts = storage.RowPointers;
        List<(int Row, int Column, double Value)> entries = [];
        for (var i = 0; i < rows; i++)
        {
            Deadline.PollItems(1 + starts[row + i + 1] - starts[row + i]);
            for (var entry = starts[row + i]; entry < starts[row + i + 1]; entry++)
            {
                var j = storage.ColumnIndices[entry] - column;
                if (j >= 0 && j < columns)
                    entries.Add((i, j, storage.Values[entry]));
            }
        }
        return Matrix<double>.Build.SparseOfIndexed(rows, columns, entries);
    }

    private static void Copy(ReadOnlySpan<double> from, View source, Span<double> to, View target)
    {
        if (source.RowStride > source.ColumnStride && source.Columns > 1)
        {
            source = source.Transpose();
            target = target.Transpose();
        }
        for (var j = 0; j < source.Columns && source.Rows > 0; j++)
        {
            if (source.RowStride == 1 && target.RowStride == 1)
            {
                from.Slice(source[0, j], source.Rows).CopyTo(to[target[0, j]..]);
                continue;
            }
            for (var i = 0; i < source.Rows; i++)
                to[target[i, j]] = from[source[i, j]];
        }
    }

    private static BindFault Null(string source) => new($"{source} is null");
}
