using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Cones;

/// <summary>Euclidean projections onto unit sets, in place.</summary>
internal static class Projections
{
    public static void OntoBall(Span<double> y)
    {
        var length = Vectors.Norm(y);
        for (var i = 0; length > 1 && i < y.Length; i++)
            y[i] /= length;
    }

    public static void OntoSimplex(Span<double> y)
    {
        // Measured from the largest, the few that stay positive keep their digits.
        var largest = double.NegativeInfinity;
        foreach (var entry in y)
            largest = Math.Max(largest, entry);
        foreach (ref var entry in y)
            entry -= largest;
        var threshold = Threshold(y, -1, ofMagnitudes: false);
        foreach (ref var entry in y)
            entry = Math.Max(entry - threshold, 0);
    }

    public static void OntoL1Ball(Span<double> y)
    {
        var threshold = Threshold(y, 0, ofMagnitudes: true);
        foreach (ref var entry in y)
            entry = Math.CopySign(Math.Max(Math.Abs(entry) - threshold, 0), entry);
    }

    /// <summary>Onto the symmetric semidefinite matrices of trace 1.</summary>
    public static void OntoSpectraplex(Span<double> y)
    {
        if (!double.IsFinite(Vectors.Dot(y, y)))
        {
            y.Fill(double.NaN);
            return;
        }
        var eigen = SymmetricEigen.For(y);
        eigen.Decompose(y);
        OntoSimplex(eigen.Values);
        eigen.Compose(y);
    }

    /// <summary>Raises a threshold until what stands above it adds up to at most 1, by Michelot's iteration.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Threshold(ReadOnlySpan<double> values, double threshold, bool ofMagnitudes)
    {
        while (true)
        {
            var sum = 0.0;
            var count = 0;
            foreach (var entry in values)
            {
                var value = ofMagnitudes ? Math.Abs(entry) : entry;
                if (value > threshold)
                {
                    sum = sum + value;
                    count = count + 1;
                }
            }
            var next = (sum - 1) / count;
            if (!(next > threshold))
                return threshold;
            threshold = next;
        }
    }
}
