using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;

namespace Biconvex.Dsl.CompilerServices;

// What a closed term holds, and which kernels compute it.
public partial class LossTerm
{
    private readonly ulong[] _blocks = new ulong[MultilinearForm.MaxAxes];
    private int _pieceNumber;

    internal MultilinearForm Form { get; } = new();

    internal Loss Loss { get; private set; } = Loss.Squares;

    /// <summary>The cells that are stored with no index; null if there are none.</summary>
    internal Grid? Grid { get; private set; }

    /// <summary>The other cells.</summary>
    internal EntryList Entries => _store.Entries;

    /// <summary>How many slots, each with a coefficient, are added to the prediction of a listed cell.</summary>
    internal int OffsetCount { get; private set; }

    /// <summary>What every cell costs, listed or not; null if nothing.</summary>
    internal Background? Background { get; private set; }

    /// <summary>The same term as plain least squares, if it is that.</summary>
    internal PlainFit? Fit { get; private set; }

    /// <summary>Counts the bindings, after each of which the data may differ.</summary>
    internal int Version { get; private set; }

    /// <summary>The term itself, and any others that hold its cells of another rank. They share its slot.</summary>
    internal List<LossTerm> Pieces { get; }

    internal override long Work => Pieces.Count == 1 ? OwnWork : Pieces.Sum(piece => piece.OwnWork);

    private long OwnWork
    {
        get
        {
            double rank = Form.Rank;
            if (Fit is not null && Form.Axes == 2)
                return (long)((Form.Cells + Form[0].Rows + Form[1].Rows) * rank * rank);
            var cells = Entries.Count + (Grid is null ? 0 : Form.Cells);
            var pairs = cells * Math.Pow(Form.Axes * rank + OffsetCount + 1, 2) / 2;
            return (long)(pairs + (Background is null ? 0 : Form.Cells * rank));
        }
    }

    /// <summary>The memory of this piece in a workspace.</summary>
    internal TermPass PassIn(Workspace workspace)
    {
        var passes = workspace.Scratch<List<TermPass>>(this);
        while (passes.Count <= _pieceNumber)
            passes.Add(new());
        return passes[_pieceNumber];
    }

    /// <summary>The blocks that a factor may depend on.</summary>
    internal ulong BlocksOf(int axis) => _blocks[axis];

    /// <summary>A slot of each bias, and of each offset of the first listed cell.</summary>
    internal IEnumerable<int> SlotsBesideProduct() => Form.Biases.Select(bias => bias.Offset)
        .Concat(Enumerable.Range(0, OffsetCount).Select(offset => OffsetOf(Entries.Batches[0], 0, offset).Slot));

    /// <summary>One of the offsets of a listed cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal (int Slot, double Coefficient) OffsetOf(EntryBatch batch, int cell, int offset) =>
        (batch.Indices[cell * batch.IndexCount + Form.Axes + offset], batch.Number(cell, Loss.DataCount + offset));

    internal override double Evaluate(Workspace workspace, ulong changed)
    {
        var value = 0.0;
        foreach (var piece in Pieces)
            value += piece.EvaluateOwn(workspace, changed);
        return value;
    }

    internal override void Pullback(Workspace workspace, double weight, ulong blocks)
    {
        foreach (var piece in Pieces)
            piece.PullOwn(workspace, weight, blocks);
    }

    internal override void Linearize(Workspace workspace, Partials partials)
    {
        foreach (var piece in Pieces)
            piece.LinearizeOwn(workspace, partials);
    }

    /// <summary>The value of this piece alone.</summary>
    internal double EvaluateOwn(Workspace workspace, ulong changed) => Fit is null
        ? PassIn(workspace).Evaluate(this, workspace)
        : FitProducts.Of(this, workspace).Value(changed);

    private void PullOwn(Workspace workspace, double weight, ulong blocks)
    {
        if (Fit is null)
        {
            PassIn(workspace).Pullback(this, workspace, weight, blocks);
            return;
        }
        var products = FitProducts.Of(this, workspace);
        for (var axis = 0; axis < Form.Axes; axis++)
        {
            if ((blocks & BlocksOf(axis)) != 0)
                products.AddGradient(axis, weight, Form[axis].Matrix!.Value.In(workspace.Adjoints));
        }
    }

    private void LinearizeOwn(Workspace workspace, Partials partials)
    {
        if (partials.Mode == PartialsMode.Degrees)
            CellPartials.BoundDegree(this, partials);
        else if (MatrixFitPartials.Serves(this, partials.Mode))
            new MatrixFitPartials(this, workspace, partials).Give();
        else if (partials.IsMeasuring)
            PassIn(workspace).Measure(this, workspace, partials);
        else
            new CellPartials(this, workspace, partials).Give();
    }
}
