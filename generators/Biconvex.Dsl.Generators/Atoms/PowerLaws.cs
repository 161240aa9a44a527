using Biconvex.Dsl.Generators.Ir;
using static Biconvex.Dsl.Generators.Atoms.Law;
using static Biconvex.Dsl.Generators.Atoms.Slope;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The curvature of xᵖ, which hangs on p. A fractional power keeps x from being negative; a whole one does not.</summary>
internal static class PowerLaws
{
    /// <summary>Has the sign of the second derivative where x is positive.</summary>
    private const string Bend = "{0} * ({0} - 1)";

    /// <summary>For an exponent that is data, and so is checked when solving.</summary>
    public static Law[] OfData { get; } =
    [
        Convex(Unknown).Where(Property.Nonnegative).If(Condition.Nonnegative, Bend),
        Convex(Rising).Where(Property.Nonnegative).If(Condition.Nonnegative, "{0} - 1"),
        Convex(Falling).Where(Property.Nonnegative).If(Condition.Nonpositive),
        Convex(Outward).If(Condition.Nonnegative).If(Condition.Nonpositive, "{0} % 2"),
        Concave(Rising).If(Condition.Nonpositive, Bend),
    ];

    public static Law[] Of(double exponent) => (exponent, Math.Abs(exponent % 2)) switch
    {
        (0 or 1, _) => Affine(Rising),
        ( > 0, 0) => [Convex(Outward), new(Property.RootConvex, Property.ConvexInSize)],
        ( > 1, 1) => [Convex(Rising).Where(Property.Nonnegative), Concave(Rising).Where(Property.Nonpositive)],
        ( > 1, _) => [Convex(Rising).Where(Property.Nonnegative), Convex(Unknown)],
        ( > 0, _) => [Concave(Rising)],
        ( < 0, 0) => [.. OfPositive, Convex(Rising).Where(Property.Nonpositive)],
        ( < 0, 1) => [.. OfPositive, Concave(Falling).Where(Property.Nonpositive)],
        ( < 0, _) => [Convex(Falling), new(Property.LogConvex, Property.Concave)],
        _ => [],
    };

    private static Law[] OfPositive => [Convex(Falling).Where(Property.Nonnegative), new Law(Property.LogConvex, Property.Concave).Where(Property.Nonnegative)];
}
