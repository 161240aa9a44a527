using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The sum of the k largest entries.</summary>
internal sealed record SumLargestAtom : NonsmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public override string Parameter => "k";

    public override string RuntimeAtom => "SumLargest";

    public override Reads Reads => Reads.AllEntries;

    public override Interval Range(Interval[] x) => Interval.From(x[0].Total.Lower);
}
