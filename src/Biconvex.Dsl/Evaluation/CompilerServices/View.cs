using System.ComponentModel;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>The slots that hold a matrix, or a vector as one column. Slicing and transposing copy nothing.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct View
{
    internal View(int offset, int rows, int columns, int rowStride, int columnStride)
    {
        Offset = offset;
        Rows = rows;
        Columns = columns;
        RowStride = rowStride;
        ColumnStride = columnStride;
    }

    /// <summary>The slot of entry (0, 0).</summary>
    public int Offset { get; }

    /// <summary>The number of rows.</summary>
    public int Rows { get; }

    /// <summary>The number of columns.</summary>
    public int Columns { get; }

    /// <summary>The distance in slots from one row to the next.</summary>
    public int RowStride { get; }

    /// <summary>The distance in slots from one column to the next.</summary>
    public int ColumnStride { get; }

    /// <summary>The number of entries.</summary>
    public int Count => Rows * Columns;

    /// <summary>The slot of an entry that is known to exist.</summary>
    public int this[int row, int column] => Offset + row * RowStride + column * ColumnStride;

    /// <summary>One slot, as a vector of one entry.</summary>
    public static View Scalar(int slot) => new(slot, 1, 1, 0, 0);

    /// <summary>The slot of an entry, checking the indices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int At(int row, int column, string source) =>
        (uint)row < (uint)Rows && (uint)column < (uint)Columns
            ? this[row, column]
            : throw BindFault.Outside(source, row, column, Rows, Columns);

    /// <summary>The transpose.</summary>
    public View Transpose() => new(Offset, Columns, Rows, ColumnStride, RowStride);

    /// <summary>A row, as a vector.</summary>
    public View Row(int row, string source) => SubMatrix(row, 1, 0, Columns, source).Transpose();

    /// <summary>A column.</summary>
    public View Column(int column, string source) => SubMatrix(0, Rows, column, 1, source);

    /// <summary>The diagonal, as a vector.</summary>
    public View Diagonal() => new(Offset, Math.Min(Rows, Columns), 1, RowStride + ColumnStride, 0);

    /// <summary>A run of a vector's entries.</summary>
    public View SubVector(int index, int count, string source) => SubMatrix(index, count, 0, 1, source);

    /// <summary>
    /// The entries of a row that a loop from start to end visits, as a vector. If it visits none, nothing is checked.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public View RowRun(int row, int start, int end, string source) =>
        start < end
            ? new(RunStart(row, start, row, end - 1, source), end - start, 1, ColumnStride, 0)
            : new(0, 0, 1, 1, 0);

    /// <summary>
    /// The entries of a column that a loop from start to end visits. If it visits none, nothing is checked.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public View ColumnRun(int column, int start, int end, string source) =>
        start < end
            ? new(RunStart(start, column, end - 1, column, source), end - start, 1, RowStride, 0)
            : new(0, 0, 1, 1, 0);

    /// <summary>The columns that a loop from start to end visits. If it visits none, nothing is checked.</summary>
    public View ColumnsIn(int start, int end, string source) =>
        start < end ? SubMatrix(0, Rows, start, end - start, source) : new(0, Rows, 0, 1, 0);

    /// <summary>A rectangle of entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public View SubMatrix(int row, int rows, int column, int columns, string source)
    {
        if ((row | rows | column | columns) < 0 || rows > Rows - row || columns > Columns - column)
            throw BindFault.Outside(
                source, row < 0 ? row : row + rows - 1, column < 0 ? column : column + columns - 1, Rows, Columns);
        return new(this[row, column], rows, columns, RowStride, ColumnStride);
    }

    /// <summary>A vector without its first entry, or without its last.</summary>
    public View Trim(bool first) => new(first ? Offset + RowStride : Offset, Math.Max(0, Rows - 1), 1, RowStride, 0);

    /// <summary>A vector repeated as each of so many columns.</summary>
    public View Repeat(int columns) => new(Offset, Rows, columns, RowStride, 0);

    /// <summary>A view of this size whose every entry is one slot.</summary>
    public View Fill(int slot) => new(slot, Rows, Columns, 0, 0);

    /// <summary>This view, checking that it has the other's size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public View Like(View other, string source) =>
        Rows == other.Rows && Columns == other.Columns ? this : throw BindFault.Misfit(source, other, this);

    /// <summary>This view, checking that it is square.</summary>
    public View Square(string source) =>
        Rows == Columns ? this : throw new BindFault($"{source} needs a square matrix, and got {Size}");

    /// <summary>Of a complex variable, the slots of the real parts or of the imaginary ones.</summary>
    public View Part(bool imaginary) =>
        new(this[0, imaginary ? Columns / 2 : 0], Rows, Columns / 2, RowStride, ColumnStride);

    /// <summary>The row that holds a line of a three-way array, checking the indices.</summary>
    public static int RowOf(double[,,] array, int first, int second, string source)
    {
        ArgumentNullException.ThrowIfNull(array);
        return RowMajor(0, array.GetLength(0), array.GetLength(1)).At(first, second, source);
    }

    internal View MovedTo(int offset) => new(offset, Rows, Columns, RowStride, ColumnStride);

    internal bool IsSameAs(View other) =>
        (Offset, Rows, Columns, RowStride, ColumnStride)
        == (other.Offset, other.Rows, other.Columns, other.RowStride, other.ColumnStride);

    internal string Size => Columns == 1 ? $"{Rows}" : $"{Rows}×{Columns}";

    /// <summary>The slot of an entry, counted column by column.</summary>
    internal int Flat(int index) => this[index % Rows, index / Rows];

    internal static View ColumnMajor(int offset, int rows, int columns) => new(offset, rows, columns, 1, rows);

    internal static View RowMajor(int offset, int rows, int columns) => new(offset, rows, columns, columns, 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int RunStart(int row, int column, int lastRow, int lastColumn, string source)
    {
        var first = At(row, column, source);
        _ = At(lastRow, lastColumn, source);
        return first;
    }
}
