using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>∛x. It is convex for a negative x, so the proof needs the sign.</summary>
internal sealed record CbrtAtom : SmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function("∛");

    public override Convexity Curvature => Convexity.Conditional;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public override bool UsesExpOrLog => false;

    public override Interval Range(Interval[] x) => x[0].Lower >= 0 ? Interval.Nonnegative : Interval.Everything;

    public override CompositionRule[] Rules(double? parameter) =>
        [CompositionRule.Concave(Monotonicities).Where(Property.Nonnegative)];

    public override DomainConstraint[] Domain(Apply call) => [new(0)];

    public override Formula Value(AtomCall f) => Routine.OfMath("Cbrt").Of(f.X);

    public override Formula[] Gradient(AtomCall f) => [1 / (3 * f * f)];

    public override Formula[] Hessian(AtomCall f) => [-2 / (9 * f.X * f * f)];
}
