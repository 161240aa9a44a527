using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>What a pass over the cells of a term computes.</summary>
internal enum Quantity
{
    Value,

    /// <summary>The value and the gradient.</summary>
    Gradient,

    ValueSizes,
    GradientSizes,
    Curvature,
}

/// <summary>
/// Passes over all the cells of a <see cref="LossTerm"/>, for one workspace. Each gives every cell a weight, and adds
/// that weight × the prediction's derivative to each factor. Nothing is kept for a cell.
/// </summary>
internal sealed unsafe class TermPass
{
    /// <summary>Cells share rows, so each part adds to tables of its own, which must be cleared and added up.</summary>
    private const int MaxPartsWithSums = 8, CellsPerRowOfPart = 8;

    private const int MaxParts = 64;

    private readonly FactorTables _mapped = new();
    private readonly FactorTables?[] _sums = new FactorTables?[MaxPartsWithSums];
    private double[] _totals = [], _offsetSums = [];
    private double _outer, _inner;
    private int _parts;

    /// <summary>The blocks whose gradient the sums hold; 0 for none.</summary>
    private ulong _differentiated;

    /// <summary>The last value, and the binding that it was of.</summary>
    private (double Value, LossTerm? Term, int Version) _known;

    public FitProducts Products => field ??= new();

    public LossTerm Term { get; private set; } = null!;

    public Quantity Quantity { get; private set; }

    /// <summary>The value of each slot.</summary>
    public double[] Slots { get; private set; } = [];

    public FactorTables Values { get; } = new();

    /// <summary>What the cells' weights are multiplied by: the factors, their magnitudes or their squares.</summary>
    public FactorTables Mapped => Quantity > Quantity.Gradient ? _mapped : Values;

    /// <summary>The factors that get a sum, as a mask.</summary>
    public int WantedAxes { get; private set; }

    public bool NeedsSizes => Quantity is Quantity.ValueSizes or Quantity.GradientSizes;

    public FactorTables SumsOf(int part) => _sums[part]!;

    /// <summary>A part's sums for the offsets, by slot.</summary>
    public Span<double> OffsetSumsOf(int part) => _offsetSums.AsSpan(part * Term.Result, Term.Result);

    public double Value(LossTerm term, Workspace workspace) => Run(term, workspace, Quantity.Value, 0);

    /// <summary>A gradient that is likely to be wanted is taken with the value.</summary>
    public double Evaluate(LossTerm term, Workspace workspace)
    {
        var blocks = workspace.NextPullback;
        var value = Run(term, workspace, blocks == 0 ? Quantity.Value : Quantity.Gradient, blocks);
        _differentiated = blocks;
        return value;
    }

    public void Pullback(LossTerm term, Workspace workspace, double weight, ulong blocks)
    {
        if (blocks != _differentiated)
            Run(term, workspace, Quantity.Gradient, blocks);
        Scatter(weight, workspace.Adjoints);
    }

    /// <summary>Propagates sizes or curvatures, as the steps of the prediction and the loss would.</summary>
    public void Measure(LossTerm term, Workspace workspace, Partials partials)
    {
        if (partials.Mode == PartialsMode.ValueSizes)
        {
            partials.Sizes[term.Result] += Run(term, workspace, Quantity.ValueSizes, 0);
            return;
        }
        var isCurvature = partials.Mode == PartialsMode.Curvature;
        var adjoint = workspace.Adjoints[term.Result];
        _outer = partials.Backward[term.Result];
        _inner = isCurvature ? adjoint : partials.InnerShare * Math.Abs(adjoint);
        if (_outer == 0 && _inner == 0)
            return;
        Run(term, workspace, isCurvature ? Quantity.Curvature : Quantity.GradientSizes, Blocks.All);
        Scatter(1, partials.Backward);
    }

    /// <summary>Puts a tile through the loss, and leaves each cell's weight in the place of its prediction.</summary>
    [MethodImpl(Simd.Hot)]
    public void Weigh(in Tile tile)
    {
        Term.Loss.Apply(tile, Quantity == Quantity.Value ? Expansion.Value : Expansion.Exact);
        if (Quantity <= Quantity.Gradient)
            return;
        var targetShare = Term.Loss == Loss.Squares ? 1 : 0;
        var axes = Term.Form.Axes;
        for (var at = 0; at < tile.Height * tile.Width; at++)
        {
            var first = Math.Abs(tile.Z[at]);
            var target = tile.Data(0)[at];
            var size = NeedsSizes && !double.IsNaN(target) ? axes * tile.Sizes[at] + targetShare * Math.Abs(target) : 0;
            var weight = Quantity switch
            {
                Quantity.ValueSizes => first * size,
                Quantity.GradientSizes => _outer * first + _inner * Math.Abs(tile.Second[at]) * size,
                _ => _inner * tile.Second[at] + _outer * first * first,
            };

            // At the edge of a domain a derivative may be infinite, which says nothing of the other cells' sizes.
            tile.Z[at] = double.IsFinite(weight) ? weight : 0;
        }
    }

    private double Run(LossTerm term, Workspace workspace, Quantity quantity, ulong blocks)
    {
        Prepare(term, workspace, quantity, blocks);
        if (quantity == Quantity.Value && _known.Term == term && _known.Version == term.Version)
            return _known.Value;

        var total = term.Background is { } background ? AddBackground(background) : 0;
        fixed (double* totals = StridedMatrix.In(ref _totals, _parts, 1))
        {
            new Span<double>(totals, _parts).Clear();
            if (term.Grid is not null)
                WorkerPool.Run(new GridPass(this, totals, _parts), _parts, workspace.Threads);
            if (term.Entries.Count > 0)
                WorkerPool.Run(new EntryPass(this, totals, _parts), _parts, workspace.Threads);
            total += VectorKernels.Sum(totals, _parts);
        }
        if (quantity == Quantity.Value)
            _known = (total, term, term.Version);
        return total;
    }

    private void Prepare(LossTerm term, Workspace workspace, Quantity quantity, ulong blocks)
    {
        var form = term.Form;
        Term = term;
        Slots = workspace.Values;
        Quantity = quantity;
        _differentiated = 0;
        var known = _known;
        _known = default;
        Values.Resize(form, form.Rank);
        Values.Gather(Slots, workspace.Threads);
        if (!Values.HasChanged && term.OffsetCount == 0)
            _known = known;
        if (quantity > Quantity.Gradient)
        {
            _mapped.Resize(form, form.Rank);
            Entrywise.Abs(Values.All, _mapped.All);
            if (quantity == Quantity.Curvature)
                Entrywise.Multiply(_mapped.All, _mapped.All);
        }

        WantedAxes = 0;
        for (var axis = 0; axis < form.Axes; axis++)
            WantedAxes |= (blocks & term.BlocksOf(axis)) != 0 ? 1 << axis : 0;
        var cells = (long)(term.Entries.Count + (term.Grid is null ? 0 : form.Cells));
        var most = blocks == 0 ? MaxParts : cells / CellsPerRowOfPart / (1 + Values.All.Columns);
        _parts = WorkerPool.Parts(
            4 * cells * Values.Width, (int)Math.Min(most, blocks == 0 ? MaxParts : MaxPartsWithSums));
        _parts -= _parts > 1 ? _parts % 2 : 0;
        for (var part = 0; blocks != 0 && part < _parts; part++)
        {
            (_sums[part] ??= new()).Resize(form, form.Rank);
            Entrywise.Clear(SumsOf(part).All);
        }

        // A term's operands all have slots before its own.
        if (blocks != 0 && term.OffsetCount > 0)
            StridedMatrix.In(ref _offsetSums, term.Result, _parts).Span.Clear();
    }

    /// <summary>A row's derivative is the slope × the sum of the other factor's rows.</summary>
    private double AddBackground(Background background)
    {
        var form = Term.Form;
        var sums = Scratchpad<Quantity>.StridedMatrix(form.Rank, 2);
        Mapped.SumRows(0, sums.ColumnRange(0, 1).Span);
        Mapped.SumRows(1, sums.ColumnRange(1, 1).Span);
        var weight = Quantity switch
        {
            Quantity.Gradient => background.Slope,
            Quantity.GradientSizes => _outer * Math.Abs(background.Slope),
            _ => 0,
        };
        for (var axis = 0; weight != 0 && axis < 2; axis++)
        {
            var other = sums.ColumnRange(1 - axis, 1);
            var rows = form[axis].Rows;
            Entrywise.AddScaled(
                SumsOf(0).Rows(axis, 0, rows, form.Rank),
                weight,
                new(other.Items, other.Offset, form.Rank, rows, 1, 0));
        }
        var product = background.Slope * Entrywise.Dot(sums.ColumnRange(0, 1), sums.ColumnRange(1, 1));
        return Quantity == Quantity.ValueSizes ? 2 * Math.Abs(product) : product + background.Constant * form.Cells;
    }

    private void Scatter(double scale, double[] into)
    {
        for (var part = 1; part < _parts; part++)
        {
            Entrywise.AddScaled(SumsOf(0).All, 1, SumsOf(part).All);
            if (_differentiated != 0)
                Entrywise.Clear(SumsOf(part).All);
        }
        for (var axis = 0; axis < Term.Form.Axes; axis++)
        {
            if ((WantedAxes >> axis & 1) != 0)
                SumsOf(0).Scatter(axis, scale, into);
        }
        for (var part = 0; Term.OffsetCount > 0 && part < _parts; part++)
            Vectors.AddScaled(into.AsSpan(0, Term.Result), scale, OffsetSumsOf(part));
    }
}
