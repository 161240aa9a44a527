using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Algebra;

/// <summary>Arithmetic on short vectors.</summary>
internal static class Vectors
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var sum = 0.0;
        for (var i = 0; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }

    /// <summary>result = x + factor × y. The result may be either of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(ReadOnlySpan<double> x, double factor, ReadOnlySpan<double> y, Span<double> result)
    {
        for (var i = 0; i < x.Length; i++)
            result[i] = x[i] + factor * y[i];
    }
}
