using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.CompilerServices;

public sealed partial class Binder
{
    /// <summary>
    /// A limit this large, such as <see cref="double.MaxValue"/>, stands for none: its square overflows.
    /// </summary>
    internal const double NoLimit = 1e150;

    private readonly List<Term> _spareTerms = [];
    private int _firstRow;

    internal int ObjectiveSlot { get; private set; }

    /// <summary>−1 if the objective is maximised, else 1.</summary>
    internal double ObjectiveSign { get; private set; }

    /// <summary>Whether an objective c √S may be bound as S, which has the same minima.</summary>
    internal bool MayDropRoot { get; init; }

    /// <summary>If it was, the c.</summary>
    internal double? RootScale { get; private set; }

    /// <summary>
    /// How much of everything the variables and the objective took; the rest belongs to the constraints.
    /// </summary>
    internal (int Slots, int AtomCalls, int DomainConstraints, int Terms) ObjectiveEnd { get; private set; }

    internal string? ObjectiveName { get; private set; }

    internal List<string> AssumedConvex { get; } = [];

    internal Table<Row> Rows { get; } = new();

    internal Table<ConstraintInfo> Constraints { get; } = new();

    internal Table<AtomCall> AtomCalls { get; } = new();

    internal Table<int> AtomArguments { get; } = new();

    internal Table<View> DomainConstraints { get; } = new();

    /// <summary>Whether some atom has a domain, at whose edge a derivative may be infinite.</summary>
    internal bool HasSteepAtom => DomainConstraints.Count > 0 || HasSteepTerm;

    /// <summary>Whether a term's loss has a domain. The bounds of its factors stand in for its constraints.</summary>
    internal bool HasSteepTerm { get; set; }

    internal List<Term> Terms { get; } = [];

    /// <summary>Starts an objective or a constraint.</summary>
    public void Begin(string member, bool assumeConvex)
    {
        Member = member;
        _firstRow = Rows.Count;
        if (assumeConvex)
            AssumedConvex.Add(member);
    }

    /// <summary>Whether to bind S in place of the objective scale × √S.</summary>
    public bool DropsRoot(double scale)
    {
        RootScale = MayDropRoot && scale > 0 ? scale : null;
        return RootScale is not null;
    }

    /// <summary>Ends the objective, whose value is in this slot.</summary>
    public void EndObjective(int slot, bool maximize)
    {
        ObjectiveSlot = slot;
        ObjectiveSign = maximize ? -1 : 1;
        ObjectiveName = Member;
    }

    /// <summary>Ends a constraint.</summary>
    public void EndConstraint() => Constraints.Add(new(Member, new(_firstRow, Rows.Count - _firstRow)));

    /// <summary>Adds the row sign × (slot − limit), which is to be 0, or at most 0.</summary>
    public void Row(int slot, int sign, double limit, bool isEquality, bool isDomain, string source)
    {
        // Nothing can move a held variable into its domain, so its row stays a row.
        isDomain &= slot < VariableCount;
        if (!isEquality && sign * limit >= NoLimit)
            Rows.Add(new(_zero, 1, 1, RowKind.Vacuous, IsDomain: false));
        else if (double.IsFinite(limit))
            Rows.Add(new(slot, sign, limit, isEquality ? RowKind.Equality : RowKind.Inequality, isDomain));
        else
            throw BindFault.NotFinite(source, limit);
    }

    /// <summary>Adds a row for each entry of a view, row by row, against one limit.</summary>
    public void Row(View slots, int sign, double limit, bool isEquality, bool isDomain, string source)
    {
        for (var k = 0; k < slots.Count; k++)
            Row(slots[k / slots.Columns, k % slots.Columns], sign, limit, isEquality, isDomain, source);
    }

    /// <summary>Adds a row for each entry of the limits, against one slot.</summary>
    public void Row(int slot, int sign, DataView limits, bool isEquality, bool isDomain, string source) =>
        Row(new View(slot, limits.Rows, limits.Columns, 0, 0), sign, limits, isEquality, isDomain, source);

    /// <summary>Adds a row for each entry of a view, row by row, against its own limit.</summary>
    public void Row(View slots, int sign, DataView limits, bool isEquality, bool isDomain, string source)
    {
        Distinct(limits.Storage, source);
        if (limits.Rows != slots.Rows || limits.Columns != slots.Columns)
            throw new BindFault(
                $"{source} has the size {limits.Layout.Size}, and is compared with something of size {slots.Size}");
        for (var k = 0; k < slots.Count; k++)
        {
            var (i, j) = Math.DivRem(k, slots.Columns);
            var limit = limits[i, j];
            Row(
                slots[i, j],
                sign,
                limit,
                isEquality,
                isDomain,
                double.IsFinite(limit) ? source : limits.Name(source, i, j));
        }
    }

    /// <summary>
    /// Adds a nonsmooth atom of one scalar, or with a second slot of two. Returns the slot of its value.
    /// </summary>
    public int Nonsmooth(NonsmoothAtom atom, int first, int? second, ulong blocks, out Extent calls)
    {
        calls = new(AtomCalls.Count, 1);
        var result = Slot();
        AtomCalls.Add(new(atom, new(AtomArguments.Count, second is null ? 1 : 2), result, blocks));
        AtomArguments.Add(first);
        if (second is { } slot)
            AtomArguments.Add(slot);
        return result;
    }

    /// <summary>
    /// Adds a nonsmooth atom for each entry of a view, or for each pair of entries of two. Returns the slots of their
    /// values.
    /// </summary>
    public View NonsmoothOfEach(NonsmoothAtom atom, View first, View? second, ulong blocks, out Extent calls)
    {
        calls = new(AtomCalls.Count, first.Count);
        var results = View.ColumnMajor(SlotCount, first.Rows, first.Columns);
        for (var j = 0; j < first.Columns; j++)
        {
            for (var i = 0; i < first.Rows; i++)
                Nonsmooth(atom, first[i, j], second?[i, j], blocks, out _);
        }
        return results;
    }

    /// <summary>
    /// Adds one nonsmooth atom of all the entries of a view, column by column. Returns the slot of its value.
    /// </summary>
    public int NonsmoothOfAll(NonsmoothAtom atom, View arguments, ulong blocks, string source, out Extent calls)
    {
        ArgumentNullException.ThrowIfNull(atom);
        calls = default;
        if (atom.Fault(arguments.Count) is { } fault)
            throw new BindFault($"{source} {fault}");
        if (arguments.Count == 0)
            return atom.ValueOfNothing is { } value
                ? Constant(value)
                : throw new BindFault($"{source} has no entries to choose from");
        calls = new(AtomCalls.Count, 1);
        var result = Slot();
        ExtraWork += atom.Work(arguments.Count);
        AtomCalls.Add(new(atom, new(AtomArguments.Count, arguments.Count), result, blocks));
        var slots = AtomArguments.Reserve(arguments.Count);
        for (var k = 0; k < slots.Length; k++)
            slots[k] = arguments.Flat(k);
        return result;
    }

    /// <summary>Notes that an atom is defined only where this slot is not negative.</summary>
    public void KeepNonnegative(int slot) => DomainConstraints.Add(View.Scalar(slot));

    /// <summary>Notes that an atom is defined only where these slots are not negative.</summary>
    public void KeepNonnegative(View slots) => DomainConstraints.Add(slots);

    /// <summary>Adds a finished term. Returns the slot of its value.</summary>
    public int Close(Term term, ulong blocks, out int index)
    {
        ArgumentNullException.ThrowIfNull(term);
        index = Terms.Count;
        Terms.Add(term);
        (term.Index, term.Result, term.Blocks) = (index, Slot(), blocks);
        term.Close(this);
        return term.Result;
    }

    /// <summary>A blank term, reusing the memory of one from the last binding if there is one.</summary>
    public T Open<T>()
        where T : Term, new()
    {
        var index = _spareTerms.FindLastIndex(static term => term.GetType() == typeof(T));
        if (index < 0)
            return new();
        var term = (T)_spareTerms[index];
        _spareTerms.RemoveAt(index);
        term.Clear();
        return term;
    }

    private void ClearOutputs()
    {
        ObjectiveSign = 1;
        RootScale = null;
        ObjectiveName = null;

        // Reversed, so that the next binding takes each from the end and for its old purpose.
        Terms.Reverse();
        _spareTerms.AddRange(Terms);
        Terms.Clear();
        AssumedConvex.Clear();
        Rows.Clear();
        Constraints.Clear();
        AtomCalls.Clear();
        AtomArguments.Clear();
        DomainConstraints.Clear();
        ClearDomains();
        HasSteepTerm = false;
    }
}
