using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>A matrix whose entries are those of its arguments, or zeros. It has whatever all of those have.</summary>
internal abstract record ArrangingAtom : Atom
{
    public virtual bool HasZeros => false;

    public sealed override Convexity Curvature => Convexity.Affine;

    public sealed override Monotonicity[] Monotonicities => [Monotonicity.Increasing];

    public sealed override Interval Range(Interval[] x) =>
        x.Aggregate(HasZeros ? new(0, 0) : x[0], (all, part) => all.Join(part));

    /// <summary>The call on <c>Binder</c> that lays it out as a local array.</summary>
    /// <param name="x">The code for the slots of each argument.</param>
    /// <param name="source">A string literal of what the user wrote, for messages.</param>
    public virtual string Layout(string[] x, string source) => $"{Name}({source}, {string.Join(", ", x)})";
}
