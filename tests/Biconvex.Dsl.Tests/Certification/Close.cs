namespace Biconvex.Dsl.Tests.Certification;

internal static class Close
{
    /// <summary>The tolerance is relative, so an expected 0 must be met exactly.</summary>
    public static void To(double expected, double? actual, double tolerance = 1e-4) =>
        Assert.Equal(expected, actual ?? double.NaN, tolerance * Math.Abs(expected));
}
