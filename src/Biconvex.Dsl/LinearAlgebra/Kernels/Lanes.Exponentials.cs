using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

// The library's Exp and Log are calls, around which a loop must save its registers. Ordinary arguments are computed
// inline, to about one unit in the last place, and the rest are left to those.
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

    private const double RootOfHalf = 0.70710678118654752;

    /// <inheritdoc cref="Math.Exp"/>
    [MethodImpl(Inline)]
    public static Lanes Exp(Lanes x) => Vector512.IsHardwareAccelerated
        ? new(WideExp(new(x._wide)))
        : new(Vector.LessThanAll(Vector.Abs(x._narrow), new(LargestExponent))
            ? SimdPortable.AddBits(
                ReducedExp(new SimdPortable(x._narrow), out var n), SimdPortable.ShiftBitsLeft(n, FractionBits)).Values
            : Vector.Exp(x._narrow));

    /// <inheritdoc cref="Math.Log(double)"/>
    [MethodImpl(Inline)]
    public static Lanes Log(Lanes x) => Vector512.IsHardwareAccelerated
        ? new(x._wide == Simd512.Clamp(new(x._wide), Simd512.All(SmallestNormal), Simd512.All(double.MaxValue)).Values
            ? Log(new Simd512(x._wide)).Values
            : Vector512.Log(x._wide))
        : new(x._narrow == Vector.ClampNative(x._narrow, new(SmallestNormal), new(double.MaxValue))
            ? Log(new SimdPortable(x._narrow)).Values
            : Vector.Log(x._narrow));

    /// <summary>The logarithm of a positive normal number, with no test.</summary>
    [MethodImpl(Inline)]
    private static Lanes LogOfNormal(Lanes x) => Vector512.IsHardwareAccelerated
        ? new(Log(new Simd512(x._wide)).Values)
        : new(Log(new SimdPortable(x._narrow)).Values);

    /// <summary>The processor's own scaling underflows and overflows as it should, so this needs no test.</summary>
    [MethodImpl(Inline)]
    private static Vector512<double> WideExp(Simd512 x)
    {
        var limited = Simd512.Clamp(x, Simd512.All(-2 * LargestExponent), Simd512.All(2 * LargestExponent));
        return Avx512F.Scale(ReducedExp(limited, out var n).Values, (n - Simd512.All(Rounder)).Values);
    }

    /// <summary>
    /// eʳ and <see cref="Rounder"/> + n, for eˣ = 2ⁿ eʳ. As |r| ≤ ½ log 2, Taylor's series is exact after the 13th
    /// power.
    /// </summary>
    [MethodImpl(Inline)]
    private static T ReducedExp<T>(T x, out T shifted)
        where T : struct, ISimd<T>
    {
        shifted = Line(x, Rounder, 1 / (LogTwoHigh + LogTwoLow));
        var n = shifted - T.All(Rounder);
        var r = T.MultiplyAdd(n, T.All(-LogTwoLow), T.MultiplyAdd(n, T.All(-LogTwoHigh), x));
        var square = r * r;
        var fourth = square * square;
        var low = T.MultiplyAdd(Line(r, 1.0 / 24, 1.0 / 120), square, Line(r, 1.0 / 2, 1.0 / 6));
        var middle = T.MultiplyAdd(Line(r, 1.0 / 40320, 1.0 / 362880), square, Line(r, 1.0 / 720, 1.0 / 5040));
        var high =
            T.MultiplyAdd(Line(r, 1.0 / 479001600, 1.0 / 6227020800), square, Line(r, 1.0 / 3628800, 1.0 / 39916800));
        var series = T.MultiplyAdd(T.MultiplyAdd(high, fourth, middle), fourth, low);
        return T.MultiplyAdd(series, square, r) + T.All(1);
    }

    /// <summary>x = 2ⁿ (1 + f) with √½ ≤ 1 + f &lt; √2, and log(1 + f) = 2 artanh s for s = f / (2 + f).</summary>
    [MethodImpl(Inline)]
    private static T Log<T>(T x)
        where T : struct, IFloatingBits<T>
    {
        var exponent = T.ShiftBitsRight(T.SubtractBits(x, T.All(RootOfHalf)), FractionBits);
        var f = T.SubtractBits(x, T.ShiftBitsLeft(exponent, FractionBits)) - T.All(1);
        var n = T.AddBits(T.All(Rounder), exponent) - T.All(Rounder);
        var s = f / (f + T.All(2));
        var square = s * s;
        var fourth = square * square;
        var low = T.MultiplyAdd(Line(square, 2.0 / 7, 2.0 / 9), fourth, Line(square, 2.0 / 3, 2.0 / 5));
        var high = T.MultiplyAdd(Line(square, 2.0 / 19, 2.0 / 21), fourth, Line(square, 2.0 / 15, 2.0 / 17));
        var series = T.MultiplyAdd(T.MultiplyAdd(high, fourth, Line(square, 2.0 / 11, 2.0 / 13)), fourth * fourth, low);

        // 2s = f − sf, and f is exact.
        return T.MultiplyAdd(n, T.All(LogTwoHigh), f + T.MultiplyAdd(s, series * square - f, n * T.All(LogTwoLow)));
    }

    [MethodImpl(Inline)]
    private static T Line<T>(T x, double constant, double slope)
        where T : struct, ISimd<T> => T.MultiplyAdd(x, T.All(slope), T.All(constant));
}
