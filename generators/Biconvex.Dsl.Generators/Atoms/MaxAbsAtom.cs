using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The largest absolute value of an entry.</summary>
internal sealed record MaxAbsAtom : NonsmoothAtom
{
    public override AtomNotation Notation => new("‖", "‖∞");

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.SignDependent];

    public override string RuntimeAtom => "MaxAbs";

    public override Reads Reads => Reads.AllEntries;

    public override Interval Range(Interval[] x) => Interval.Nonnegative;
}
