using System.ComponentModel;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// An atom that the solver treats exactly where it has no derivative. Each is a support function: the largest y·a, for
/// its arguments a, over a compact convex dual set. The y that attain it are its subgradients.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract partial class NonsmoothAtom
{
    /// <summary>
    /// How far a subgradient on a curved boundary may turn before a quadratic no longer gives the cost.
    /// </summary>
    private protected const double MaxTurn = 0.01;

    private protected NonsmoothAtom() { }

    /// <summary>Whether it has a derivative wherever its value is not zero, so that a power of it is smooth.</summary>
    internal abstract bool IsSmoothAwayFromZero { get; }

    /// <summary>Its value for no arguments; null if it has none.</summary>
    internal abstract double? ValueOfNothing { get; }

    /// <summary>Whether the turns of its face have axes; see <see cref="IFaceWriter.EndTurn"/>.</summary>
    internal virtual bool HasAxis => false;

    /// <summary>Returns its value, and writes a subgradient.</summary>
    internal abstract double Evaluate(ReadOnlySpan<double> arguments, Span<double> subgradient);

    /// <summary>Projects onto its dual set, in place. Block descent smooths it by this.</summary>
    internal abstract void ProjectDual(Span<double> y);

    /// <summary>
    /// Describes it near its arguments, given a point of its dual set. The check of a point reads this.
    /// </summary>
    internal abstract void WriteFace(
        ReadOnlySpan<double> arguments, double value, ReadOnlySpan<double> dual, IFaceWriter face);

    /// <summary>
    /// The conic rows that keep a number above it, for so many arguments. Newton's method lifts it by these.
    /// </summary>
    internal abstract Epigraph Epigraph(int count);

    /// <summary>
    /// Writes auxiliary numbers that meet its epigraph at a height above its value; strictly, if that is positive.
    /// </summary>
    internal virtual void FindAuxiliaries(ReadOnlySpan<double> arguments, double height, Span<double> auxiliaries)
    {
    }

    /// <summary>What is wrong with its parameter for so many arguments, if anything. It ends a message.</summary>
    internal virtual FormattableString? Fault(int count) => null;

    /// <summary>The operations that it costs beyond a few for each of so many arguments.</summary>
    internal virtual long Work(int count) => 0;

    /// <summary>The entries of a symmetric matrix, in the order in which a semidefinite cone packs them.</summary>
    private protected static IEnumerable<(int Row, int Column)> LowerTriangle(int order) =>
        Enumerable.Range(0, order).SelectMany(i => Enumerable.Range(0, i + 1).Select(j => (i, j)));
}
