using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Methods.Sweeps;

/// <summary>Vector loops over spans of one length.</summary>
internal static class Spans
{
    public static Span<double> Over(this double[] array, Extent range) => array.AsSpan(range.Start, range.Count);

    /// <summary>The whole vectors at the head of a span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector<double>> Vectors(this Span<double> span) => MemoryMarshal.Cast<double, Vector<double>>(span);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(Span<double> x, Span<double> y)
    {
        Span<Vector<double>> xs = x.Vectors(), ys = y.Vectors();
        var (even, odd, i) = (Vector<double>.Zero, Vector<double>.Zero, 0);
        for (; i + 1 < xs.Length; i += 2)
            (even, odd) = (even + xs[i] * ys[i], odd + xs[i + 1] * ys[i + 1]);
        var sum = Vector.Sum(even + odd);
        for (i *= Vector<double>.Count; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }

    /// <summary>Σ weight × x².</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double WeightedSquares(Span<double> weights, Span<double> x)
    {
        Span<Vector<double>> ws = weights.Vectors(), xs = x.Vectors();
        var sums = Vector<double>.Zero;
        for (var i = 0; i < xs.Length; i++)
            sums += ws[i] * xs[i] * xs[i];
        var sum = Vector.Sum(sums);
        for (var i = xs.Length * Vector<double>.Count; i < x.Length; i++)
            sum += weights[i] * x[i] * x[i];
        return sum;
    }

    /// <summary>Σ |weight × x|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double WeightedMagnitudes(Span<double> weights, Span<double> x)
    {
        Span<Vector<double>> ws = weights.Vectors(), xs = x.Vectors();
        var sums = Vector<double>.Zero;
        for (var i = 0; i < xs.Length; i++)
            sums += Vector.Abs(ws[i] * xs[i]);
        var sum = Vector.Sum(sums);
        for (var i = xs.Length * Vector<double>.Count; i < x.Length; i++)
            sum += Math.Abs(weights[i] * x[i]);
        return sum;
    }

    /// <summary>y += scale × x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> y, double scale, Span<double> x)
    {
        Span<Vector<double>> xs = x.Vectors(), ys = y.Vectors();
        for (var i = 0; i < ys.Length; i++)
            ys[i] += scale * xs[i];
        for (var i = ys.Length * Vector<double>.Count; i < y.Length; i++)
            y[i] += scale * x[i];
    }
}
