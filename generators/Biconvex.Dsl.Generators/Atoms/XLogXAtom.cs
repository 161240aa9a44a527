using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>x log x, which is 0 at 0.</summary>
internal sealed record XLogXAtom : SmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone];

    public override bool UsesExpOrLog => true;

    public override Interval Range(Interval[] x) =>
        new(x[0].Lower >= 1 ? 0 : -1 / Math.E, x[0].Upper <= 1 ? 0 : double.PositiveInfinity);

    public override DomainConstraint[] Domain(Apply call) => [new(0)];

    public override Formula Value(AtomCall f) => Routine.OfAtoms(Name).Of(f.X);

    public override Formula[] Gradient(AtomCall f) => [Log.Of(f.X) + 1];

    public override Formula[] Hessian(AtomCall f) => [1 / f.X];
}
