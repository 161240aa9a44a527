using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The sum of the products of the entries of two vectors, or of two matrices.</summary>
internal sealed record DotAtom : CompositeAtom
{
    public override AtomNotation Notation => new("⟨", "⟩");

    public override Convexity Curvature => Convexity.Bilinear;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone, Monotonicity.Nonmonotone];

    public override Interval Range(Interval[] x) => (x[0] * x[1]).Total;

    public override Expr Expand(Apply call, Func<Expr, LocalRef> share) =>
        Total(new Product(call.Arguments, Tree.Widest(call.Arguments), call.Origin), call);
}
