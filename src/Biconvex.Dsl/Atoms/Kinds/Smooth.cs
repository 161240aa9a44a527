using System.ComponentModel;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>Pieces of the smooth atoms' derivatives that need care. Each atom adds its own.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static partial class Smooth
{
    /// <summary>x / y, and 0 at x = 0 whatever y is.</summary>
    public static double Ratio(double x, double y) => x == 0 ? 0 : x / y;
}
