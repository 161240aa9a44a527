using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The sum of the k smallest entries.</summary>
internal sealed record SumSmallestAtom : NonsmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Concave;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public override string Parameter => "k";

    public override string RuntimeAtom => "SumLargest";

    public override Reads Reads => Reads.AllEntries;

    public override Interval Range(Interval[] x) => Interval.UpTo(x[0].Total.Upper);
}
