using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The largest singular value.</summary>
internal sealed record SpectralNormAtom : NonsmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function("σmax");

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone];

    public override string RuntimeAtom => "SpectralNorm";

    public override bool TakesRowCount => true;

    public override Reads Reads => Reads.AllEntries;

    public override Interval Range(Interval[] x) => Interval.Nonnegative;
}
