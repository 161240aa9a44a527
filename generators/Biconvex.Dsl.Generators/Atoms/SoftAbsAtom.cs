using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>√(x² + c) for data c, as a kernel takes it: the pseudo-Huber or Charbonnier loss.</summary>
internal sealed record SoftAbsAtom : SmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.SignDependent];

    public override string Parameter => "c";

    public override bool UsesExpOrLog => false;

    public override Interval Range(Interval[] x) => Interval.Nonnegative;

    public override DomainConstraint[] Domain(Apply call) => [];

    public override Formula Value(AtomCall f) => Routine.OfMath("Sqrt").Of(new Plus([new Times(f.X, f.X), f.Y]));

    public override Formula[] Gradient(AtomCall f) => [Ratio.Of(f.X, f)];

    public override Formula[] Hessian(AtomCall f) => [Ratio.Of(f.Y, new Times(f, new Times(f, f)))];

    /// <summary>
    /// Far out there is hardly any curvature to go by, so a step is that of reweighted least squares.
    /// </summary>
    public override Formula[] StepHessian(AtomCall f) => [1 / f];
}
