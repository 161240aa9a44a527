using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>Numbers that take no memory for as long as they are all the same, as weights often are.</summary>
internal sealed class Numbers
{
    private double[] _items = [];
    private int _capacity;
    private bool _isEven;
    private double _first;

    public bool IsEven => _isEven;

    /// <summary>The number that was set first.</summary>
    public double First => _first;

    /// <summary>Valid unless they are even.</summary>
    public double[] Items => _items;

    public double this[int index] => IsEven ? First : _items[index];

    public void Reset(int capacity)
    {
        _capacity = capacity;
        _isEven = true;
        _first = double.NaN;
    }

    [MethodImpl(Simd.Inline)]
    public void Set(int index, double value)
    {
        if (!_isEven)
            _items[index] = value;
        else if (value != _first)
            SetAnother(index, value);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SetAnother(int index, double value)
    {
        if (double.IsNaN(First))
        {
            _first = value;
            return;
        }
        if (_items.Length < _capacity)
            _items = LargeArrays.Blank<double>(_capacity);
        _items.AsSpan(0, _capacity).Fill(First);
        _items[index] = value;
        _isEven = false;
    }
}

/// <summary>
/// Some cells of an <see cref="EntryList"/>. Each has an index for each axis, and then the slot of each offset; and its
/// data, and then the coefficient of each offset.
/// </summary>
internal sealed class EntryBatch(int capacity, int indexCount, int numberCount)
{
    private readonly int[] _indices = GC.AllocateUninitializedArray<int>(capacity * indexCount);
    private readonly double[] _targets = GC.AllocateUninitializedArray<double>(capacity);
    private readonly Numbers[] _others = Array.ConvertAll(new Numbers?[numberCount - 1], _ => new Numbers());
    private int _count;

    public int Count => _count;

    /// <summary>Those of each cell in turn.</summary>
    public int[] Indices => _indices;

    public int IndexCount { get; } = indexCount;

    /// <summary>Each cell's first datum.</summary>
    public double[] Targets => _targets;

    /// <summary>The numbers after that.</summary>
    public Numbers[] Others => _others;

    public void Clear()
    {
        _count = 0;
        foreach (var numbers in Others)
            numbers.Reset(_targets.Length);
    }

    /// <summary>
    /// Fails if it is full. The first few are spelled out, so that a caller's fixed lengths leave no loop.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public bool TryAdd(ReadOnlySpan<int> indices, ReadOnlySpan<double> numbers)
    {
        var at = _count;
        if ((uint)at >= (uint)_targets.Length)
            return false;
        _targets[at] = numbers[0];
        _count = at + 1;
        _indices[at * indices.Length] = indices[0];
        _indices[at * indices.Length + 1] = indices[1];
        for (var k = 2; k < indices.Length; k++)
            _indices[at * indices.Length + k] = indices[k];
        if (numbers.Length > 1)
            _others[0].Set(at, numbers[1]);
        for (var k = 2; k < numbers.Length; k++)
            _others[k - 1].Set(at, numbers[k]);
        return true;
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
