using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// Takes the cells of a term in any order. It lists them while they are few, and moves them to a grid once that is the
/// smaller. A cell that comes again stays in the list.
/// </summary>
internal sealed class CellStore(MultilinearForm form)
{
    /// <summary>
    /// The share of all cells from which a grid is used. A listed cell and its sorted copies take five times the memory
    /// of one in a grid, and about three times the work.
    /// </summary>
    public const double DenseShare = 0.25;

    /// <summary>A loop that has skipped no cell in this share of the grid is taken to go on so.</summary>
    private const double ShareInOrder = 1.0 / 32;

    private const int CellsPerPoll = 1 << 16;

    private double[] _targets = [];
    private Numbers[] _others = [];

    /// <summary>The cells of the grid from this one on have not been touched; −1 while there is no grid.</summary>
    private int _reached = -1;

    /// <summary>How many cells before that are absent.</summary>
    private int _holes;

    public EntryList Entries { get; } = new();

    /// <summary>Whether the cells may go to a grid: they have no offsets, and the form has its final size.</summary>
    public bool MayBeDense { get; set; }

    public bool HasGrid => _reached >= 0;

    /// <summary>Whether the grid has every cell.</summary>
    public bool IsFull => _reached == form.Cells && _holes == 0;

    public void Clear()
    {
        Entries.Clear();
        _reached = -1;
        MayBeDense = false;
    }

    /// <param name="cell">Its place in a grid.</param>
    /// <param name="indices">Its indices, and the slots of its offsets.</param>
    /// <param name="numbers">Its data, and the coefficients of its offsets.</param>
    [MethodImpl(Simd.Inline)]
    public void Add(long cell, ReadOnlySpan<int> indices, ReadOnlySpan<double> numbers)
    {
        // Only the usual cases are here, since the compiler stops inlining into a user's loop that has grown too long.
        if (cell == _reached && (cell & CellsPerPoll - 1) != 0)
            Put(_reached++, numbers);
        else if (_reached >= 0 || !Entries.Last.TryAdd(indices, numbers))
            AddAnywhere((int)cell, indices, numbers);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void MoveToGridIfDense(bool isInOrder = false)
    {
        var cells = form.Cells;
        var enough = (isInOrder && Entries.Count >= EntryList.LargestBatch ? ShareInOrder : DenseShare) * cells;
        if (!MayBeDense || HasGrid || Entries.Count == 0 || Entries.Count < enough || cells > Array.MaxLength)
            return;
        if (_targets.Length < cells)
            _targets = LargeArrays.Blank<double>((int)cells);
        if (_others.Length != Entries.Last.Others.Length)
            _others = Array.ConvertAll(Entries.Last.Others, _ => new Numbers());
        foreach (var numbers in _others)
            numbers.Reset((int)cells);
        _reached = 0;
        _holes = 0;
        Move();
    }

    /// <summary>Gives a grid the cells that are in no list.</summary>
    public void Fill(Grid grid, bool needsNorm)
    {
        SkipTo((int)form.Cells);
        grid.Reset(1 + _others.Length);
        var columns = grid.CellsOf(new(grid.Split, form.Axes - grid.Split));
        for (var c = 0; c <= _others.Length; c++)
        {
            if (c > 0 && _others[c - 1].IsEven)
            {
                grid.SetEven(c, _others[c - 1].First);
                continue;
            }
            var items = c == 0 ? _targets : _others[c - 1].Items;
            var matrix = new StridedMatrix(items, 0, grid.CellsOf(new(0, grid.Split)), columns, columns, 1);
            grid.OwnColumn(c).Wrap(matrix, needsNorm && c == 0);
        }
    }

    [MethodImpl(Simd.Inline)]
    private void Put(int cell, ReadOnlySpan<double> numbers)
    {
        _targets[cell] = numbers[0];
        if (numbers.Length > 1)
            _others[0].Set(cell, numbers[1]);
        for (var k = 2; k < numbers.Length; k++)
            _others[k - 1].Set(cell, numbers[k]);
    }

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private void AddAnywhere(int cell, ReadOnlySpan<int> indices, ReadOnlySpan<double> numbers)
    {
        if (!HasGrid)
            MoveToGridIfDense(isInOrder: cell == Entries.Count);
        if (HasGrid && TryPut(cell, numbers))
            return;
        while (!Entries.Last.TryAdd(indices, numbers))
            Entries.Grow(indices.Length, numbers.Length);
    }

    /// <summary>Fails if the grid has that cell already.</summary>
    [MethodImpl(Simd.Hot)]
    private bool TryPut(int cell, ReadOnlySpan<double> numbers)
    {
        if (cell >= _reached)
            SkipTo(cell + 1);
        if (!double.IsNaN(_targets[cell]))
            return false;
        if ((cell & CellsPerPoll - 1) == 0)
            Deadline.PollItems(CellsPerPoll);
        _holes--;
        Put(cell, numbers);
        return true;
    }

    [MethodImpl(Simd.Inline)]
    private void SkipTo(int cell)
    {
        _targets.AsSpan(_reached..cell).Fill(double.NaN);
        _holes += cell - _reached;
        _reached = cell;
    }

    /// <summary>Adds the listed cells again. Those that come twice are gathered first, as the list is reused.</summary>
    [MethodImpl(Simd.Hot)]
    private void Move()
    {
        List<(int[] Indices, double[] Numbers)>? repeated = null;
        Span<double> numbers = stackalloc double[1 + _others.Length];
        foreach (var batch in Entries.Batches)
        {
            for (var e = 0; e < batch.Count; e++)
            {
                var indices = batch.Indices.AsSpan(e * form.Axes, form.Axes);
                var cell = 0;
                for (var axis = 0; axis < indices.Length; axis++)
                    cell = cell * form[axis].Rows + indices[axis];
                for (var c = 0; c < numbers.Length; c++)
                    numbers[c] = batch.Number(e, c);
                if (cell == _reached)
                    Put(_reached++, numbers);
                else if (!TryPut(cell, numbers))
                    (repeated ??= []).Add(([.. indices], [.. numbers]));
            }
        }
        Entries.Clear(keepsMemory: Entries.Count <= ushort.MaxValue);
        for (var k = 0; k < repeated?.Count; k++)
        {
            while (!Entries.Last.TryAdd(repeated[k].Indices, repeated[k].Numbers))
                Entries.Grow(form.Axes, numbers.Length);
        }
    }
}
