using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Listed cells, one row at a time. The features of a few cells are gathered into the first-level cache, where they
/// give the predictions, the gradient and the Hessian.
/// </summary>
internal sealed unsafe class EntryRows(FactorUse use, int[] components, SortedEntries entries)
    : RowPart(use, components)
{
    private const int Chunk = 64;

    /// <summary>How many cells ahead their features are fetched.</summary>
    private const int Lookahead = 12;

    private readonly SortedEntries _entries = entries;

    /// <summary>The background's derivative in each place of a row.</summary>
    private double[] _slopes = [];

    /// <summary>The second derivative that every cell has, which spares weighing the features; else null.</summary>
    private double? _evenCurvature;

    public SortedEntries Entries => _entries;

    public override double Prepare(Workspace workspace)
    {
        base.Prepare(workspace);
        _entries.Sort(workspace.Threads);
        var term = Use.Term;
        _evenCurvature = term.Loss == Loss.Squares && _entries.Numbers[1] is null ? 2 * _entries.EvenNumbers[1] : null;
        if (term.Background is not { } background)
            return 0;
        var slopes = StridedMatrix.In(ref _slopes, Order.Length, 1).Span;
        Others.SumRows(1 - Use.Index, slopes);
        foreach (ref var slope in slopes)
            slope *= background.Slope;
        return Use.Weight * background.Constant * term.Form.Cells;
    }

    public override void Add(in Panel panel, Expansion expansion) => Simd.Run(new Row(this, panel, expansion));

    /// <summary>Fetches the data of some cells, which need not exist.</summary>
    [MethodImpl(Simd.Inline)]
    public void Prefetch(int start, int count)
    {
        const int Line = 8;
        foreach (var numbers in _entries.Numbers)
        {
            fixed (double* first = numbers)
            {
                for (nint e = start; first is not null && e < start + Math.Min(count, 4 * Chunk); e += Line)
                    Simd.Prefetch(first + e);
            }
        }
    }

    /// <summary>Completes a tile that holds the products of some cells: adds frozen offsets, and loads data.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public void Load<T>(int start, int count, in Tile tile)
        where T : struct, ISimd<T>
    {
        var term = Use.Term;
        var columns = _entries.Numbers.Length - term.OffsetCount;
        for (var o = 0; o < term.OffsetCount; o++)
        {
            var slots = _entries.Indices[term.Form.Axes + o];
            for (var e = 0; slots is not null && e < count; e++)
                tile.Z[e] += _entries.Number(start + e, columns + o) * Slots[slots[start + e]];
        }
        for (var column = 0; column < columns; column++)
        {
            var into = tile.Data(column);
            if (_entries.Numbers[column] is { } numbers)
            {
                fixed (double* from = numbers.AsSpan(start, tile.Height))
                    VectorKernels.Copy<T>(from, 1, into, 1, tile.Height);
                continue;
            }
            var even = T.All(_entries.EvenNumbers[column]);
            for (var e = 0; e < tile.Height; e += T.Count)
                even.Store(into + e);
        }
        tile.Pad(count);
    }

    private readonly struct Row : IKernel
    {
        private readonly EntryRows _rows;
        private readonly Panel _panel;
        private readonly Expansion _expansion;
        private readonly nint _width;
        private readonly double* _own, _gradient, _features, _weighted, _planes;
        private readonly RowGram _gram;

        public Row(EntryRows rows, in Panel panel, Expansion expansion)
        {
            _rows = rows;
            _panel = panel;
            _expansion = expansion;
            _width = rows.Others.Width;
            var planes = Chunk * (Tile.WorkPlanes + rows.Use.Term.Loss.DataCount);
            _own = Scratchpad<Row>.Numbers((int)_width * (2 + 2 * Chunk + RowGram.Columns(panel.Unknowns)) + planes);
            _gradient = _own + _width;
            _features = _gradient + _width;
            _weighted = _features + _width * Chunk;
            _planes = _weighted + _width * Chunk;
            _gram = new(_planes + planes, _width, panel.Unknowns);
        }

        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var starts = _rows._entries.Starts.AsSpan(_panel.Rows.Start);
            var weight = _rows.Use.Weight;
            new Span<double>(_own, (int)_width).Clear();
            for (var i = 0; i < _panel.Rows.Count; i++)
            {
                _rows.ReadRow(_panel, i, _own, 1);
                for (nint k = 0; k < _width; k += T.Count)
                    default(T).Store(_gradient + k);
                var value = 0.0;
                for (var k = 0; _rows.Use.Term.Background is not null && k < _rows.Order.Length; k++)
                    value += _own[k] * (_gradient[k] = _rows._slopes[k]);
                for (var start = starts[i]; start < starts[i + 1]; start += Chunk)
                    value += AddCells<T>(start, Math.Min(Chunk, starts[i + 1] - start), isFirst: start == starts[i]);
                _panel.Values[i] += weight * value;
                if (_expansion == Expansion.Value)
                    continue;
                for (nint k = 0; k < _panel.Unknowns; k++)
                    _panel.Gradient[k * _panel.Stride + i] += weight * _gradient[k];
                if (starts[i] < starts[i + 1])
                    _gram.AddTo(_panel.Hessian + i, _panel.Stride, weight * (_rows._evenCurvature ?? 1));
            }
        }

        [MethodImpl(Simd.Hot)]
        private double AddCells<T>(int start, int count, bool isFirst)
            where T : struct, ISimd<T>
        {
            var term = _rows.Use.Term;
            var tile = new Tile(_planes, Chunk) { Height = Simd.RoundUp(count, Simd.Count), Width = 1 };
            Deadline.Poll(count * _width * _width / T.Count);
            if (term.Form.Axes == 2 && _rows.Use.OffsetSlots is null)
                GatherRows<T>(start, count, tile.Z);
            else
                GatherProducts<T>(start, count, tile.Z);
            _rows.Load<T>(start, count, tile);
            term.Loss.Apply(tile, _expansion);
            if (_expansion != Expansion.Value)
            {
                _gram.AddCombination<T>(_gradient, _features, tile.Z, 1, count);
                _gram.Add<T>(
                    _features,
                    _rows._evenCurvature is null ? Weighted<T>(tile.Second, count) : _features,
                    count,
                    isFirst);
            }
            return VectorKernels.Sum<T>(tile.Sums, count);
        }

        /// <summary>With two factors, a cell's features are a row of the other.</summary>
        [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
        private void GatherRows<T>(int start, int count, double* z)
            where T : struct, ISimd<T>
        {
            var axis = 1 - _rows.Use.Index;
            var table = _rows.Others.Row(axis, 0);
            var width = _width;
            var own = _own;
            var to = _features;
            var indices = _rows._entries.Indices[axis].AsSpan(start);
            for (var e = 0; e < count; e++, to += width)
            {
                var from = table + indices[e] * width;
                var ahead = table + indices[Math.Min(e + Lookahead, indices.Length - 1)] * width;
                var sum = default(T);
                for (nint k = 0; k < width; k += T.Count)
                {
                    Simd.Prefetch(ahead + k);
                    var feature = T.Load(from + k);
                    feature.Store(to + k);
                    sum = T.MultiplyAdd(feature, T.Load(own + k), sum);
                }
                z[e] = sum.Sum();
            }
        }

        /// <summary>In general they are a product of rows. An offset's own feature is its coefficient.</summary>
        [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
        private void GatherProducts<T>(int start, int count, double* z)
            where T : struct, ISimd<T>
        {
            var use = _rows.Use;
            var axes = use.Term.Form.Axes;
            var cell = stackalloc int[MultilinearForm.MaxAxes];
            var place = Array.IndexOf(_rows.Order, -1);
            for (var e = 0; e < count; e++)
            {
                for (var axis = 0; axis < axes; axis++)
                    cell[axis] = _rows._entries.Indices[axis]?[start + e] ?? 0;
                var features = _features + e * _width;
                _rows.Others.ProductOfRows<T>(features, cell, use.Index < axes ? 1 << use.Index : 0);
                if (place >= 0)
                    features[place] = _rows._entries.Number(start + e, use.Term.Loss.DataCount + use.Index - axes);
                z[e] = VectorKernels.Dot<T>(features, _own, _width);
            }
        }

        [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
        private double* Weighted<T>(double* weights, int count)
            where T : struct, ISimd<T>
        {
            var width = _width;
            var from = _features;
            var to = _weighted;
            for (var e = 0; e < count; e++, from += width, to += width)
            {
                var weight = T.All(weights[e]);
                for (nint k = 0; k < width; k += T.Count)
                    (weight * T.Load(from + k)).Store(to + k);
            }
            return _weighted;
        }
    }
}
