using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The sum of the singular values.</summary>
internal sealed record NuclearNormAtom : NonsmoothAtom
{
    public override AtomNotation Notation => new("‖", "‖*");

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone];

    public override string RuntimeAtom => "NuclearNorm";

    public override bool TakesRowCount => true;

    public override Reads Reads => Reads.AllEntries;

    public override Interval Range(Interval[] x) => Interval.Nonnegative;
}
