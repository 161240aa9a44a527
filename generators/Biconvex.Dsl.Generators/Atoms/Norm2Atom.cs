using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The Euclidean norm of the entries.</summary>
internal sealed record Norm2Atom : NonsmoothAtom
{
    public override AtomNotation Notation => new("‖", "‖₂");

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.SignDependent];

    public override string RuntimeAtom => "Norm2";

    public override Reads Reads => Reads.AllEntries;

    public override Interval Range(Interval[] x) => Interval.Nonnegative;
}
