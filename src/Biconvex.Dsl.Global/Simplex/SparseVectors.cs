using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Global.Simplex;

/// <summary>A list of sparse vectors in flat arrays, which keeps its memory when it is cleared.</summary>
internal sealed class SparseVectors
{
    private int[] _starts = new int[16], _indices = new int[64];
    private double[] _values = new double[64];

    /// <summary>How many vectors have been ended.</summary>
    public int Count { get; private set; }

    /// <summary>How many entries there are, with those of the vector that is being written.</summary>
    public int Size { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<int> Indices(int vector) => _indices.AsSpan(_starts[vector], _starts[vector + 1] - _starts[vector]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Values(int vector) => _values.AsSpan(_starts[vector], _starts[vector + 1] - _starts[vector]);

    public void Clear()
    {
        Count = 0;
        Size = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int index, double value)
    {
        if (Size == _indices.Length)
            Reserve(Count, Size + 1);
        _indices[Size] = index;
        _values[Size++] = value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void End()
    {
        if (++Count == _starts.Length)
            Reserve(Count, Size);
        _starts[Count] = Size;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(int vector, double[] dense)
    {
        var indices = _indices;
        var values = _values;
        var sum = 0.0;
        for (int k = _starts[vector], end = _starts[vector + 1]; k < end; k++)
            sum += values[k] * dense[indices[k]];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddTo(double[] dense, int vector, double factor)
    {
        var indices = _indices;
        var values = _values;
        for (int k = _starts[vector], end = _starts[vector + 1]; k < end; k++)
            dense[indices[k]] += factor * values[k];
    }

    /// <summary>Becomes the transpose of other vectors, whose indices are below a count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Transpose(SparseVectors other, int count)
    {
        Reserve(count + 1, other.Size);
        Count = count;
        Size = other.Size;
        var starts = _starts;
        Array.Clear(starts, 0, count + 2);
        foreach (var index in other._indices.AsSpan(0, Size))
            starts[index + 2]++;
        for (var index = 2; index <= count; index++)
            starts[index] += starts[index - 1];
        for (var vector = 0; vector < other.Count; vector++)
        {
            for (var k = other._starts[vector]; k < other._starts[vector + 1]; k++)
            {
                var at = starts[other._indices[k] + 1]++;
                _indices[at] = vector;
                _values[at] = other._values[k];
            }
        }
    }

    private void Reserve(int count, int size)
    {
        if (count >= _starts.Length)
            Array.Resize(ref _starts, 2 * count);
        if (size <= _indices.Length)
            return;
        Array.Resize(ref _indices, 2 * size);
        Array.Resize(ref _values, 2 * size);
    }
}
