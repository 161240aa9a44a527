using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>log(1 + eˣ).</summary>
internal sealed record SoftplusAtom : SmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public override bool UsesExpOrLog => true;

    public override Interval Range(Interval[] x) => Interval.From(Math.Max(x[0].Lower, 0));

    public override DomainConstraint[] Domain(Apply call) => [];

    public override Formula Value(AtomCall f) => Routine.OfSmooth(Name).Of(f.X, Decay(f));

    public override Formula[] Gradient(AtomCall f) => [new Times(Routine.OfSmooth("Odds").Of(f.X, Decay(f)), Share(f))];

    public override Formula[] Hessian(AtomCall f) => [new Times(new Times(Decay(f), Share(f)), Share(f))];

    /// <summary>e to the −|x|, which cannot overflow, and is the one exponential that all three need.</summary>
    private static Formula Decay(AtomCall f) => Routine.OfSmooth(nameof(Decay)).Of(f.X);

    private static Formula Share(AtomCall f) => 1 / (1 + Decay(f));
}
