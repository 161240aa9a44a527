using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The p-norm of the entries. The runtime checks that p is at least 1.</summary>
internal sealed record NormPAtom : NonsmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.SignDependent];

    public override string Parameter => "p";

    public override string RuntimeAtom => "NormP";

    public override Reads Reads => Reads.AllEntries;

    public override Interval Range(Interval[] x) => Interval.Nonnegative;

    /// <summary>A sum of magnitudes has fast paths that one atom of all the entries lacks.</summary>
    public override Expr? Expand(Apply call, Func<Expr, LocalRef> share) => call.Arguments[1] is Constant { Value: 1 }
        ? call with { Atom = new SumAbsAtom(), Arguments = [call.Arguments[0]] }
        : null;
}
