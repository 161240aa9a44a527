using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>log Σeˣ, computed without overflow.</summary>
internal sealed record LogSumExpAtom : KernelAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public override Interval Range(Interval[] x) => Interval.From(x[0].Lower);

    public override string Allocation(string[] x, string source) => "Slot()";

    public override string Pullback(int argument, string result, string[] x) => $"PullLogSumExp({result}, {x[0]})";

    public override string GradientNotation(int argument, string[] x) => $"G·softmax({x[0]})";
}
