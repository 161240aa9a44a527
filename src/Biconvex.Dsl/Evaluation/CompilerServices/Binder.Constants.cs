using System.Numerics;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

public sealed partial class Binder
{
    /// <summary>Below this many entries, copying data again is cheaper than looking for an earlier copy.</summary>
    private const int WorthSharing = 32;

    private readonly Table<double> _constants = new();
    private readonly Table<(int Slot, Extent Values)> _constantRuns = new();
    private readonly Table<double> _scratch = new();
    private readonly Dictionary<(int Storage, int Offset, int RowStride), (View Slots, Extent Values)> _copies = [];
    private readonly HashSet<int> _extremes = [];
    private int _zero;

    /// <summary>A coefficient, checked to be finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Number(double value, string source) =>
        double.IsFinite(value) ? value : throw BindFault.NotFinite(source, value);

    /// <summary>A number that a variable is divided by, checked not to be zero.</summary>
    public static double Divisor(double value, string source) =>
        value != 0 ? value : throw new BindFault($"{source} is 0, and the model divides by it");

    /// <summary>A slot that holds a number.</summary>
    public int Constant(double value)
    {
        if (value == 0)
            return _zero;
        if (Math.Abs(value) >= double.MaxValue)
            _extremes.Add(SlotCount);
        return NewConstant(value);
    }

    /// <summary>Slots that hold a copy of data, checked to be finite and no variable.</summary>
    public View Constant(DataView data, string source)
    {
        Distinct(data.Storage, source);
        var layout = View.ColumnMajor(0, data.Rows, data.Columns);
        if ((long)data.Rows * data.Columns > MaxSlots)
            throw TooLarge();
        _scratch.Clear();
        var values = _scratch.Reserve(layout.Count);
        Deadline.PollItems(values.Length);
        data.CopyTo(values, layout);

        var key = (RuntimeHelpers.GetHashCode(data.Storage), data.Layout.Offset, data.Layout.RowStride);
        var isShared = layout.Count >= WorthSharing;
        if (isShared
            && _copies.TryGetValue(key, out var copy)
            && copy.Slots.Rows == data.Rows
            && _constants[copy.Values].SequenceEqual(values))
            return copy.Slots;
        if (FirstNotFinite(values) is var bad and >= 0)
            throw BindFault.NotFinite(data.Name(source, bad % data.Rows, bad / data.Rows), values[bad]);

        copy = (Slots(data.Rows, data.Columns), new(_constants.Count, layout.Count));
        values.CopyTo(_constants.Reserve(layout.Count));
        _constantRuns.Add((copy.Slots.Offset, copy.Values));
        if (isShared)
            _copies[key] = copy;
        return copy.Slots;
    }

    /// <summary>
    /// The slot, or the other if it holds the infinity from which a running maximum or minimum starts.
    /// </summary>
    public int UnlessInfinite(int slot, int other) => _extremes.Count > 0 && _extremes.Contains(slot) ? other : slot;

    /// <summary>Checks, without copying it, that data is finite and no variable.</summary>
    internal DataView Finite(DataView data, string source)
    {
        Distinct(data.Storage, source);
        DataConditions.Finite(data, source);
        return data;
    }

    /// <summary>Writes every constant to its slot.</summary>
    internal void WriteConstants(Span<double> values)
    {
        foreach (var (slot, run) in _constantRuns.Items)
            _constants[run].CopyTo(values[slot..]);
    }

    private int NewConstants(ReadOnlySpan<double> values)
    {
        _constantRuns.Add((SlotCount, new(_constants.Count, values.Length)));
        values.CopyTo(_constants.Reserve(values.Length));
        return Reserve(values.Length);
    }

    private int NewConstant(double value)
    {
        _constantRuns.Add((SlotCount, new(_constants.Count, 1)));
        _constants.Add(value);
        return Slot();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static int FirstNotFinite(ReadOnlySpan<double> values)
    {
        var i = 0;
        while (i + Vector<double>.Count <= values.Length
            && Vector.AllWhereAllBitsSet(Vector.IsFinite(new Vector<double>(values[i..]))))
            i += Vector<double>.Count;
        while (i < values.Length && double.IsFinite(values[i]))
            i++;
        return i < values.Length ? i : -1;
    }

    private void ClearConstants()
    {
        _constants.Clear();
        _constantRuns.Clear();
        _copies.Clear();
        _extremes.Clear();
    }
}
