using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The larger of x and y.</summary>
internal sealed record MaxAtom : NonsmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function("max");

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing, Monotonicity.Increasing];

    public override string RuntimeAtom => "Max";

    public override Reads Reads => Reads.EachEntry;

    public override Interval Range(Interval[] x) => Interval.From(Math.Max(x[0].Lower, x[1].Lower));

    public override Expr? Expand(Apply call, Func<Expr, LocalRef> share) => call.Arguments switch
    {
        [Constant { Value: 0 }, var x] => call with { Atom = new PosAtom(), Arguments = [x] },
        [var x, Constant { Value: 0 }] => call with { Atom = new PosAtom(), Arguments = [x] },
        _ => null,
    };
}
