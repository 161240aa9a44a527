using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// What the objective and the bounds ask of one variable apart from the terms: Ridge x² + Linear x + Shrink |x|.
/// </summary>
internal readonly record struct Coordinate(double Ridge, double Linear, double L1Weights, double Lower, double Upper)
{
    /// <summary>
    /// Stands in for a curvature of zero, so that a variable with no derivative stays and one with any goes far. A
    /// power of two.
    /// </summary>
    public const double Flat = 1.0 / (1L << 62) / (1L << 62) / (1L << 62) / (1L << 62);

    /// <summary>Whether a convex quadratic in the variable stays one, with a least value.</summary>
    public bool HasClosedForm =>
        L1Weights == 0
        && double.IsNegativeInfinity(Lower)
        && double.IsPositiveInfinity(Upper)
        && (Linear == 0 || Ridge > 0);

    /// <summary>Whether each row of variables is asked the same as the first.</summary>
    [MethodImpl(Simd.Hot)]
    public static bool AreRowsAlike(ProximableStructure structure, Extent block, ReadOnlySpan<int> slots, int length)
    {
        foreach (var values in structure.Coefficients)
        {
            if (values is null || values.Over(block).IsEven())
                continue;
            for (var at = length; at < slots.Length; at++)
            {
                if (values[slots[at]] != values[slots[at - length]])
                    return false;
            }
        }
        return true;
    }

    [MethodImpl(Simd.Inline)]
    public static Coordinate Of(ProximableStructure structure, int slot) => new(
        structure.Ridge?[slot] ?? 0,
        structure.Linear?[slot] ?? 0,
        structure.L1Weights?[slot] ?? 0,
        structure.Lower[slot],
        structure.Upper[slot]);

    /// <summary>The best value from x, where the terms change by curvature × δ² − 2 × descent × δ.</summary>
    [MethodImpl(Simd.Inline)]
    public double Minimize(double x, double curvature, double descent)
    {
        curvature = curvature + Ridge > 0 ? curvature : Flat;
        var pull = curvature * x + descent - Linear / 2;
        var shrink = L1Weights / 2;
        var free = (pull > shrink ? pull - shrink : pull < -shrink ? pull + shrink : 0) / (curvature + Ridge);
        return free < Lower ? Lower : free > Upper ? Upper : free;
    }
}
