using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>x²/2 within ±δ, and δ(|x| − δ/2) beyond.</summary>
internal sealed record HuberAtom : SmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.SignDependent];

    public override string Parameter => "delta";

    public override bool UsesExpOrLog => false;

    public override Interval Range(Interval[] x) => x[1].Lower >= 0 ? Interval.Nonnegative : Interval.Everything;

    public override CompositionRule[] Rules(double? parameter) =>
        [.. base.Rules(parameter).Select(rule => rule.Where(Property.Nonnegative, argument: 1))];

    public override DomainConstraint[] Domain(Apply call) => [];

    public override Formula Value(AtomCall f) => Routine.OfAtoms(Name).Of(f.X, f.Y);

    public override Formula[] Gradient(AtomCall f) => [Routine.OfSmooth("HuberDerivative").Of(f.X, f.Y)];

    public override Formula[] Hessian(AtomCall f) => [new Indicator(Routine.OfMath("Abs").Of(f.X), f.Y)];

    /// <summary>Beyond ±δ there is no curvature to go by, so a step is that of reweighted least squares.</summary>
    public override Formula[] StepHessian(AtomCall f) => [Routine.OfSmooth("HuberWeight").Of(f.X, f.Y)];

    public override Formula AtZero(AtomCall f) => 0;
}
