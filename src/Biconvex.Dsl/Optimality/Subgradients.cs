using Biconvex.Dsl.Algebra;
using Biconvex.Dsl.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>Measures how far a kink's slopes are from a subgradient.</summary>
internal static class Subgradients
{
    /// <summary>How far the slopes lie outside the kink's set of slopes.</summary>
    public static double Excess(KinkKind kind, ReadOnlySpan<double> slopes)
    {
        var (sum, magnitudes, squares, least) = (0.0, 0.0, 0.0, 0.0);
        foreach (var slope in slopes)
            (sum, magnitudes, squares, least) = (sum + slope, magnitudes + Math.Abs(slope), squares + slope * slope, Math.Min(least, slope));
        return kind switch
        {
            KinkKind.Abs or KinkKind.MaxAbs => magnitudes - 1,
            KinkKind.Pos => Math.Max(-least, sum - 1),
            KinkKind.Max => Math.Max(-least, Math.Abs(sum - 1)),
            KinkKind.Norm2 => Math.Sqrt(squares) - 1,
            _ => double.IsFinite(sum) ? DensityExcess(Square(slopes)) : double.NaN,
        };
    }

    /// <summary>
    /// About how far the arguments must move for slopes of the set to be a subgradient. For the two curved sets this is more than
    /// the gap between the value and slopes · arguments, which is only of second order in the slopes' error.
    /// </summary>
    public static double Miss(KinkKind kind, double value, ReadOnlySpan<double> arguments, ReadOnlySpan<double> slopes)
    {
        var miss = 0.0;
        switch (kind)
        {
            case KinkKind.Max:
                for (var i = 0; i < slopes.Length; i++)
                    miss += Math.Abs(slopes[i]) * (value - arguments[i]);
                return miss;
            case KinkKind.Norm2:
                for (var i = 0; i < slopes.Length; i++)
                    miss += Math.Pow(value * slopes[i] - arguments[i], 2);
                return Math.Sqrt(miss);
            case KinkKind.MaxEigenvalue:
                var dual = Symmetric(Square(slopes));
                return (value * dual - Symmetric(Square(arguments)) * dual).FrobeniusNorm();
            default:
                for (var i = 0; i < slopes.Length; i++)
                    miss += slopes[i] * arguments[i];
                return Math.Abs(value - miss);
        }
    }

    private static double DensityExcess(Matrix<double> slopes)
    {
        var symmetric = Symmetric(slopes);
        var least = SymmetricEigen.ValuesOf(symmetric.ToColumnMajorArray())[0];
        return Math.Max(Math.Max(-least, Math.Abs(slopes.Trace() - 1)), (slopes - symmetric).FrobeniusNorm());
    }

    private static Matrix<double> Square(ReadOnlySpan<double> entries)
    {
        var order = (int)Math.Round(Math.Sqrt(entries.Length));
        return Matrix<double>.Build.Dense(order, order, entries.ToArray());
    }

    private static Matrix<double> Symmetric(Matrix<double> matrix) => (matrix + matrix.Transpose()) / 2;
}
