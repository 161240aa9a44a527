using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The natural logarithm.</summary>
internal sealed record LogAtom : SmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function("log");

    public override Convexity Curvature => Convexity.Concave;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public override bool UsesExpOrLog => true;

    public override Interval Range(Interval[] x) => x[0].AtLeast(0).Map(Math.Log);

    public override CompositionRule[] Rules(double? parameter) =>
        [.. base.Rules(parameter), new(Property.Convex, Property.LogConvex)];

    public override DomainConstraint[] Domain(Apply call) => [new(0)];

    public override Formula Value(AtomCall f) => Log.Of(f.X);

    public override Formula[] Gradient(AtomCall f) => [1 / f.X];

    public override Formula[] Hessian(AtomCall f) => [-1 / (f.X * f.X)];

    public override bool IsBarrier(AtomCall f) => true;
}
