using System.ComponentModel;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// Lays a model out for its present data. Generated code runs the user's data code once and asks for a slot for each
/// value: the variables come first, block by block, then constants and intermediate values.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed partial class Binder
{
    private const int MaxSlots = 1 << 30;

    private readonly List<Cells> _cells = [];

    /// <summary>
    /// Where the last copy of each sparse matrix lies, so that a loop over many need not search them all.
    /// </summary>
    private readonly Dictionary<(int Storage, bool IsTransposed), int> _latestSparseFactors = [];
    private int _cellsInUse;

    internal Binder()
    {
    }

    /// <summary>Whether the conditions that the proof puts on data matter; to a mere gradient they do not.</summary>
    public bool ChecksProof { get; private set; }

    /// <summary>How many threads may copy large data.</summary>
    internal int Threads { get; init; } = 1;

    internal int SlotCount { get; private set; }

    /// <summary>
    /// The multiplications of one evaluation, roughly, beyond one for each slot and those of the terms.
    /// </summary>
    internal long ExtraWork { get; private set; }

    /// <summary>The objective or constraint that is being bound, for messages.</summary>
    internal string Member { get; private set; } = "";

    /// <summary>The sources of every <see cref="Gather"/>.</summary>
    internal Table<int> Gathered { get; } = new();

    internal List<SparseFactor> SparseFactors { get; } = [];

    /// <summary>
    /// The last solve's large copies of data. They never change, so a term may share one that still matches.
    /// </summary>
    internal DenseColumn[] EarlierCopies { get; init; } = [];

    /// <summary>
    /// Adds the counter of a loop to a fault that is leaving it. As an exception filter it catches nothing.
    /// </summary>
    public static bool Note(Exception fault, string counter, long value)
    {
        (fault as BindFault)?.Places.Add(FormattableString.Invariant($"{counter} {value}"));
        return false;
    }

    /// <summary>A slot for a scalar.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Slot() => SlotCount < MaxSlots ? SlotCount++ : throw TooLarge();

    /// <summary>Slots for a vector or matrix.</summary>
    public View Slots(int rows, int columns) => View.ColumnMajor(Reserve((long)rows * columns), rows, columns);

    /// <summary>Slots for the product of two matrices.</summary>
    public View Product(View left, View right, string source)
    {
        if (left.Columns != right.Rows)
            throw BindFault.Misfit(source, left, right);
        ExtraWork += (long)left.Count * right.Columns;
        return Slots(left.Rows, right.Columns);
    }

    /// <summary>Slots for the product of data and a matrix. Sparse data stays sparse.</summary>
    public DataProduct Product(DataView left, string leftSource, View right, string source)
    {
        if (left.Columns != right.Rows)
            throw BindFault.Misfit(source, left.Layout, right);
        return Product(Slots(left.Rows, right.Columns), left, leftSource, right);
    }

    /// <summary>Slots for the transpose of the product of a matrix and data.</summary>
    public DataProduct Product(View left, DataView right, string rightSource, string source)
    {
        if (left.Columns != right.Rows)
            throw BindFault.Misfit(source, left, right.Layout);
        return Product(Slots(left.Rows, right.Columns).Transpose(), right.Transpose(), rightSource, left.Transpose());
    }

    /// <summary>Slots for the convolution of two vectors.</summary>
    public View Convolution(View left, View right)
    {
        ExtraWork += (long)left.Rows * right.Rows;
        return Slots(left.Rows == 0 || right.Rows == 0 ? 0 : left.Rows + right.Rows - 1, 1);
    }

    /// <summary>A local array of zeros.</summary>
    public Cells Cells(int rows, int columns)
    {
        if (_cellsInUse == _cells.Count)
            _cells.Add(new());
        return _cells[_cellsInUse++].Reset(rows, columns, Constant(0));
    }

    /// <summary>A local array that starts as a copy of a view.</summary>
    public Cells Cells(View view)
    {
        var cells = Cells(view.Rows, view.Columns);
        for (var k = 0; k < view.Count; k++)
            cells.Slots[k] = view.Flat(k);
        return cells;
    }

    /// <summary>Slots for a snapshot of a local array, and where their sources are listed.</summary>
    public View Gather(Cells cells, out Extent sources)
    {
        ArgumentNullException.ThrowIfNull(cells);
        sources = new(Gathered.Count, cells.Snapshot is null ? cells.Count : 0);
        cells.Slots[..sources.Count].CopyTo(Gathered.Reserve(sources.Count));
        return cells.Snapshot ??= Slots(cells.Rows, cells.Columns);
    }

    /// <summary>
    /// Binds the variables, the objective and, if asked, the constraints, reusing the memory of the last time.
    /// </summary>
    internal void Bind(CompiledModel model, bool constraints)
    {
        Clear();
        ChecksProof = constraints;
        try
        {
            BindVariables(model);
            ObjectiveSlot = _zero = NewConstant(0);
            model.BindObjective(this);
            ObjectiveEnd = new(SlotCount, AtomCalls.Count, DomainConstraints.Count, Terms.Count);
            if (constraints)
                model.BindConstraints(this);
        }
        catch (BindFault fault)
        {
            throw fault.In(Member);
        }
    }

    private DataProduct Product(View result, DataView left, string leftSource, View right)
    {
        if (left.Storage is not Matrix<double>)
        {
            ExtraWork += (long)result.Count * left.Columns;
            return new(result, Constant(left, leftSource), -1, right);
        }
        var key = (RuntimeHelpers.GetHashCode(left.Storage), left.IsTransposed);
        if (!_latestSparseFactors.TryGetValue(key, out var index) || !SparseFactors[index].Holds(left))
        {
            _latestSparseFactors[key] = index = SparseFactors.Count;
            SparseFactors.Add(new(Finite(left, leftSource)));
        }
        Deadline.PollItems(SparseFactors[index].Entries.Length);
        ExtraWork += (long)SparseFactors[index].Entries.Length * right.Columns;
        return new(result, default, index, right);
    }

    private int Reserve(long count)
    {
        if (SlotCount + count > MaxSlots)
            throw TooLarge();
        SlotCount += (int)count;
        return SlotCount - (int)count;
    }

    private static BindFault TooLarge() => new(
        $"the model holds more than {MaxSlots:N0} values at once; write large sparse data as a loop over its entries");

    private void Clear()
    {
        SlotCount = 0;
        ExtraWork = 0;
        _cellsInUse = 0;
        Member = "the variables";
        Gathered.Clear();
        SparseFactors.Clear();
        _latestSparseFactors.Clear();
        ClearVariables();
        ClearConstants();
        _splits?.Clear();
        ClearOutputs();
    }
}
