using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The geometric mean of entries that the solver keeps from being negative.</summary>
internal sealed record GeoMeanAtom : ArrayAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Concave;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public override Interval Range(Interval[] x) => Interval.Nonnegative;

    public override string GradientNotation(int argument, string[] x) => $"G·mean / (n·{x[0]})";
}
