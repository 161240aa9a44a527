using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>What one value of a nonsmooth atom is computed from.</summary>
internal enum Reads
{
    /// <summary>One entry of each of its one or two arguments.</summary>
    EachEntry,

    AllEntries,
    SquareMatrix,
}

/// <summary>
/// An atom that the runtime solves exactly where it has no derivative. The solver may hold it anywhere in its
/// epigraph, so its range must be open on that side.
/// </summary>
internal abstract record NonsmoothAtom : Atom
{
    /// <summary>
    /// The member of the runtime's <c>NonsmoothAtom</c> that solves it. Those are all convex, so a concave atom f names
    /// the one for −f(−x).
    /// </summary>
    public abstract string RuntimeAtom { get; }

    public abstract Reads Reads { get; }

    /// <summary>
    /// Whether the <see cref="RuntimeAtom"/> is a method of the number of rows. That of an atom with a parameter is a
    /// method of that.
    /// </summary>
    public virtual bool TakesRowCount => false;
}
