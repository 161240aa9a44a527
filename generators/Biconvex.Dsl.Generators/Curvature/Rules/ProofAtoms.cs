using Biconvex.Dsl.Generators.Ir;
using static Biconvex.Dsl.Generators.Ir.Property;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>An atom that is never computed. It only says what a step of a proof may rest on.</summary>
internal abstract record ProofAtom : Atom
{
    public sealed override AtomNotation Notation => new("", "");

    public sealed override Convexity Curvature => Convexity.Conditional;

    public sealed override Monotonicity[] Monotonicities => [];

    public override Interval Range(Interval[] x) => x[0];
}

/// <summary>Its argument, which may not change with the block.</summary>
internal sealed record FrozenAtom : ProofAtom;

/// <summary>Its argument, which counts as convex or concave only if it is affine.</summary>
internal sealed record OnlyAffineAtom : ProofAtom
{
    public override CompositionRule[] Rules(double? parameter) => CompositionRule.Affine(Monotonicity.Nonmonotone);
}

/// <summary>r / s inside a perspective, where it plays the part of a variable.</summary>
internal sealed record RatioAtom : ProofAtom
{
    public override Interval Range(Interval[] x) => x[0].Total;

    public override CompositionRule[] Rules(double? parameter) =>
        CompositionRule.Affine(Monotonicity.Nonmonotone, Monotonicity.Nonmonotone);
}

/// <summary>s f(r / s), from f of the ratios and from s. It has the curvature of f where s is positive.</summary>
internal sealed record PerspectiveAtom : ProofAtom
{
    public override Interval Range(Interval[] x) => Interval.Everything;

    public override CompositionRule[] Rules(double? parameter) =>
    [
        .. new[] { Affine, Convex, Concave }.Select(
            curvature => new CompositionRule(curvature, curvature, Affine).Where(Nonnegative, argument: 1)),
    ];
}
