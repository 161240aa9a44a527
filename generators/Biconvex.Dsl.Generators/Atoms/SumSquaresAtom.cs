using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The sum of the squares of the entries.</summary>
internal sealed record SumSquaresAtom : CompositeAtom
{
    public override AtomNotation Notation => new("‖", "‖²");

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.SignDependent];

    public override Interval Range(Interval[] x) => Interval.Nonnegative;

    public override CompositionRule[] Rules(double? parameter) =>
        [.. base.Rules(parameter), new(Property.RootConvex, Property.ConvexInSize)];

    public override Expr Expand(Apply call, Func<Expr, LocalRef> share) =>
        Total(OfEach(new SquareAtom(), call), call);
}
