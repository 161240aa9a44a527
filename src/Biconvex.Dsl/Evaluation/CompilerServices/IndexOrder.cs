using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.CompilerServices;

public sealed partial class Partials
{
    /// <summary>The indices of so many rows or steps, in the order in which their partials are wanted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public IndexOrder InOrder(int count) => new(count, IsReversed);
}

/// <summary>The indices below a count, upwards or downwards, for <c>foreach</c>.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public struct IndexOrder
{
    private readonly int _step, _end;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal IndexOrder(int count, bool isReversed)
    {
        Current = isReversed ? count : -1;
        _step = isReversed ? -1 : 1;
        _end = isReversed ? -1 : count;
    }

    /// <summary>The index that has been reached.</summary>
    public int Current { get; private set; }

    /// <summary>Itself.</summary>
    public readonly IndexOrder GetEnumerator() => this;

    /// <summary>Goes to the next index. Returns false past the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext() => (Current += _step) != _end;
}
