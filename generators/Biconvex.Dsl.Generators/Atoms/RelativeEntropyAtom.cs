using Biconvex.Dsl.Generators.Ir;
using static Biconvex.Dsl.Generators.Ir.CompositionRule;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>x log(x / y) as the user wrote it, which is concave where both are negative.</summary>
internal sealed record RelativeEntropyAtom : SmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Conditional;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone, Monotonicity.Nonmonotone];

    public override bool UsesExpOrLog => true;

    public override Interval Range(Interval[] x) => Interval.Everything;

    public override CompositionRule[] Rules(double? parameter) =>
    [
        Convex(Monotonicities).Where(Property.Nonnegative, argument: 0),
        Convex(Monotonicities).Where(Property.Nonnegative, argument: 1),
    ];

    public override DomainConstraint[] Domain(Apply call) => [new(0), new(1)];

    public override Formula Value(AtomCall f) => Routine.OfSmooth(Name).Of(f.X, f.Y);

    public override Formula[] Gradient(AtomCall f) => [Log.Of(f.X / f.Y) + 1, -Ratio.Of(f.X, f.Y)];

    public override Formula[] Hessian(AtomCall f) => [1 / f.X, -1 / f.Y, Ratio.Of(f.X, f.Y * f.Y)];

    public override Formula AtZero(AtomCall f) => 0;

    public override bool IsBarrier(AtomCall f) => f.X.Blocks == 0;
}
