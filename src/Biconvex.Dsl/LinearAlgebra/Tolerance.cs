namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>The one shape that every tolerance has.</summary>
internal static class Tolerance
{
    public const double Epsilon = 2.220446049250313e-16;

    /// <summary>The error of a computed value, relative to the size of its terms.</summary>
    public const double Rounding = 16 * Epsilon;

    /// <summary>A smaller pivot counts as zero, since its reciprocal would soon overflow.</summary>
    public const double MinPivot = 1e-290;

    /// <summary>
    /// Magnitudes beyond any model's, which can still be squared and multiplied without leaving the range.
    /// </summary>
    public const double Huge = 1e100, Tiny = 1e-100;

    /// <summary>
    /// Relative to the size of the terms, but at most absolute in the given unit, and never below their rounding error.
    /// </summary>
    public static double Of(double tolerance, double size, double unit = 1) =>
        double.IsFinite(size) ? Math.Max(Rounding * size, tolerance * Math.Min(size, unit)) : tolerance * unit;

    /// <summary>A value, or 0 if it is within the rounding error of terms of this size.</summary>
    public static double Significant(double value, double size) => Math.Abs(value) <= Rounding * size ? 0 : value;

    /// <summary>A miss in multiples of its tolerance, where no miss passes a tolerance of zero.</summary>
    public static double Multiples(double miss, double tolerance) => miss == 0 ? 0 : miss / tolerance;
}
