using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>x² / y.</summary>
internal sealed record QuadOverLinAtom : SmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.SignDependent, Monotonicity.Decreasing];

    public override bool UsesExpOrLog => false;

    public override Interval Range(Interval[] x) => Interval.Nonnegative;

    public override DomainConstraint[] Domain(Apply call) => [new(1)];

    public override Formula Value(AtomCall f) => Routine.OfAtoms(Name).Of(f.X, f.Y);

    public override Formula[] Gradient(AtomCall f) => [2 * Ratio.Of(f.X, f.Y), -Ratio.Of(f, f.Y)];

    public override Formula[] Hessian(AtomCall f) =>
        [2 / f.Y, -2 * Ratio.Of(f.X, f.Y * f.Y), 2 * Ratio.Of(f, f.Y * f.Y)];
}
