using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The smaller of x and y.</summary>
internal sealed record MinAtom : NonsmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function("min");

    public override Convexity Curvature => Convexity.Concave;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing, Monotonicity.Increasing];

    public override string RuntimeAtom => "Max";

    public override Reads Reads => Reads.EachEntry;

    public override Interval Range(Interval[] x) => Interval.UpTo(Math.Min(x[0].Upper, x[1].Upper));
}
