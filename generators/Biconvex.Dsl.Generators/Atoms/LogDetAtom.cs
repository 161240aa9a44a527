using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>log det of the symmetric part. It falls without limit towards the edge of its domain.</summary>
internal sealed record LogDetAtom : ArrayAtom
{
    public override AtomNotation Notation => AtomNotation.Function("log det");

    public override Convexity Curvature => Convexity.Concave;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone];

    public override Interval Range(Interval[] x) => Interval.Everything;

    public override string GradientNotation(int argument, string[] x) => $"G·{x[0]}⁻¹";
}
