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
        1 => Load(slots, view[row, column]),
        0 => slots[view[row, column]],
        _ => LoadApart(slots, view[row, column], view.RowStride, last: Count - 1),
    };

    /// <summary>Writes a view's entries from (row, column) downwards, where they lie side by side.</summary>
    [MethodImpl(Inline)]
    public static void Store(double[] slots, View view, int row, int column, Lanes values) =>
        values.Store(slots, view[row, column]);

    /// <summary>Adds to a view's entries from (row, column) downwards.</summary>
    [MethodImpl(Inline)]
    public static void Add(double[] slots, View view, int row, int column, Lanes values)
    {
        var at = view[row, column];
        if (view.RowStride == 1)
            (Load(slots, at) + values).Store(slots, at);
        else if (view.RowStride == 0)
            slots[at] += values.Sum();
        else
            AddApart(slots, at, view.RowStride, values);
    }

    /// <summary>Reads a column from a row to its end, repeating the last entry in the lanes that are left.</summary>
    [MethodImpl(Inline)]
    public static Lanes LoadTail(double[] slots, View view, int row, int column) =>
        LoadApart(slots, view[row, column], view.RowStride, last: view.Rows - 1 - row);

    /// <summary>Writes a column from a row to its end.</summary>
    [MethodImpl(Inline)]
    public static void StoreTail(double[] slots, View view, int row, int column, Lanes values)
    {
        for (var i = row; i < view.Rows; i++)
            slots[view[i, column]] = values.At(i - row);
    }

    /// <summary>Adds to a column from a row to its end.</summary>
    [MethodImpl(Inline)]
    public static void AddTail(double[] slots, View view, int row, int column, Lanes values)
    {
        for (var i = row; i < view.Rows; i++)
            slots[view[i, column]] += values.At(i - row);
    }

    /// <summary>The sum of the lanes that stand for a column from a row to its end.</summary>
    [MethodImpl(Inline)]
    public static double SumTail(View view, int row, Lanes values)
    {
        var sum = 0.0;
        for (var i = row; i < view.Rows; i++)
            sum += values.At(i - row);
        return sum;
    }

    [MethodImpl(Inline)]
    private static Lanes Load(double[] slots, int at) =>
        Vector512.IsHardwareAccelerated ? new(Vector512.Create(slots, at)) : new(new Vector<double>(slots, at));

    /// <summary>
    /// Reads entries a stride apart, and repeats the last. The usual widths are built in registers; setting lanes one
    /// by one goes through memory, and stalls.
    /// </summary>
    [MethodImpl(Inline)]
    private static Lanes LoadApart(double[] slots, int at, int stride, int last)
    {
        if (Vector512.IsHardwareAccelerated)
            return new(Vector512.Create(Four(slots, at, stride, 0, last), Four(slots, at, stride, 4, last)));
        if (Count == Vector256<double>.Count)
            return new(Four(slots, at, stride, 0, last).AsVector());
        var values = default(Lanes);
        for (var lane = 0; lane < Count; lane++)
            values = values.With(lane, slots[at + Math.Min(lane, last) * stride]);
        return values;
    }

    [MethodImpl(Inline)]
    private static Vector256<double> Four(double[] slots, int at, int stride, int first, int last) => Vector256.Create(
        slots[at + Math.Min(first, last) * stride],
        slots[at + Math.Min(first + 1, last) * stride],
        slots[at + Math.Min(first + 2, last) * stride],
        slots[at + Math.Min(first + 3, last) * stride]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddApart(double[] slots, int at, int stride, Lanes values)
    {
        for (var lane = 0; lane < Count; lane++)
            slots[at + lane * stride] += values.At(lane);
    }

    [MethodImpl(Inline)]
    private void Store(double[] slots, int at)
    {
        if (Vector512.IsHardwareAccelerated)
            _wide.CopyTo(slots, at);
        else
            _narrow.CopyTo(slots, at);
    }
}
