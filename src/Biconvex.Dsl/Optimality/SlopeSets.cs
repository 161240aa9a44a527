using System.Runtime.CompilerServices;
using Biconvex.Dsl.Algebra;
using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Optimality;

/// <summary>Projections onto the set of slopes of each kind of kink that has several arguments.</summary>
internal static class SlopeSets
{
    public static void Project(KinkKind kind, Span<double> slopes)
    {
        switch (kind)
        {
            case KinkKind.Abs or KinkKind.Pos:
                slopes[0] = Math.Clamp(slopes[0], kind == KinkKind.Abs ? -1 : 0, 1);
                break;
            case KinkKind.Norm2:
                ProjectOnBall(slopes);
                break;
            case KinkKind.Max:
                ProjectOnSimplex(slopes);
                break;
            case KinkKind.MaxAbs:
                ProjectOnAbsBall(slopes);
                break;
            default:
                ProjectOnSpectraplex(slopes);
                break;
        }
    }

    public static void ProjectOnBall(Span<double> slopes)
    {
        var length = Math.Sqrt(Vectors.Dot(slopes, slopes));
        for (var i = 0; length > 1 && i < slopes.Length; i++)
            slopes[i] /= length;
    }

    private static void ProjectOnSimplex(Span<double> slopes)
    {
        // Measured from the largest, the few that stay positive keep their digits.
        var largest = double.NegativeInfinity;
        foreach (var slope in slopes)
            largest = Math.Max(largest, slope);
        foreach (ref var slope in slopes)
            slope -= largest;
        var level = Level(slopes, -1, ofMagnitudes: false);
        foreach (ref var slope in slopes)
            slope = Math.Max(slope - level, 0);
    }

    private static void ProjectOnAbsBall(Span<double> slopes)
    {
        var level = Level(slopes, 0, ofMagnitudes: true);
        foreach (ref var slope in slopes)
            slope = Math.CopySign(Math.Max(Math.Abs(slope) - level, 0), slope);
    }

    /// <summary>Raises a level until what stands above it adds up to at most 1, by Michelot's iteration.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Level(ReadOnlySpan<double> values, double level, bool ofMagnitudes)
    {
        while (true)
        {
            var (sum, count) = (0.0, 0);
            foreach (var entry in values)
            {
                var value = ofMagnitudes ? Math.Abs(entry) : entry;
                if (value > level)
                    (sum, count) = (sum + value, count + 1);
            }
            var next = (sum - 1) / count;
            if (!(next > level))
                return level;
            level = next;
        }
    }

    /// <summary>Onto the symmetric semidefinite matrices of trace 1.</summary>
    private static void ProjectOnSpectraplex(Span<double> slopes)
    {
        if (!double.IsFinite(Vectors.Dot(slopes, slopes)))
        {
            slopes.Fill(double.NaN);
            return;
        }
        var eigen = SymmetricEigen.For(slopes);
        eigen.Decompose(slopes);
        ProjectOnSimplex(eigen.Values);
        eigen.Compose(slopes);
    }
}
