using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The sum of the absolute values of the entries.</summary>
internal sealed record SumAbsAtom : CompositeAtom
{
    public override AtomNotation Notation => new("‖", "‖₁");

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.SignDependent];

    public override Interval Range(Interval[] x) => Interval.Nonnegative;

    public override Expr Expand(Apply call, Func<Expr, LocalRef> share) =>
        Total(OfEach(new AbsAtom(), call), call);
}
