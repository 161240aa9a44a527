using System.Numerics;
using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.CompilerServices;

// Vector.Exp and Vector.Log are calls, around which a loop must save its registers. These are inlined for ordinary
// arguments, are good to about one unit in the last place, and leave the rest to those.
public readonly partial struct Lanes
{
    /// <summary>log 2, as a part whose multiples by an exponent are exact, and the rest.</summary>
    private const double LogTwoHigh = 0.693147180369123816490, LogTwoLow = 1.90821492927058770002e-10;

    /// <summary>Added to a small number, it leaves the nearest integer in the low bits.</summary>
    private const double Rounder = 1.5 * (1L << FractionBits);

    private const int FractionBits = 52;

    /// <summary>Within this, eˣ is a normal number.</summary>
    private const double LargestExponent = 700;

    private const double SmallestNormal = 2.2250738585072014e-308;

    /// <summary>The bits of √½.</summary>
    private const long RootOfHalf = 0x3FE6A09E667F3BCD;

    /// <inheritdoc cref="Math.Exp"/>
    [MethodImpl(Inline)]
    public static Lanes Exp(Lanes x)
    {
        if (!Vector.LessThanAll(Vector.Abs(x._values), new(LargestExponent)))
            return new(Vector.Exp(x._values));

        // eˣ = 2ⁿ eʳ, where |r| ≤ ½ log 2 makes Taylor's series exact after the 13th power.
        var shifted = Fused(x._values, new(1 / (LogTwoHigh + LogTwoLow)), new(Rounder));
        var n = shifted - new Vector<double>(Rounder);
        var r = Fused(n, new(-LogTwoLow), Fused(n, new(-LogTwoHigh), x._values));
        var square = r * r;
        var sum = Line(r, 1.0 / 479001600, 1.0 / 6227020800);
        sum = Fused(sum, square, Line(r, 1.0 / 3628800, 1.0 / 39916800));
        sum = Fused(sum, square, Line(r, 1.0 / 40320, 1.0 / 362880));
        sum = Fused(sum, square, Line(r, 1.0 / 720, 1.0 / 5040));
        sum = Fused(sum, square, Line(r, 1.0 / 24, 1.0 / 120));
        sum = Fused(sum, square, Line(r, 1.0 / 2, 1.0 / 6));
        sum = Fused(sum, square, r) + Vector<double>.One;
        return new(Vector.AsVectorDouble(Vector.AsVectorInt64(sum) + (Vector.AsVectorInt64(shifted) << FractionBits)));
    }

    /// <inheritdoc cref="Math.Log(double)"/>
    [MethodImpl(Inline)]
    public static Lanes Log(Lanes x)
    {
        if (!Vector.GreaterThanOrEqualAll(x._values, new(SmallestNormal))
            || !Vector.LessThanOrEqualAll(x._values, new(double.MaxValue)))
            return new(Vector.Log(x._values));

        // x = 2ⁿ (1 + f) with √½ ≤ 1 + f < √2, and log(1 + f) = 2 artanh s for s = f / (2 + f).
        var exponent = (Vector.AsVectorInt64(x._values) - new Vector<long>(RootOfHalf)) >> FractionBits;
        var f = Vector.AsVectorDouble(Vector.AsVectorInt64(x._values) - (exponent << FractionBits)) - Vector<double>.One;
        var rounder = new Vector<double>(Rounder);
        var n = Vector.AsVectorDouble(Vector.AsVectorInt64(rounder) + exponent) - rounder;
        var s = f / (f + new Vector<double>(2));
        var square = s * s;
        var fourth = square * square;
        var sum = Line(square, 2.0 / 19, 2.0 / 21);
        sum = Fused(sum, fourth, Line(square, 2.0 / 15, 2.0 / 17));
        sum = Fused(sum, fourth, Line(square, 2.0 / 11, 2.0 / 13));
        sum = Fused(sum, fourth, Line(square, 2.0 / 7, 2.0 / 9));
        sum = Fused(sum, fourth, Line(square, 2.0 / 3, 2.0 / 5));

        // 2s = f − sf, and f is exact.
        var rest = Fused(s, Fused(sum, square, -f), n * LogTwoLow);
        return new(Fused(n, new(LogTwoHigh), f + rest));
    }

    [MethodImpl(Inline)]
    private static Vector<double> Fused(Vector<double> x, Vector<double> y, Vector<double> addend) =>
        Vector.MultiplyAddEstimate(x, y, addend);

    [MethodImpl(Inline)]
    private static Vector<double> Line(Vector<double> x, double constant, double slope) =>
        Vector.MultiplyAddEstimate(x, new(slope), new(constant));
}
