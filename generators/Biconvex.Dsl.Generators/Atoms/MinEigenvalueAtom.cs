using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The smallest eigenvalue of the symmetric part, which is −λmax(−M).</summary>
internal sealed record MinEigenvalueAtom : NonsmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function("λmin");

    public override Convexity Curvature => Convexity.Concave;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone];

    public override string RuntimeAtom => "MaxEigenvalue";

    public override Reads Reads => Reads.SquareMatrix;

    /// <summary>It is at most any diagonal entry.</summary>
    public override Interval Range(Interval[] x) => Interval.UpTo(x[0].Upper);
}
