using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>eˣ.</summary>
internal sealed record ExpAtom : SmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function("exp");

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public override bool UsesExpOrLog => true;

    public override Interval Range(Interval[] x) => x[0].Map(Math.Exp);

    public override CompositionRule[] Rules(double? parameter) =>
        [.. base.Rules(parameter), new(Property.LogConvex, Property.Convex)];

    public override DomainConstraint[] Domain(Apply call) => [];

    public override Formula Value(AtomCall f) => Routine.OfMath("Exp").Of(f.X);

    public override Formula[] Gradient(AtomCall f) => [f];

    public override Formula[] Hessian(AtomCall f) => [f];
}
