using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// A row of a <see cref="LocalProgram"/>. Its multiplier lies between two limits, and adds to the duality gap in
/// proportion to its distance from <see cref="Rest"/>. That one form covers constraints, penalties and the pieces of a
/// nonsmooth atom.
/// </summary>
internal struct LocalRow
{
    /// <summary>Its gradient, among the program's entries.</summary>
    public Extent Entries;

    /// <summary>Its g, or 0 where that is only rounding error. Below 0 it is a slack.</summary>
    public double Value;

    /// <summary>The size of its terms.</summary>
    public double Size;

    /// <summary>Stands in for its size where its terms vanish.</summary>
    public double MinSize;

    /// <summary>The candidate, which the program's gradient includes.</summary>
    public double Multiplier;

    /// <summary>
    /// What the multiplier's rounding error is relative to, if that is more than itself: an atom's whole weight.
    /// </summary>
    public double MultiplierSize;

    public double Lower, Upper;

    /// <summary>The multiplier that leaves no gap.</summary>
    public double Rest;

    /// <summary>
    /// For a curved row, which has no value: a change δ of its multiplier adds DualRegularisation × δ² / 2.
    /// </summary>
    public double DualRegularisation;

    /// <summary>The duality gap that a multiplier leaves.</summary>
    public readonly double Gap(double multiplier)
    {
        var change = multiplier - Multiplier;
        return Math.Abs((multiplier - Rest) * Value) + (change == 0 ? 0 : DualRegularisation * change * change / 2);
    }

    /// <summary>Whether the row has room on one side, so that its multiplier belongs at a limit.</summary>
    public readonly bool IsOpen => Value < 0 ? Rest == Lower : Value > 0 && Rest == Upper;
}
