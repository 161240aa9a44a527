namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The value x²/y, which is 0 at x = y = 0 and NaN where y is negative.</summary>
        public static double QuadOverLin(double x, double y) => y < 0 ? double.NaN : x == 0 ? 0 : x * x / Math.Abs(y);
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public readonly partial struct Lanes
    {
        /// <inheritdoc cref="Atoms.QuadOverLin"/>
        public static Lanes QuadOverLin(Lanes x, Lanes y) => Ratio(x * x, Abs(y)).UndefinedWhereNegative(y);
    }
}
