using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>√x.</summary>
internal sealed record SqrtAtom : SmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function("√");

    public override Convexity Curvature => Convexity.Concave;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public override bool UsesExpOrLog => false;

    public override Interval Range(Interval[] x) => x[0].Power(0.5);

    public override CompositionRule[] Rules(double? parameter) =>
        [.. base.Rules(parameter), new(Property.Convex, Property.RootConvex)];

    public override DomainConstraint[] Domain(Apply call) => [new(0)];

    public override Formula Value(AtomCall f) => Routine.OfMath("Sqrt").Of(f.X);

    public override Formula[] Gradient(AtomCall f) => [0.5 / f];

    public override Formula[] Hessian(AtomCall f) => [-0.25 / (f.X * f)];
}
