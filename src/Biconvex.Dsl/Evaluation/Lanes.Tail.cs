using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Biconvex.Dsl.CompilerServices;

// The tail of a column is its last entries, too few to fill a register. Vector.Exp and Vector.Log round unlike
// Math.Exp and Math.Log, so a tail is padded: an entry's value then does not depend on where it lies.
public readonly partial struct Lanes
{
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
}
