using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>The chain rule at the edge of an atom's domain, where a derivative may be infinite.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class ChainRule
{
    /// <summary>
    /// The product of two derivatives, in which zero annihilates infinity and NaN: √(c·x) does not change with x at
    /// c = 0, however steep the root is there.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Times(double x, double y) => x == 0 || y == 0 ? 0 : x * y;
}
