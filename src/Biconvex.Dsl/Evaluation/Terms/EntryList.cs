using System.Runtime.InteropServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// Cells that are listed one by one. They come in batches, so that millions are never copied to grow.
/// </summary>
internal sealed class EntryList
{
    /// <summary>
    /// It keeps a batch off the large object heap, where those of earlier solves can lie uncollected for a gigabyte or
    /// more.
    /// </summary>
    public const int LargestBatch = 1 << 12;

    private const int SmallestBatch = 1 << 4;

    private static readonly EntryBatch NoBatch = new(0, 0, 1);

    private readonly List<EntryBatch> _batches = [];
    private int _batchCount, _countBeforeLast;

    /// <summary>The batch that cells are being added to.</summary>
    public EntryBatch Last = NoBatch;

    public int Count => _countBeforeLast + Last.Count;

    public ReadOnlySpan<EntryBatch> Batches => CollectionsMarshal.AsSpan(_batches)[.._batchCount];

    /// <summary>Empties it, and keeps its memory unless told otherwise.</summary>
    public void Clear(bool keepsMemory = true)
    {
        _batchCount = 0;
        _countBeforeLast = 0;
        Last = NoBatch;
        if (!keepsMemory)
            _batches.Clear();
    }

    /// <summary>Starts a batch, of about as many cells as there are already.</summary>
    public void Grow(int indexCount, int numberCount)
    {
        Deadline.PollItems(LargestBatch);
        _countBeforeLast = checked(_countBeforeLast + Last.Count);
        if (_batchCount < _batches.Count
            && (_batches[_batchCount].IndexCount != indexCount
                || _batches[_batchCount].Others.Length != numberCount - 1))
            _batches.RemoveRange(_batchCount, _batches.Count - _batchCount);
        if (_batchCount == _batches.Count)
            _batches.Add(new(Math.Clamp(_countBeforeLast, SmallestBatch, LargestBatch), indexCount, numberCount));
        Last = _batches[_batchCount++];
        Last.Clear();
    }

    /// <summary>The value that a number has in every cell; null if they differ.</summary>
    public double? EvenValue(int column)
    {
        if (_batchCount == 0)
            return null;
        var value = _batches[0].Number(0, column);
        foreach (var batch in Batches)
        {
            var isEven = column == 0 ? batch.Targets.AsSpan(0, batch.Count).IsEven() : batch.Others[column - 1].IsEven;
            if (!isEven || batch.Number(0, column) != value)
                return null;
        }
        return value;
    }

    /// <summary>
    /// Numbers the distinct values of one index from 0, in the order in which they occur. Returns them.
    /// </summary>
    public int[] Renumber(int index)
    {
        Dictionary<int, int> numbers = [];
        foreach (var batch in Batches)
        {
            for (var e = 0; e < batch.Count; e++)
            {
                ref var value = ref batch.Indices[e * batch.IndexCount + index];
                numbers.TryAdd(value, numbers.Count);
                value = numbers[value];
            }
        }
        return [.. numbers.OrderBy(pair => pair.Value).Select(pair => pair.Key)];
    }
}
