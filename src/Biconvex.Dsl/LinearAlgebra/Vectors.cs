using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>Arithmetic on contiguous vectors. A later argument may be longer than the first.</summary>
internal static unsafe class Vectors
{
    private const double GoldenAngle = 2.4;

    public static Span<double> Over(this double[] array, Extent range) => array.AsSpan(range.Start, range.Count);

    /// <summary>The whole registers at the head of a span.</summary>
    [MethodImpl(Simd.Inline)]
    public static Span<Vector<double>> Registers(this Span<double> span) =>
        MemoryMarshal.Cast<double, Vector<double>>(span);

    [MethodImpl(Simd.Hot)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        fixed (double* left = x, right = y[..x.Length])
            return VectorKernels.Dot<SimdPortable>(left, right, x.Length);
    }

    /// <summary>Whether all entries are the same. Compared as integers, they go through the registers.</summary>
    public static bool IsEven(this Span<double> x) =>
        MemoryMarshal.Cast<double, long>(x) is not [var first, .. var rest] || !rest.ContainsAnyExcept(first);

    /// <summary>Whether each entry is finite, and within its bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool IsWithin(ReadOnlySpan<double> x, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        var j = 0;
        for (; j + Vector<double>.Count <= x.Length; j += Vector<double>.Count)
        {
            var entries = new Vector<double>(x[j..]);
            if (Vector.ClampNative(entries, new(lower[j..]), new(upper[j..])) - entries != Vector<double>.Zero)
                return false;
        }
        while (j < x.Length && Math.Clamp(x[j], lower[j], upper[j]) - x[j] == 0)
            j++;
        return j == x.Length;
    }

    public static double Norm(ReadOnlySpan<double> x) => Math.Sqrt(Dot(x, x));

    /// <summary>result = x + factor × y. The result may be either of them.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Add(ReadOnlySpan<double> x, double factor, ReadOnlySpan<double> y, Span<double> result)
    {
        Debug.Assert(!result.Overlaps(y, out var shift) || shift == 0, "A shifted overlap would read what it wrote.");
        fixed (double* left = x, right = y[..x.Length], to = result[..x.Length])
        {
            nint i = 0;
            for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
                (Vector.Load(left + i) + factor * Vector.Load(right + i)).Store(to + i);
            for (; i < x.Length; i++)
                to[i] = left[i] + factor * right[i];
        }
    }

    /// <summary>y += scale × x.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddScaled(Span<double> y, double scale, ReadOnlySpan<double> x)
    {
        fixed (double* to = y, from = x[..y.Length])
            VectorKernels.AddScaled<SimdPortable>(to, scale, from, y.Length);
    }

    public static double MaxAbs(ReadOnlySpan<double> x)
    {
        var largest = 0.0;
        foreach (var entry in x)
            largest = double.MaxNative(largest, Math.Abs(entry));
        return largest;
    }

    /// <summary>Σ weight × x².</summary>
    [MethodImpl(Simd.Hot)]
    public static double WeightedSquares(Span<double> weights, Span<double> x)
    {
        Span<Vector<double>> ws = weights.Registers(), xs = x.Registers();
        var sums = Vector<double>.Zero;
        for (var i = 0; i < xs.Length; i++)
            sums += ws[i] * xs[i] * xs[i];
        var sum = Vector.Sum(sums);
        for (var i = xs.Length * Vector<double>.Count; i < x.Length; i++)
            sum += weights[i] * x[i] * x[i];
        return sum;
    }

    /// <summary>Σ |weight × x|.</summary>
    [MethodImpl(Simd.Hot)]
    public static double WeightedMagnitudes(Span<double> weights, Span<double> x)
    {
        Span<Vector<double>> ws = weights.Registers(), xs = x.Registers();
        var sums = Vector<double>.Zero;
        for (var i = 0; i < xs.Length; i++)
            sums += Vector.Abs(ws[i] * xs[i]);
        var sum = Vector.Sum(sums);
        for (var i = xs.Length * Vector<double>.Count; i < x.Length; i++)
            sum += Math.Abs(weights[i] * x[i]);
        return sum;
    }

    /// <summary>An entry of a fixed vector in [−1, 1] that shares no symmetry with a model.</summary>
    public static double Arbitrary(int index) => Math.Sin(1 + GoldenAngle * index * (index + 1.0));
}
