using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// Σ weight × (left · right + Σ coefficient × slot − target)² over observed entries, as in a model of ratings.
/// <see cref="Scale"/>, <see cref="Divide"/>, <see cref="Shift"/> and <see cref="Offset"/> prepare the entry that is
/// added next.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class EntryFitTerm : Term
{
    private static readonly EntryBatch NoBatch = new();

    private readonly List<EntryBatch> _batches = [];
    private readonly Table<Offset> _offsets = new();
    private EntryBatch _last = NoBatch;
    private int _batchCount;
    private double _weight = 1, _shift;

    internal ReadOnlySpan<EntryBatch> Batches => CollectionsMarshal.AsSpan(_batches)[.._batchCount];

    /// <summary>The number of observations.</summary>
    internal int Count => _last.First + _last.Count;

    internal override long Work =>
        _batches.Take(_batchCount)
            .Sum(batch => batch.Count * (long)Math.Pow(2 * batch.Shape.Length + batch.Shape.OffsetCount + 1, 2) / 2);

    /// <summary>Multiplies the next entry's weight.</summary>
    [MethodImpl(Simd.Inline)]
    public void Scale(Binder binder, double factor) => _weight *= factor;

    /// <summary>Divides the next entry's weight.</summary>
    [MethodImpl(Simd.Inline)]
    public void Divide(Binder binder, string source, double divisor) => _weight /= Binder.Divisor(divisor, source);

    /// <summary>Adds or subtracts data in the next entry's prediction.</summary>
    [MethodImpl(Simd.Inline)]
    public void Shift(Binder binder, int sign, double value) => _shift += sign * value;

    /// <summary>Adds or subtracts coefficient × the value of a slot in the next entry's prediction.</summary>
    [MethodImpl(Simd.Inline)]
    public void Offset(Binder binder, int sign, double coefficient, int slot) =>
        _offsets.Add(new(slot, sign * coefficient));

    /// <summary>Adds an entry. The source is its dot product as written.</summary>
    [MethodImpl(Simd.Inline)]
    public void Add(Binder binder, string source, View left, View right)
    {
        if (left.Rows != right.Rows)
            throw BindFault.Misfit(source, left, right);
        if (!_last.Takes(left.Rows, left.RowStride, right.RowStride, _offsets.Count))
            MakeRoom(new(left.Rows, left.RowStride, right.RowStride, _offsets.Count));
        _last.Add(new(left.Offset, right.Offset, -_shift), _weight);
        _weight = 1;
        _shift = 0;
        if (_offsets.Count > 0)
            TakeOffsets();
    }

    /// <summary>Adds an entry whose two vectors are single slots.</summary>
    [MethodImpl(Simd.Inline)]
    public void Add(Binder binder, string source, int left, int right) =>
        Add(binder, source, View.ColumnMajor(left, 1, 1), View.ColumnMajor(right, 1, 1));

    /// <summary>Adds each entry of A − L R. The source is that residual as written.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddMatrix(Binder binder, string source, DataView data, string dataSource, View left, View right)
    {
        ArgumentNullException.ThrowIfNull(binder);
        MatrixFitTerm.CheckSizes(source, data, left, right);
        binder.Finite(data, dataSource);
        for (var j = 0; j < data.Columns; j++)
        {
            for (var i = 0; i < data.Rows; i++)
            {
                _shift = -data[i, j];
                Add(binder, source, left.Row(i, source), right.Column(j, source));
            }
        }
    }

    /// <summary>
    /// Adds each entry of A − L R whose weight is not zero. The weights are those of the squares, or their roots.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void AddMatrix(
        Binder binder, string source, bool areRoots, DataView weights, string weightsSource, DataView data,
        string dataSource, View left, View right)
    {
        ArgumentNullException.ThrowIfNull(binder);
        MatrixFitTerm.CheckSizes(source, data, left, right);
        weights.Layout.Like(data.Layout, source);
        binder.Finite(weights, weightsSource);
        binder.Finite(data, dataSource);
        if (weights.Storage is Matrix<double>)
        {
            foreach (var (i, j, weight) in weights.StoredEntries())
                AddEntry(i, j, weight);
            return;
        }
        for (var j = 0; j < data.Columns; j++)
        {
            for (var i = 0; i < data.Rows; i++)
                AddEntry(i, j, weights[i, j]);
        }

        void AddEntry(int i, int j, double weight)
        {
            if (weight == 0)
                return;
            _weight = areRoots ? weight * weight : weight;
            _shift = -data[i, j];
            Add(binder, source, left.Row(i, source), right.Column(j, source));
        }
    }

    internal override void Clear()
    {
        _batchCount = 0;
        _last = NoBatch;
        _weight = 1;
        _shift = 0;
        _offsets.Clear();
    }

    internal override void Close(Binder binder)
    {
        // A mere gradient would not repay the search.
        if (binder.ChecksProof && FullMatrix.TryConvert(binder, this) is { } whole)
            binder.Terms[Index] = whole;
    }

    internal override double Evaluate(Workspace workspace, ulong changed) =>
        workspace.Scratch<EntryPass>(this).Evaluate(this, workspace);

    internal override void Pullback(Workspace workspace, double weight, ulong blocks) =>
        workspace.Scratch<EntryPass>(this).Pullback(this, workspace, weight, blocks);

    internal override void Linearize(Workspace workspace, Partials partials)
    {
        foreach (var batch in Batches)
            new EntryPartials(batch, Result, workspace, partials).Give();
    }

    private void MakeRoom(EntryShape shape)
    {
        var isAlike = _last != NoBatch && _last.Shape == shape;
        if (isAlike && _last.TryGrow())
            return;
        if (_batchCount == _batches.Count)
            _batches.Add(new());
        _batches[_batchCount].Reset(shape, Count, isAlike ? EntryBatch.Capacity : 4, _weight);
        _last = _batches[_batchCount++];
    }

    [MethodImpl(Simd.Hot)]
    private void TakeOffsets()
    {
        foreach (var offset in _offsets.Items)
            _last.Offsets.Add(offset);
        _offsets.Clear();
    }
}
