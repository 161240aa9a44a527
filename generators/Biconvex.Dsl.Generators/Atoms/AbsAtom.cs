using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>|x|.</summary>
internal sealed record AbsAtom : NonsmoothAtom
{
    public override AtomNotation Notation => new("|", "|");

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.SignDependent];

    public override string RuntimeAtom => "Abs";

    public override Reads Reads => Reads.EachEntry;

    public override Interval Range(Interval[] x) => Interval.From(x[0].Magnitude.Lower);
}
