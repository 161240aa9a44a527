using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The matrix uvᵀ.</summary>
internal sealed record OuterProductAtom : CompositeAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Bilinear;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone, Monotonicity.Nonmonotone];

    public override Interval Range(Interval[] x) => (x[0] * x[1]).Total;

    public override Expr Expand(Apply call, Func<Expr, LocalRef> share)
    {
        var u = share(call.Arguments[0]);
        var v = share(call.Arguments[1]);
        var rows = new Slice(SliceKind.Transpose, Repeated(v, u), [], Shape.Matrix, v.Origin);
        return new Product([Repeated(u, v), rows], Shape.Matrix, call.Origin);
    }

    /// <summary>A vector as each of as many columns as another has entries.</summary>
    private static Slice Repeated(LocalRef vector, LocalRef other) =>
        new(
            SliceKind.Repeat,
            vector,
            [new(other.Local.Name + ".Rows", [other.Local.Name])],
            Shape.Matrix,
            vector.Origin);
}
