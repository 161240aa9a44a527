using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The smallest entry.</summary>
internal sealed record MinEntryAtom : NonsmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Concave;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public override string RuntimeAtom => "Max";

    public override Reads Reads => Reads.AllEntries;

    public override Interval Range(Interval[] x) => Interval.UpTo(x[0].Upper);
}
