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

    /// <summary>What follows the name of a <see cref="RuntimeAtom"/> that is a method.</summary>
    /// <param name="entries">The code for the slots of its argument.</param>
    /// <param name="parameter">The code for its second argument, if that is data.</param>
    /// <param name="source">A string literal of what the user wrote, for messages.</param>
    public virtual string Arguments(string entries, string? parameter, string source) => "";
}
