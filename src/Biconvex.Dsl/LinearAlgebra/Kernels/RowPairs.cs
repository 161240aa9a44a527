using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// Work on a table with a row for each pair of a row of an outer matrix and a row of an inner one, the inner counting
/// fastest. Rows are multiplied entry by entry.
/// </summary>
internal readonly unsafe struct RowPairs(
    StridedMatrix outer, StridedMatrix inner, StridedMatrix table, RowPairs.Written written)
    : IKernel
{
    internal enum Written
    {
        Table,
        Outer,
        Inner,
    }

    /// <summary>table[i, j] = outer[i] × inner[j]: the Khatri–Rao product.</summary>
    public static void Multiply(in StridedMatrix outer, in StridedMatrix inner, in StridedMatrix table) =>
        Run(outer, inner, table, Written.Table, table);

    /// <summary>outer[i] = Σⱼ table[i, j] × inner[j].</summary>
    public static void SumOverInner(in StridedMatrix outer, in StridedMatrix inner, in StridedMatrix table) =>
        Run(outer, inner, table, Written.Outer, outer);

    /// <summary>inner[j] = Σᵢ table[i, j] × outer[i].</summary>
    public static void SumOverOuter(in StridedMatrix outer, in StridedMatrix inner, in StridedMatrix table) =>
        Run(outer, inner, table, Written.Inner, inner);

    [MethodImpl(Simd.Hot)]
    public void Run<T>(int part)
        where T : struct, ISimd<T>
    {
        var whole = table.ColumnStride == 1 ? table.Columns & -T.Count : 0;

        // The last register overlaps the one before it, which then writes those columns again.
        if (whole > 0 && whole < table.Columns)
        {
            RunColumns<T>(table.Columns - T.Count);
            if (written == Written.Inner)
                Entrywise.Clear(inner.ColumnRange(0, whole));
        }
        for (var k = 0; k < whole; k += T.Count)
            RunColumns<T>(k);
        for (var k = 0; whole == 0 && k < table.Columns; k++)
            RunColumns<SimdScalar>(k);
    }

    private static void Run(
        in StridedMatrix outer,
        in StridedMatrix inner,
        in StridedMatrix table,
        Written written,
        in StridedMatrix result)
    {
        if ((long)outer.Rows * inner.Rows != table.Rows || outer.ColumnStride != 1 || inner.ColumnStride != 1)
            throw new ArgumentException("The sizes or strides of a table of pairs do not fit.", nameof(table));
        if (written == Written.Inner)
            Entrywise.Clear(result);
        Deadline.Poll(table.Count);
        Simd.Run(new RowPairs(outer, inner, table, written));
    }

    /// <summary>Does one register of columns.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private void RunColumns<T>(nint column)
        where T : struct, ISimd<T>
    {
        nint step = table.RowStride;
        nint innerStep = inner.RowStride;
        fixed (double* outers = outer, inners = inner, pairs = table)
        {
            var pair = pairs + column * table.ColumnStride;
            for (nint i = 0; i < outer.Rows; i++)
            {
                var own = outers + i * outer.RowStride + column;
                var value = written == Written.Outer ? default : T.Load(own);
                var row = inners + column;
                var end = row + inner.Rows * innerStep;
                for (; written == Written.Table && row < end; row += innerStep, pair += step)
                    (value * T.Load(row)).Store(pair);
                for (; written == Written.Inner && row < end; row += innerStep, pair += step)
                    T.MultiplyAdd(value, T.Load(pair), T.Load(row)).Store(row);
                for (; row < end; row += innerStep, pair += step)
                    value += T.Load(row) * T.Load(pair);
                if (written == Written.Outer)
                    value.Store(own);
            }
        }
    }
}
