using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>max(x, 0).</summary>
internal sealed record PosAtom : NonsmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public override string RuntimeAtom => "Pos";

    public override Reads Reads => Reads.EachEntry;

    public override Interval Range(Interval[] x) => Interval.From(Math.Max(x[0].Lower, 0));
}
