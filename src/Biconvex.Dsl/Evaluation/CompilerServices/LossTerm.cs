using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// Σ over cells of loss(data, prediction), where the prediction is a multilinear form in factors: the generalised
/// low-rank model of Udell, Horn, Zadeh and Boyd (2016). Generated code names the loss, gives the factors, and then
/// adds cells, one by one or a matrix at once. How they are stored and computed follows from how many there are.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public partial class LossTerm : Term
{
    private readonly Table<(int Slot, double Coefficient)> _offsets = new();
    private readonly CellStore _store;
    private readonly Grid _grid;
    private Dictionary<object, LossTerm>? _otherPieces;
    private int[] _key = [];
    private (int Start, int End) _run;
    private Lengths _lengths;

    /// <summary>A blank term.</summary>
    [SuppressMessage("ApiDesign", "RS0022", Justification = "The terms of release 1.0.0 derive from it.")]
    public LossTerm()
    {
        _store = new(Form);
        _grid = new(Form);
        Pieces = [this];
    }

    /// <summary>Whether it has yet to be given its loss and its factors.</summary>
    public bool IsBlank { get; private set; } = true;

    /// <summary>
    /// The piece of the term for the cells whose products run over these components. Mostly all cells have the same,
    /// and that piece is the term itself.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public LossTerm Piece(int start, int end)
    {
        if (IsBlank)
            _run = (start, end);
        return _run == (start, end) ? this : OtherPiece((start, end));
    }

    /// <summary>The piece for the cells that agree in these numbers, which say what their factors are.</summary>
    public LossTerm PieceOf(ReadOnlySpan<int> key)
    {
        if (IsBlank)
            _key = key.ToArray();
        return key.SequenceEqual(_key) ? this : OtherPiece(string.Join(',', key.ToArray()));
    }

    /// <summary>Takes the loss, and the number of factors in a product.</summary>
    public void Begin<TLoss>(Binder binder, int axes)
        where TLoss : struct, ILoss
    {
        ArgumentNullException.ThrowIfNull(binder);
        Begin(Loss<TLoss>.Instance, axes, TLoss.AffineAtZeroOf);
        binder.HasSteepTerm |= TLoss.HasDomain;
    }

    /// <summary>Takes the loss weight × (prediction − target)², whose data are the target and the weight.</summary>
    public void BeginSquares(Binder binder, int axes) => Begin(Loss.Squares, axes, affineAtZeroOf: 1);

    /// <summary>
    /// Takes a factor of a product, with a row for each index and a column for each component. The factors of one
    /// product come in the order of their axes.
    /// </summary>
    public void Factor(Binder binder, string source, int axis, View factor)
    {
        var added = axis == 0 ? factor.Columns : Form[0].Rank - Form[axis].Rank;
        if (factor.Columns != added)
            throw BindFault.Misfit(source, View.ColumnMajor(0, Form[0].Rows, added), factor.Transpose());
        Form[axis].Append(factor);
        _lengths[axis] = Form[axis].Rows;
        _sizes[axis] = factor.Rows;
    }

    /// <summary>
    /// Begins a product with its sign, in a term that subtracts some. The signs are a first axis that has one row.
    /// </summary>
    public void Sign(Binder binder, int sign, View firstFactor)
    {
        for (var k = 0; k < firstFactor.Columns; k++)
            Form[0].AppendConstant(sign < 0 ? Evaluation.Terms.Factor.MinusOne : Evaluation.Terms.Factor.One);
        Form[0].Limit(1);
        _lengths[0] = 1;
    }

    /// <summary>Adds or subtracts, in every prediction, the entry of a vector that one axis indexes.</summary>
    public void Bias(Binder binder, int axis, int sign, View vector)
    {
        Form.AddBias(axis, sign, vector);
        _lengths[axis] = Form[axis].Rows;
    }

    /// <summary>Adds coefficient × the value of a slot to the prediction of the cell that is added next.</summary>
    public void Offset(Binder binder, double coefficient, int slot) => _offsets.Add((slot, coefficient));

    /// <summary>Adds a cell, given its index along each axis and its data.</summary>
    [MethodImpl(Simd.Inline)]
    public void Add(Binder binder, string source, ReadOnlySpan<int> indices, ReadOnlySpan<double> data)
    {
        // The first few are spelled out, so that a caller's fixed lengths leave no loop.
        var cell = Place(Place(0, 0, indices[0], source), 1, indices[1], source);
        if (indices.Length > 2)
            cell = Place(cell, 2, indices[2], source);
        for (var axis = 3; axis < indices.Length; axis++)
            cell = Place(cell, axis, indices[axis], source);
        if (_offsets.Count == 0)
            _store.Add(cell, indices, data);
        else
            AddWithOffsets(indices, data);
    }

    internal override void Clear()
    {
        IsBlank = true;
        Version++;
        Grid = null;
        Fit = null;
        Background = null;
        OffsetCount = 0;
        _offsets.Clear();
        _store.Clear();
        _otherPieces = null;
        Pieces.RemoveRange(1, Pieces.Count - 1);
    }

    internal override void Close(Binder binder)
    {
        if (IsBlank)
            BeginSquares(binder, axes: 2);
        _store.MoveToGridIfDense();
        var isFull = Grid is not null || _store.IsFull;
        if (_store.HasGrid)
            _store.Fill(Grid = _grid, needsNorm: isFull && Loss == Loss.Squares);
        if (Grid is null && Background is null)
            DropUnusedRows();
        if (isFull && Loss == Loss.Squares && Entries.Count == 0 && Form.IsPlain
            && Grid![0] is StoredColumn target && Grid[1] is EvenColumn weight)
            Fit = new(target, weight.Value, Grid.Split);
        for (var axis = 0; axis < Form.Axes; axis++)
            _blocks[axis] = Form[axis].Matrix is { } matrix ? binder.BlocksOf(matrix.Offset) : Blocks;
        for (var k = 1; k < Pieces.Count; k++)
        {
            Pieces[k].Index = Index;
            Pieces[k].Result = Result;
            Pieces[k].Blocks = Blocks;
            Pieces[k].Close(binder);
        }
    }

    /// <summary>Lists a cell whose indices are yet to be given a meaning.</summary>
    private protected void AddUnchecked(ReadOnlySpan<int> indices, ReadOnlySpan<double> data)
    {
        _store.MayBeDense = false;
        AddWithOffsets(indices, data);
    }

    /// <summary>Lets such cells go to a grid, now that the form has its size.</summary>
    private protected void AllowGrid() => _store.MayBeDense = OffsetCount == 0;

    private void Begin(Loss loss, int axes, int affineAtZeroOf)
    {
        IsBlank = false;
        Loss = loss;
        Form.Reset(axes);
        _affineAtZeroOf = affineAtZeroOf;
        _store.MayBeDense = true;
    }

    private LossTerm OtherPiece(object key)
    {
        if (!(_otherPieces ??= []).TryGetValue(key, out var piece))
            Pieces.Add(_otherPieces[key] = piece = new() { _pieceNumber = Pieces.Count });
        return piece;
    }

    [MethodImpl(Simd.Inline)]
    private long Place(long cell, int axis, int index, string source) =>
        (uint)index < (uint)_lengths[axis]
            ? cell * _lengths[axis] + index
            : throw BindFault.Outside(source, index, 0, _lengths[axis], 1);

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private void AddWithOffsets(ReadOnlySpan<int> indices, ReadOnlySpan<double> data)
    {
        OffsetCount = _offsets.Count;
        Span<int> places = stackalloc int[indices.Length + OffsetCount];
        Span<double> numbers = stackalloc double[data.Length + OffsetCount];
        indices.CopyTo(places);
        data.CopyTo(numbers);
        for (var o = 0; o < OffsetCount; o++)
            (places[indices.Length + o], numbers[data.Length + o]) = _offsets.Items[o];
        _offsets.Clear();
        _store.MayBeDense = false;
        _store.Add(0, places, numbers);
    }

    /// <summary>A term of a few cells must not cost as much as its factors are long.</summary>
    private void DropUnusedRows()
    {
        for (var axis = 0; axis < Form.Axes; axis++)
        {
            if (Entries.Count < CellStore.DenseShare * Form[axis].Rows)
                Form[axis].Keep(Entries.Renumber(axis));
        }
    }

    [InlineArray(MultilinearForm.MaxAxes)]
    private struct Lengths
    {
        private int _first;
    }
}
