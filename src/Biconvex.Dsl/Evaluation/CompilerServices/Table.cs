using System.ComponentModel;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>The indices and coefficients of each pass through one loop or branch of a model.</summary>
/// <typeparam name="T">A generated struct that holds those of one pass.</typeparam>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class Table<T>
    where T : struct
{
    /// <summary>Binding spends its time in the model's loops, and each pass through one adds to a table.</summary>
    private const int PassesPerPoll = 256;

    /// <summary>A guess at what the user's data code reads and checks in a pass.</summary>
    private const int ItemsPerPass = 16;

    private T[] _items = [];
    private int _count;

    /// <summary>The passes in an extent.</summary>
    public ReadOnlySpan<T> this[Extent extent] => _items.AsSpan(extent.Start, extent.Count);

    /// <summary>Adds a blank pass to the end of the table and of the extent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Add(ref Extent extent)
    {
        if ((_count + 1) % PassesPerPoll == 0)
            Deadline.PollItems(ItemsPerPass * PassesPerPoll);
        if (_count == _items.Length)
            Grow(1);
        extent = new(_count - extent.Count, extent.Count + 1);
        ref var item = ref _items[_count++];
        item = default;
        return ref item;
    }

    /// <summary>Empties the table, keeping its memory.</summary>
    public void Clear() => _count = 0;

    internal ReadOnlySpan<T> Items => _items.AsSpan(0, _count);

    internal int Count => _count;

    internal void Add(T item) => Reserve(1)[0] = item;

    internal Span<T> Reserve(int count)
    {
        if (_count + count > _items.Length)
            Grow(count);
        _count += count;
        return _items.AsSpan(_count - count, count);
    }

    /// <summary>Growing fourfold copies less, while the room that it leaves unused is small.</summary>
    private void Grow(int added)
    {
        var items = LargeArrays.Advised(new T[Math.Max(_count + added, (_count < 1 << 16 ? 4 : 2) * _count)]);
        Array.Copy(_items, items, _items.Length);
        _items = items;
    }
}
