namespace Biconvex.Dsl.Optimality;

/// <summary>
/// A model may be one part of a sum, whose other parts, its peers, run the same check in step with it. Usually there
/// are <see cref="None"/>. Every call here then leaves its argument as it is, and can be read past.
/// </summary>
/// <remarks>
/// A call waits until every peer has made it. So a branch that leads to one may depend only on what all agree on: the
/// results of such calls, the question, and the numbers in a <see cref="Verdict"/>.
/// The parts share some variables. There a point or a direction is the same in all parts, and a derivative is the sum
/// of theirs, so dot products of the two kinds add up. One part, the owner, stands for the shared columns.
/// </remarks>
internal class Peers
{
    public static Peers None { get; } = new();

    /// <summary>Of the parts, with this one.</summary>
    public virtual int Count => 1;

    /// <summary>How many of this part's columns another part owns.</summary>
    public virtual int BorrowedColumns => 0;

    /// <summary>Replaces this part's numbers by their sums and their maxima over all parts.</summary>
    public virtual void Reduce(Span<double> sums, Span<double> maxima = default)
    {
    }

    /// <summary>Adds up a derivative's shared entries at the owner, and leaves zeros in the other parts.</summary>
    public virtual void Collect(Span<double> derivatives)
    {
    }

    /// <summary>Gives every part the owner's shared entries.</summary>
    public virtual void Broadcast(Span<double> vector)
    {
    }

    /// <summary>Gives each shared variable the bounds of all parts.</summary>
    public virtual void Narrow(Treatment bounds)
    {
    }

    /// <summary>What the sum comes to at a point.</summary>
    public virtual PointValue Total(PointValue own) => own;

    /// <summary>Makes a program a part of the sum's program, and returns the verdict with the sum's scales.</summary>
    /// <param name="program">It has just been expanded.</param>
    /// <param name="own">It holds this part's scales.</param>
    /// <param name="value">Of the sum that is minimised.</param>
    public virtual Verdict Join(LocalProgram program, Verdict own, double value) => own;

    /// <summary>Extends this part's preconditioner to the sum.</summary>
    public virtual IPreconditioner Extend(Preconditioner own, LocalProgram program, WorkingSet set, bool hasFactor) =>
        own;

    public double Sum(double value)
    {
        Reduce(new(ref value));
        return value;
    }

    public double Max(double value)
    {
        Reduce([], new(ref value));
        return value;
    }

    public double Min(double value) => -Max(-value);

    public bool Any(bool holds) => Max(holds ? 1 : 0) > 0;

    public bool All(bool holds) => !Any(!holds);
}
