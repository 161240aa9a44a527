using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Algebra;

/// <summary>Arithmetic on short vectors.</summary>
internal static class Vectors
{
    private const double GoldenAngle = 2.4;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var sum = 0.0;
        for (var i = 0; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }

    public static double MaxAbs(ReadOnlySpan<double> x)
    {
        var largest = 0.0;
        foreach (var entry in x)
            largest = double.MaxNative(largest, Math.Abs(entry));
        return largest;
    }

    /// <summary>An entry of a fixed vector in [−1, 1] that shares no symmetry with a model.</summary>
    public static double Arbitrary(int index) => Math.Sin(1 + GoldenAngle * index * (index + 1.0));

    /// <summary>result = x + factor × y. The result may be either of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(ReadOnlySpan<double> x, double factor, ReadOnlySpan<double> y, Span<double> result)
    {
        for (var i = 0; i < x.Length; i++)
            result[i] = x[i] + factor * y[i];
    }
}
