using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// One observation: a weight × (left · right + its offsets − Target)², where the two vectors start at these slots.
/// </summary>
internal readonly struct Observation(int left, int right, double target)
{
    public readonly int Left = left, Right = right;
    public readonly double Target = target;

    public int Start(Side side) => side == Side.Left ? Left : Right;
}

/// <summary>Coefficient × the value of a slot, as added to a prediction.</summary>
internal readonly record struct Offset(int Slot, double Coefficient);

/// <summary>What observations must have in common to share a batch.</summary>
internal readonly record struct EntryShape(int Length, int LeftStride, int RightStride, int OffsetCount)
{
    public int Stride(Side side) => side == Side.Left ? LeftStride : RightStride;
}

/// <summary>
/// Observations of one shape. Batches are bounded, so that millions of observations are never copied to grow an array.
/// </summary>
internal sealed class EntryBatch
{
    /// <summary>
    /// It keeps a batch off the large object heap, where those of earlier solves can lie uncollected for a gigabyte or
    /// more.
    /// </summary>
    public const int Capacity = 1 << 12;

    private Observation[] _observations = [];
    private double[] _weights = [];
    private double _firstWeight;

    public EntryShape Shape { get; private set; }

    /// <summary>The place of its first observation among the term's.</summary>
    public int First { get; private set; }

    public int Count { get; private set; }

    /// <summary>Whether all have one weight, which is then stored once.</summary>
    public bool IsEven { get; private set; }

    public ReadOnlySpan<Observation> Observations => _observations.AsSpan(0, Count);

    /// <summary>Those of each observation in turn.</summary>
    public Table<Offset> Offsets { get; } = new();

    public void Reset(EntryShape shape, int first, int expected, double firstWeight)
    {
        Shape = shape;
        First = first;
        Count = 0;
        IsEven = true;
        _firstWeight = firstWeight;
        Offsets.Clear();
        if (_observations.Length < expected)
            _observations = GC.AllocateUninitializedArray<Observation>(expected);
    }

    /// <summary>Whether there is room, without growing, for one more of this shape.</summary>
    [MethodImpl(Simd.Inline)]
    public bool Takes(int length, int leftStride, int rightStride, int offsetCount) =>
        Count < _observations.Length
        && length == Shape.Length
        && leftStride == Shape.LeftStride
        && rightStride == Shape.RightStride
        && offsetCount == Shape.OffsetCount;

    public bool TryGrow()
    {
        if (Count >= Capacity)
            return false;
        Array.Resize(ref _observations, Math.Min(Capacity, 4 * Count));
        return true;
    }

    [MethodImpl(Simd.Inline)]
    public void Add(Observation observation, double weight)
    {
        if (!IsEven || weight != _firstWeight)
            AddWeight(weight);
        _observations[Count++] = observation;
    }

    [MethodImpl(Simd.Inline)]
    public double WeightOf(int index) => IsEven ? _firstWeight : _weights[index];

    /// <summary>The slots of one of an observation's vectors.</summary>
    public View Vector(in Observation observation, Side side) =>
        new(observation.Start(side), Shape.Length, 1, Shape.Stride(side), 0);

    [MethodImpl(Simd.Inline)]
    public ReadOnlySpan<Offset> OffsetsOf(int index) =>
        Offsets.Items.Slice(index * Shape.OffsetCount, Shape.OffsetCount);

    /// <summary>What an observation's offsets add to its prediction.</summary>
    [MethodImpl(Simd.Inline)]
    public unsafe double OffsetSum(double* values, int index)
    {
        var sum = 0.0;
        foreach (var (slot, coefficient) in OffsetsOf(index))
            sum += coefficient * values[slot];
        return sum;
    }

    [MethodImpl(Simd.Hot)]
    private void AddWeight(double weight)
    {
        if (_weights.Length <= Count)
            Array.Resize(ref _weights, _observations.Length);
        if (IsEven)
            _weights.AsSpan(0, Count).Fill(_firstWeight);
        _weights[Count] = weight;
        IsEven = false;
    }
}
