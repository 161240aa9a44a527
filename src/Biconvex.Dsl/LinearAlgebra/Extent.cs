using System.ComponentModel;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>A run of consecutive items.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct Extent
{
    internal Extent(int start, int count)
    {
        Start = start;
        End = start + count;
    }

    /// <summary>The first index.</summary>
    public int Start { get; }

    /// <summary>The index after the last.</summary>
    public int End { get; }

    /// <summary>The number of items.</summary>
    public int Count => End - Start;
}
