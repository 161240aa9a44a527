using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// Hands out the zeroed work arrays of one solve, reusing the large ones of the last. Touching fresh pages costs a
/// large model as much as its iterations do. Between solves the arrays are held only weakly, so the collector may take
/// them.
/// </summary>
internal sealed class WorkArrays
{
    /// <summary>Smaller arrays come from the young generation, whose pages stay mapped.</summary>
    private const int MinBytes = 85_000;

    private static WeakReference<List<Array>>? _left;

    private readonly List<Array>? _taken;
    private readonly List<Array> _spare = [];

    private WorkArrays(List<Array>? taken) => _taken = taken;

    /// <summary>Allocates every array anew, for work that has no known end.</summary>
    public static WorkArrays Fresh { get; } = new(null);

    /// <summary>Takes over what the last solve left, if that is still there.</summary>
    public static WorkArrays Inherit()
    {
        var arrays = new WorkArrays([]);
        if (Interlocked.Exchange(ref _left, null) is { } left && left.TryGetTarget(out var spare))
            arrays._spare.AddRange(spare);
        return arrays;
    }

    public T[] Take<T>(int length)
        where T : unmanaged
    {
        if (_taken is null || (long)length * Unsafe.SizeOf<T>() < MinBytes)
            return LargeArrays.Zeros<T>(length);
        lock (_taken)
        {
            var array = TakeSpare<T>(length) ?? LargeArrays.Zeros<T>(length);
            _taken.Add(array);
            return array;
        }
    }

    /// <summary>Leaves the arrays to the next solve. Nothing that holds one may be used again.</summary>
    public void Leave()
    {
        if (_taken is { Count: > 0 })
            Volatile.Write(ref _left, new(_taken));
    }

    private T[]? TakeSpare<T>(int length)
    {
        for (var i = 0; i < _spare.Count; i++)
        {
            if (_spare[i].Length != length || _spare[i] is not T[] array)
                continue;
            _spare.RemoveAt(i);
            Array.Clear(array);
            return array;
        }
        return null;
    }
}
