using Biconvex.Dsl.Generators.Ir;
using static Biconvex.Dsl.Generators.Ir.CompositionRule;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>xᵀQx, or its trace for a matrix x. Where Q depends on a variable, it is proved as a product.</summary>
internal sealed record QuadFormAtom : CompositeAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Conditional;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone];

    public override Interval Range(Interval[] x) => Interval.Everything;

    public override CompositionRule[] Rules(double? parameter) =>
    [
        Convex(Monotonicities).If(Condition.PositiveSemidefinite),
        Concave(Monotonicities).If(Condition.NegativeSemidefinite),
        new CompositionRule(Property.RootConvex, Property.Affine).If(Condition.PositiveSemidefinite),
        new CompositionRule(Property.Nonnegative).If(Condition.PositiveSemidefinite),
    ];

    public override Expr Expand(Apply call, Func<Expr, LocalRef> share)
    {
        var x = Tree.IsData(call.Arguments[0]) ? call.Arguments[0] : share(call.Arguments[0]);
        var image = new MatrixProduct(call.Arguments[1], x, x.Shape, call.Origin);
        return Total(new Product([x, image], x.Shape, call.Origin), call);
    }
}
