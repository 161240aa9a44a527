using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The full convolution of two vectors.</summary>
internal sealed record ConvolveAtom : KernelAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Bilinear;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone, Monotonicity.Nonmonotone];

    public override Interval Range(Interval[] x) => (x[0] * x[1]).Total;

    public override string Allocation(string[] x, string source) => $"Convolution({x[0]}, {x[1]})";

    public override string Pullback(int argument, string result, string[] x) =>
        $"PullConvolve({result}, {x[argument]}, {x[1 - argument]})";

    public override string GradientNotation(int argument, string[] x) => $"G correlated with {x[1 - argument]}";
}
