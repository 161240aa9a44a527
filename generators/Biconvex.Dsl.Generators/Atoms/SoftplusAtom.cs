using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>log(1 + eˣ).</summary>
internal sealed record SoftplusAtom : SmoothAtom
{
    private static readonly Routine Logistic = Routine.OfSmooth("Logistic");

    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public override bool UsesExpOrLog => true;

    public override Interval Range(Interval[] x) => Interval.From(Math.Max(x[0].Lower, 0));

    public override DomainConstraint[] Domain(Apply call) => [];

    public override Formula Value(AtomCall f) => Routine.OfAtoms(Name).Of(f.X);

    public override Formula[] Gradient(AtomCall f) => [Logistic.Of(f.X)];

    public override Formula[] Hessian(AtomCall f) => [Logistic.Of(f.X) * Logistic.Of(-f.X)];
}
