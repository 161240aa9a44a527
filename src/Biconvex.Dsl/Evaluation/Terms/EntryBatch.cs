using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>Numbers that take no memory for as long as they are all the same, as weights often are.</summary>
internal sealed class Numbers
{
    private double[] _items = [];
    private int _capacity;

    public bool IsEven { get; private set; }

    /// <summary>The number that was set first.</summary>
    public double First { get; private set; }

    /// <summary>Valid unless they are even.</summary>
    public double[] Items => _items;

    public double this[int index] => IsEven ? First : _items[index];

    public void Reset(int capacity)
    {
        _capacity = capacity;
        IsEven = true;
        First = double.NaN;
    }

    [MethodImpl(Simd.Inline)]
    public void Set(int index, double value)
    {
        if (!IsEven)
            _items[index] = value;
        else if (value != First)
            SetAnother(index, value);
    }

    private void SetAnother(int index, double value)
    {
        if (double.IsNaN(First))
        {
            First = value;
            return;
        }
        if (_items.Length < _capacity)
            _items = GC.AllocateUninitializedArray<double>(_capacity);
        _items.AsSpan(0, _capacity).Fill(First);
        _items[index] = value;
        IsEven = false;
    }
}

/// <summary>
/// Some cells of an <see cref="EntryList"/>. Each has an index for each axis, and then the slot of each offset; and its
/// data, and then the coefficient of each offset.
/// </summary>
internal sealed class EntryBatch(int capacity, int indexCount, int numberCount)
{
    public int Capacity => capacity;

    public int Count { get; private set; }

    /// <summary>Those of each cell in turn.</summary>
    public int[] Indices { get; } = GC.AllocateUninitializedArray<int>(capacity * indexCount);

    public int IndexCount => indexCount;

    /// <summary>Each cell's first datum.</summary>
    public double[] Targets { get; } = GC.AllocateUninitializedArray<double>(capacity);

    /// <summary>The numbers after that.</summary>
    public Numbers[] Others { get; } = Array.ConvertAll(new Numbers?[numberCount - 1], _ => new Numbers());

    public void Clear()
    {
        Count = 0;
        foreach (var numbers in Others)
            numbers.Reset(capacity);
    }

    /// <summary>The first few are spelled out, so that a caller's fixed lengths leave no loop.</summary>
    [MethodImpl(Simd.Inline)]
    public void Add(ReadOnlySpan<int> indices, ReadOnlySpan<double> numbers)
    {
        var at = Count++;
        var cell = Indices.AsSpan(at * indices.Length, indices.Length);
        cell[0] = indices[0];
        cell[1] = indices[1];
        for (var k = 2; k < indices.Length; k++)
            cell[k] = indices[k];
        Targets[at] = numbers[0];
        if (numbers.Length > 1)
            Others[0].Set(at, numbers[1]);
        for (var k = 2; k < numbers.Length; k++)
            Others[k - 1].Set(at, numbers[k]);
    }

    [MethodImpl(Simd.Inline)]
    public double Number(int cell, int column) => column == 0 ? Targets[cell] : Others[column - 1][cell];

    /// <summary>Copies one number of each cell from the given one on.</summary>
    [MethodImpl(Simd.Inline)]
    public void Load(int column, int first, Span<double> into)
    {
        if (column > 0 && Others[column - 1].IsEven)
            into.Fill(Others[column - 1].First);
        else
            (column == 0 ? Targets : Others[column - 1].Items).AsSpan(first, into.Length).CopyTo(into);
    }
}
