using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>√(x² + y²), the norm of two numbers.</summary>
internal sealed record HypotAtom : NonsmoothAtom
{
    public override AtomNotation Notation => new("‖", "‖₂");

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.SignDependent, Monotonicity.SignDependent];

    public override string RuntimeAtom => "Norm2";

    public override Reads Reads => Reads.EachEntry;

    public override Interval Range(Interval[] x) => Interval.Nonnegative;
}
