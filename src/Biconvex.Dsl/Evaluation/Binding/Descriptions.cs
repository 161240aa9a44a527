using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Evaluation;

/// <summary>A variable of the model.</summary>
/// <param name="Name">The member's name, or in a collection or a part its path.</param>
/// <param name="Block">From 1.</param>
/// <param name="Slots">Its place in a point: one unbroken run, laid out as the user's own storage is.</param>
/// <param name="Lower">Its declared lower bound.</param>
/// <param name="Upper">Its declared upper bound.</param>
/// <param name="Source">The user's storage, if it can be written in place.</param>
internal readonly record struct VariableInfo(
    string Name, int Block, View Slots, double Lower, double Upper, DataView? Source)
{
    /// <summary>
    /// What it is a member of; null for a plain variable, which the generated code knows by its slots.
    /// </summary>
    public VariableFamily? Family { get; init; }

    /// <summary>Of a family's member that has no <see cref="Source"/>, what stores its entries.</summary>
    public EntryWriter? Write { get; init; }

    /// <summary>Of a family's member, its size as the user sees it.</summary>
    public int[]? Dimensions { get; init; }

    /// <summary>Whether its slots are all the real parts and then all the imaginary ones, each by columns.</summary>
    public bool IsComplex { get; init; }

    /// <summary>If it stands for several members of a family together, those.</summary>
    public VariableInfo[]? Members { get; private init; }

    /// <summary>The one among variables, in the order of a point, that holds an index of that point.</summary>
    public static VariableInfo At(ReadOnlySpan<VariableInfo> variables, int index)
    {
        var first = 0;
        var last = variables.Length - 1;
        while (first < last)
        {
            var middle = (first + last) / 2;
            var slots = variables[middle].Slots;
            (first, last) = index < slots.Offset + slots.Count ? (first, middle) : (middle + 1, last);
        }
        return variables[first];
    }

    /// <summary>
    /// Joins the members of each family, which are then scaled and started as the entries of an array are.
    /// </summary>
    public static VariableInfo[] Joined(ReadOnlySpan<VariableInfo> variables)
    {
        List<VariableInfo> joined = [];
        for (int start = 0, end; start < variables.Length; start = end)
        {
            var first = variables[start];
            end = start + 1;
            while (end < variables.Length && first.Family is not null && variables[end].Family == first.Family)
                end++;
            var last = variables[end - 1].Slots;
            var slots = View.ColumnMajor(first.Slots.Offset, last.Offset + last.Count - first.Slots.Offset, 1);
            joined.Add(end == start + 1
                ? first
                : new(MemberNames.WithoutKeys(first.Name), first.Block, slots, first.Lower, first.Upper, null)
                {
                    Members = [.. variables[start..end]],
                });
        }
        return [.. joined];
    }

    /// <summary>Its part of a point.</summary>
    public Span<double> In(Span<double> point) => point.Slice(Slots.Offset, Slots.Count);

    /// <summary>Writes its part of a point to the user's storage, unless it is a plain scalar.</summary>
    public void Store(ReadOnlySpan<double> point)
    {
        Source?.CopyFrom(point, Slots);
        Write?.Invoke(point.Slice(Slots.Offset, Slots.Count));
    }

    /// <summary>Names the entry at an index of the point, as in <c>W[2, 3]</c>.</summary>
    public string NameOf(int index)
    {
        if (Members is not null)
            return At(Members, index).NameOf(index);
        var at = index - Slots.Offset;
        var (row, column) = Slots.RowStride == 1 && Slots.ColumnStride == Slots.Rows
            ? (at % Slots.Rows, at / Slots.Rows)
            : (at / Slots.Columns, at % Slots.Columns);
        var entry = Dimensions switch
        {
            null => Source?.Name(Name, row, column) ?? Name,
            [] => Name,
            [_] => $"{Name}[{row}]",
            [_, var columns] => $"{Name}[{row}, {column % columns}]",
            _ => $"{Name}[{row / Dimensions[1]}, {row % Dimensions[1]}, {column}]",
        };
        return !IsComplex ? entry : entry + (at < Slots.Count / 2 ? ".Real" : ".Imaginary");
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
