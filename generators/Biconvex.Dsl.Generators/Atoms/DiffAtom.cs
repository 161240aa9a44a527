using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The differences x[i + 1] − x[i] of neighbouring entries.</summary>
internal sealed record DiffAtom : CompositeAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Affine;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone];

    public override Interval Range(Interval[] x) => x[0] + -x[0];

    public override Expr Expand(Apply call, Func<Expr, LocalRef> share)
    {
        var x = share(call.Arguments[0]);
        var later = new Slice(SliceKind.WithoutFirst, x, [], Shape.Vector, call.Origin);
        var earlier = new Slice(SliceKind.WithoutLast, x, [], Shape.Vector, call.Origin);
        return new Addition([later, new Negation(earlier, call.Origin)], Shape.Vector, call.Origin);
    }
}
