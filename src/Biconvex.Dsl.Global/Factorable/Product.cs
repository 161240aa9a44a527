using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Global.Factorable;

/// <summary>The product of two different columns.</summary>
internal sealed class Product(int result, int left, int right) : Operation(result, left, right)
{
    public int Left { get; } = left;

    public int Right { get; } = right;

    public override double Value(ReadOnlySpan<double> columns) => columns[Left] * columns[Right];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Propagate(Box box)
    {
        NarrowToProduct(box, Result, box.Lower[Left], box.Upper[Left], box.Lower[Right], box.Upper[Right]);
        Divide(box, Left, Right);
        Divide(box, Right, Left);
    }

    /// <summary>An end of a range that is exactly zero beats one that is infinite.</summary>
    private static double Times(double x, double y) => x == 0 || y == 0 ? 0 : x * y;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void NarrowToProduct(Box box, int column, double a, double b, double c, double d)
    {
        var ac = Times(a, c);
        var ad = Times(a, d);
        var bc = Times(b, c);
        var bd = Times(b, d);
        box.Narrow(column, Math.Min(Math.Min(ac, ad), Math.Min(bc, bd)), Math.Max(Math.Max(ac, ad), Math.Max(bc, bd)));
    }

    /// <summary>Where the divisor and the result may both be zero, the quotient may be anything.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Divide(Box box, int quotient, int divisor)
    {
        var lower = box.Lower[divisor];
        var upper = box.Upper[divisor];
        var avoidsZero = box.Lower[Result] > 0 || box.Upper[Result] < 0;
        if (!(lower > 0 || upper < 0 || (avoidsZero && (lower == 0 || upper == 0))))
            return;
        NarrowToProduct(
            box,
            quotient,
            box.Lower[Result],
            box.Upper[Result],
            upper == 0 ? double.NegativeInfinity : 1 / upper,
            lower == 0 ? double.PositiveInfinity : 1 / lower);
    }
}
