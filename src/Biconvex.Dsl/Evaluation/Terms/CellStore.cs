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

    private double[] _targets = [];
    private Numbers[] _others = [];
    private bool _isDense;
    private int _filled;

    public EntryList Entries { get; } = new();

    /// <summary>Whether the cells may go to a grid: they have no offsets, and the form has its final size.</summary>
    public bool MayBeDense { get; set; }

    public bool HasGrid => _isDense;

    /// <summary>Whether the grid has every cell.</summary>
    public bool IsFull => _isDense && _filled == form.Cells;

    public void Clear()
    {
        Entries.Clear();
        _isDense = false;
        MayBeDense = false;
    }

    /// <param name="cell">Its place in a grid.</param>
    /// <param name="indices">Its indices, and the slots of its offsets.</param>
    /// <param name="numbers">Its data, and the coefficients of its offsets.</param>
    [MethodImpl(Simd.Inline)]
    public void Add(long cell, ReadOnlySpan<int> indices, ReadOnlySpan<double> numbers)
    {
        if (_isDense && double.IsNaN(_targets[cell]))
        {
            _targets[cell] = numbers[0];
            if (numbers.Length > 1)
                _others[0].Set((int)cell, numbers[1]);
            for (var k = 2; k < numbers.Length; k++)
                _others[k - 1].Set((int)cell, numbers[k]);
            if ((++_filled & ushort.MaxValue) == 0)
                Deadline.PollItems(ushort.MaxValue);
            return;
        }
        if (!Entries.HasRoom)
            Entries.Grow(indices.Length, numbers.Length);
        Entries.Last.Add(indices, numbers);
        if (!Entries.HasRoom)
            MoveToGridIfDense(isInOrder: cell == Entries.Count - 1);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void MoveToGridIfDense(bool isInOrder = false)
    {
        var cells = form.Cells;
        var enough = (isInOrder && Entries.Count >= EntryList.LargestBatch ? ShareInOrder : DenseShare) * cells;
        if (!MayBeDense || _isDense || Entries.Count == 0 || Entries.Count < enough || cells > Array.MaxLength)
            return;
        if (_targets.Length < cells)
            _targets = GC.AllocateUninitializedArray<double>((int)cells);
        _targets.AsSpan(0, (int)cells).Fill(double.NaN);
        if (_others.Length != Entries.Last.Others.Length)
            _others = Array.ConvertAll(Entries.Last.Others, _ => new Numbers());
        foreach (var numbers in _others)
            numbers.Reset((int)cells);
        _isDense = true;
        _filled = 0;
        Move();
    }

    /// <summary>Gives a grid the cells that are in no list.</summary>
    public void Fill(Grid grid, bool needsNorm)
    {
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
                if (double.IsNaN(_targets[cell]))
                    Add(cell, indices, numbers);
                else
                    (repeated ??= []).Add(([.. indices], [.. numbers]));
            }
        }
        Entries.Clear(keepsMemory: Entries.Count <= ushort.MaxValue);
        for (var k = 0; k < repeated?.Count; k++)
        {
            if (!Entries.HasRoom)
                Entries.Grow(form.Axes, numbers.Length);
            Entries.Last.Add(repeated[k].Indices, repeated[k].Numbers);
        }
    }
}
