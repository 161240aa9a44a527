using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// A matrix that lies in an array at any strides. Its bounds are checked when it is made, so that kernels need not.
/// </summary>
internal readonly struct StridedMatrix
{
    [MethodImpl(Simd.Inline)]
    public StridedMatrix(double[] items, int offset, int rows, int columns, int rowStride, int columnStride)
    {
        var last = offset + (rows - 1L) * rowStride + (columns - 1L) * columnStride;
        if ((offset | rows | columns | rowStride | columnStride) < 0
            || (last >= items.Length && rows > 0 && columns > 0))
            ThrowOutside();
        Items = items;
        Offset = offset;
        Rows = rows;
        Columns = columns;
        RowStride = rowStride;
        ColumnStride = columnStride;
    }

    public double[] Items { get; }

    public int Offset { get; }

    public int Rows { get; }

    public int Columns { get; }

    public int RowStride { get; }

    public int ColumnStride { get; }

    public int Count => Rows * Columns;

    public bool IsEmpty => Rows == 0 || Columns == 0;

    /// <summary>Whether the entries are one unbroken run, column by column.</summary>
    public bool IsColumnMajor => (RowStride == 1 || Rows == 1) && (ColumnStride == Rows || Columns == 1);

    /// <summary>The entries of a matrix that is one unbroken run.</summary>
    public Span<double> Span => Items.AsSpan(Offset, Count);

    public ref double this[int row, int column]
    {
        [MethodImpl(Simd.Inline)]
        get => ref Items[Offset + row * RowStride + column * ColumnStride];
    }

    /// <summary>
    /// Column by column in a buffer, which is replaced if it is too small. The entries may hold anything.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static StridedMatrix In(ref double[] buffer, int rows, int columns)
    {
        var count = checked(rows * columns);
        if (buffer.Length < count)
            buffer = LargeArrays.Blank<double>(count);
        return new(buffer, 0, rows, columns, 1, rows);
    }

    /// <summary>As <see cref="In"/>, with the size of another matrix, and by rows if that one lies so.</summary>
    [MethodImpl(Simd.Inline)]
    public static StridedMatrix Like(ref double[] buffer, in StridedMatrix other) =>
        other.RowStride == 1
            ? In(ref buffer, other.Rows, other.Columns)
            : In(ref buffer, other.Columns, other.Rows).Transpose();

    /// <summary>Zeros, column by column, in pinned memory that begins on a cache line.</summary>
    public static unsafe StridedMatrix Aligned(int rows, int columns)
    {
        const int Line = 8;
        var items = LargeArrays.Advised(GC.AllocateArray<double>(checked(rows * columns + Line), pinned: true));
        var address = (nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(items));
        return new(items, (int)(-address / sizeof(double) & (Line - 1)), rows, columns, 1, rows);
    }

    [MethodImpl(Simd.Inline)]
    public ref double GetPinnableReference() =>
        ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(Items), IsEmpty ? 0 : Offset);

    [MethodImpl(Simd.Inline)]
    public StridedMatrix Transpose() => new(Items, Offset, Columns, Rows, ColumnStride, RowStride);

    [MethodImpl(Simd.Inline)]
    public StridedMatrix RowRange(int start, int count) =>
        new(Items, Offset + start * RowStride, count, Columns, RowStride, ColumnStride);

    [MethodImpl(Simd.Inline)]
    public StridedMatrix ColumnRange(int start, int count) =>
        new(Items, Offset + start * ColumnStride, Rows, count, RowStride, ColumnStride);

    private static void ThrowOutside() => throw new InvalidOperationException("A matrix reaches outside its array.");
}
