using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Biconvex.Dsl.CompilerServices;

// The tail of a column is its last entries, too few to fill a register. Vector.Exp and Vector.Log round unlike
// Math.Exp and Math.Log, so a tail is padded: an entry's value then does not depend on where it lies.
public readonly partial struct Lanes
{
    /// <summary>Reads a view's entries from (row, column) downwards.</summary>
    [MethodImpl(Inline)]
    public static Lanes Load(double[] slots, View view, int row, int column) => view.RowStride switch
    {
        1 => new(new(slots, view[row, column])),
        0 => slots[view[row, column]],
        _ => LoadApart(slots, view[row, column], view.RowStride),
    };

    /// <summary>Writes a view's entries from (row, column) downwards, where they lie side by side.</summary>
    [MethodImpl(Inline)]
    public static void Store(double[] slots, View view, int row, int column, Lanes values) =>
        values._values.CopyTo(slots, view[row, column]);

    /// <summary>Adds to a view's entries from (row, column) downwards.</summary>
    [MethodImpl(Inline)]
    public static void Add(double[] slots, View view, int row, int column, Lanes values)
    {
        var at = view[row, column];
        if (view.RowStride == 1)
            (new Vector<double>(slots, at) + values._values).CopyTo(slots, at);
        else if (view.RowStride == 0)
            slots[at] += values.Sum();
        else
            AddApart(slots, at, view.RowStride, values._values);
    }

    /// <summary>Reads a column from a row to its end, repeating the last entry in the lanes that are left.</summary>
    [MethodImpl(Inline)]
    public static Lanes LoadTail(double[] slots, View view, int row, int column)
    {
        var last = view.Rows - 1;
        var padding = slots[view[last, column]];
        if (Count == Vector256<double>.Count)
        {
            var second = slots[view[Math.Min(row + 1, last), column]];
            return new(Vector256.Create(slots[view[row, column]], second, padding, padding).AsVector());
        }
        var values = new Vector<double>(padding);
        for (var i = row; i < last; i++)
            values = values.WithElement(i - row, slots[view[i, column]]);
        return new(values);
    }

    /// <summary>Writes a column from a row to its end.</summary>
    [MethodImpl(Inline)]
    public static void StoreTail(double[] slots, View view, int row, int column, Lanes values)
    {
        for (var i = row; i < view.Rows; i++)
            slots[view[i, column]] = values._values[i - row];
    }

    /// <summary>Adds to a column from a row to its end.</summary>
    [MethodImpl(Inline)]
    public static void AddTail(double[] slots, View view, int row, int column, Lanes values)
    {
        for (var i = row; i < view.Rows; i++)
            slots[view[i, column]] += values._values[i - row];
    }

    /// <summary>The sum of the lanes that stand for a column from a row to its end.</summary>
    [MethodImpl(Inline)]
    public static double SumTail(View view, int row, Lanes values)
    {
        var sum = 0.0;
        for (var i = row; i < view.Rows; i++)
            sum += values._values[i - row];
        return sum;
    }

    /// <summary>
    /// The usual widths are built in registers; setting lanes one by one goes through memory, and stalls.
    /// </summary>
    [MethodImpl(Inline)]
    private static Lanes LoadApart(double[] slots, int at, int stride) => Count switch
    {
        2 => new(Vector128.Create(slots[at], slots[at + stride]).AsVector()),
        4 => new(
            Vector256.Create(slots[at], slots[at + stride], slots[at + 2 * stride], slots[at + 3 * stride]).AsVector()),
        _ => LoadEach(slots, at, stride),
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Lanes LoadEach(double[] slots, int at, int stride)
    {
        var values = Vector<double>.Zero;
        for (var lane = 0; lane < Count; lane++)
            values = values.WithElement(lane, slots[at + lane * stride]);
        return new(values);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddApart(double[] slots, int at, int stride, Vector<double> values)
    {
        for (var lane = 0; lane < Count; lane++)
            slots[at + lane * stride] += values[lane];
    }
}
