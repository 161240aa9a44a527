using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>What becomes of the value for each entry.</summary>
internal enum Reduction
{
    None,
    Total,
    RowSums,
    ColumnSums,
}

/// <summary>Adds up entries, and so keeps their sign and every curvature that they have.</summary>
internal abstract record SummingAtom : Atom
{
    public abstract Reduction Reduction { get; }

    public sealed override Convexity Curvature => Convexity.Affine;

    public sealed override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public sealed override Interval Range(Interval[] x) => x[0].Total;

    public sealed override CompositionRule[] Rules(double? parameter) =>
    [
        .. base.Rules(parameter),
        new(Property.RootConvex, Property.RootConvex),
        new(Property.LogConvex, Property.LogConvex),
    ];
}
