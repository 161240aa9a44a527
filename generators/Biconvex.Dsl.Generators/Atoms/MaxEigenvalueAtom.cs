using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The largest eigenvalue of the symmetric part of a matrix.</summary>
internal sealed record MaxEigenvalueAtom : NonsmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function("λmax");

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone];

    public override string RuntimeAtom => "MaxEigenvalue";

    public override Reads Reads => Reads.SquareMatrix;

    public override Interval Range(Interval[] x) => x[0].Lower >= 0 ? Interval.Nonnegative : Interval.Everything;
}
