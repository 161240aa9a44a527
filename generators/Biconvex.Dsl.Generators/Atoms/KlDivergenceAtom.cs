using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>x log(x / y) − x + y.</summary>
internal sealed record KlDivergenceAtom : SmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone, Monotonicity.Nonmonotone];

    public override bool UsesExpOrLog => true;

    public override Interval Range(Interval[] x) => Interval.Nonnegative;

    public override DomainConstraint[] Domain(Apply call) => [new(0), new(1)];

    public override Formula Value(AtomCall f) => Routine.OfAtoms(Name).Of(f.X, f.Y);

    public override Formula[] Gradient(AtomCall f) => [Log.Of(f.X / f.Y), 1 - Ratio.Of(f.X, f.Y)];

    public override Formula[] Hessian(AtomCall f) => [1 / f.X, -1 / f.Y, Ratio.Of(f.X, f.Y * f.Y)];

    public override Formula AtZero(AtomCall f) => f.Y;

    public override bool IsBarrier(AtomCall f) => f.X.Blocks == 0;
}
