using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The largest entry.</summary>
internal sealed record MaxEntryAtom : NonsmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public override string RuntimeAtom => "Max";

    public override Reads Reads => Reads.AllEntries;

    public override Interval Range(Interval[] x) => Interval.From(x[0].Lower);
}
