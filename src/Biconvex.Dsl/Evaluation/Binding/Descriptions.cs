using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Evaluation;

/// <summary>A variable of the model.</summary>
/// <param name="Name">The member's name.</param>
/// <param name="Block">From 1.</param>
/// <param name="Slots">Its place in a point: one unbroken run, laid out as the user's own storage is.</param>
/// <param name="Lower">Its declared lower bound.</param>
/// <param name="Upper">Its declared upper bound.</param>
/// <param name="Source">The user's storage; null for a scalar.</param>
internal readonly record struct VariableInfo(
    string Name, int Block, View Slots, double Lower, double Upper, DataView? Source)
{
    /// <summary>Its part of a point.</summary>
    public Span<double> In(Span<double> point) => point.Slice(Slots.Offset, Slots.Count);

    /// <summary>Names the entry at an index of the point, as in <c>W[2, 3]</c>.</summary>
    public string NameOf(int index)
    {
        var at = index - Slots.Offset;
        var (row, column) = Slots.RowStride == 1 && Slots.ColumnStride == Slots.Rows
            ? (at % Slots.Rows, at / Slots.Rows)
            : (at / Slots.Columns, at % Slots.Columns);
        return Source?.Name(Name, row, column) ?? Name;
    }
}

internal enum RowKind : byte
{
    /// <summary>g ≤ 0.</summary>
    Inequality,

    /// <summary>g = 0.</summary>
    Equality,

    /// <summary>A comparison with infinity, which always holds. Its value is −1.</summary>
    Vacuous,
}

/// <summary>
/// A constraint row g = Sign × (value of Slot − Limit). A slot below the number of variables makes it a plain bound.
/// </summary>
/// <param name="Slot">
/// Where the side that depends on variables is computed. For <c>IsPsd(M)</c> it is the atom λmax(−M).
/// </param>
/// <param name="Sign">±1.</param>
/// <param name="Limit">The side that is data, or 0.</param>
/// <param name="Kind">How g compares with 0.</param>
/// <param name="IsDomain">
/// The proof relies on this bound, so it is part of the variable's bounds too, and of no penalty.
/// </param>
internal readonly record struct Row(int Slot, double Sign, double Limit, RowKind Kind, bool IsDomain);

/// <summary>A <c>[Constraint]</c> member and its rows.</summary>
internal readonly record struct ConstraintInfo(string Name, Extent Rows);

/// <summary>One use of a nonsmooth atom.</summary>
/// <param name="Atom">Which.</param>
/// <param name="Arguments">Its place among the arguments of all atoms, and so among their subgradients.</param>
/// <param name="Result">The slot of its value.</param>
/// <param name="Blocks">The blocks that its arguments may depend on.</param>
internal readonly record struct AtomCall(NonsmoothAtom Atom, Extent Arguments, int Result, ulong Blocks);
