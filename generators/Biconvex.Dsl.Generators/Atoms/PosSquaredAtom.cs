using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>max(x, 0)², as a kernel takes it. The square smooths the corner.</summary>
internal sealed record PosSquaredAtom : SmoothAtom
{
    public override AtomNotation Notation => new("Pos(", ")²");

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public override bool UsesExpOrLog => false;

    public override Interval Range(Interval[] x) => Interval.Nonnegative;

    public override DomainConstraint[] Domain(Apply call) => [];

    public override Formula Value(AtomCall f) => new Times(Pos(f), Pos(f));

    public override Formula[] Gradient(AtomCall f) => [2 * Pos(f)];

    public override Formula[] Hessian(AtomCall f) => [2 * new Indicator(0, f.X)];

    public override Formula AtZero(AtomCall f) => 0;

    private static Times Pos(AtomCall f) => new(0.5, new Plus([f.X, Routine.OfMath("Abs").Of(f.X)]));
}
