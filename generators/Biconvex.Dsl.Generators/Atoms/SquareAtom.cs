using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>x².</summary>
internal sealed record SquareAtom : SmoothAtom
{
    public override AtomNotation Notation => new("", "²");

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.SignDependent];

    public override bool UsesExpOrLog => false;

    public override Interval Range(Interval[] x) => x[0].Power(2);

    public override CompositionRule[] Rules(double? parameter) =>
        [.. base.Rules(parameter), new(Property.RootConvex, Property.ConvexInSize)];

    public override DomainConstraint[] Domain(Apply call) => [];

    public override Formula Value(AtomCall f) => new Times(f.X, f.X);

    public override Formula[] Gradient(AtomCall f) => [2 * f.X];

    public override Formula[] Hessian(AtomCall f) => [2];

    public override Formula AtZero(AtomCall f) => 0;
}
