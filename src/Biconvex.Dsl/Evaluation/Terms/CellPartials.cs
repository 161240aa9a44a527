using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>The exact partials of a term, cell by cell, which only a small model can afford.</summary>
internal readonly unsafe ref struct CellPartials(LossTerm term, Workspace workspace, Partials partials)
{
    private readonly MultilinearForm _form = term.Form;

    /// <summary>A square of a polynomial is one; any other loss counts as none.</summary>
    [MethodImpl(Simd.Hot)]
    public static void BoundDegree(LossTerm term, Partials partials)
    {
        var form = term.Form;
        var degree = 0;
        for (var k = 0; k < form.Rank; k++)
        {
            var sum = 0;
            for (var axis = 0; axis < form.Axes; axis++)
                sum += Degree(form[axis], k, partials);
            degree = Math.Max(degree, sum);
        }
        foreach (var batch in term.Entries.Batches)
        {
            for (var at = 0; at < batch.Count * term.OffsetCount; at++)
            {
                var slot = term.OffsetOf(batch, at / term.OffsetCount, at % term.OffsetCount).Slot;
                degree = Math.Max(degree, partials.DegreeOf(View.Scalar(slot)));
            }
        }
        partials.BoundSquare(term.Result, term.Loss == Loss.Squares ? degree : 2 * degree);
    }

    [MethodImpl(Simd.Hot)]
    public void Give()
    {
        var planes = Simd.Count * (Tile.WorkPlanes + term.Loss.DataCount);
        var operandCount = _form.Axes * _form.Rank + term.OffsetCount;
        var memory = Scratchpad<CellPartials>.Numbers(planes + 2 * operandCount);
        var tile = new Tile(memory, Simd.Count) { Height = Simd.Count, Width = 1 };
        var operands = new Span<Operand>(memory + planes, operandCount);
        var offsets = operands[^term.OffsetCount..];
        var indices = stackalloc int[MultilinearForm.MaxAxes];
        for (var cell = 0; term.Grid is { } grid && cell < _form.Cells && !partials.IsFull; cell++)
        {
            for (var column = 0; column < term.Loss.DataCount; column++)
                *tile.Data(column) = grid.Number(column, cell);
            grid.IndicesOf(axis: -1, cell, indices);
            if (!double.IsNaN(*tile.Data(0)))
                GiveCell(tile, new(indices, _form.Axes), operands);
        }
        foreach (var batch in term.Entries.Batches)
        {
            for (var e = 0; e < batch.Count && !partials.IsFull; e++)
            {
                for (var column = 0; column < term.Loss.DataCount; column++)
                    *tile.Data(column) = batch.Number(e, column);
                for (var o = 0; o < offsets.Length; o++)
                    (offsets[o].Slot, offsets[o].Derivative) = term.OffsetOf(batch, e, o);
                GiveCell(tile, batch.Indices.AsSpan(e * batch.IndexCount, _form.Axes), operands);
            }
        }
        if (term.Background is { } background)
            GiveBackground(background.Slope);
    }

    [MethodImpl(Simd.Hot)]
    private static int Degree(Factor factor, int component, Partials partials)
    {
        if (factor.Matrix is { } matrix)
            return partials.DegreeOf(matrix.Column(component, ""));
        var degree = 0;
        for (var i = 0; i < factor.Rows; i++)
        {
            if (factor.SlotAt(i, component) is >= 0 and var slot)
                degree = Math.Max(degree, partials.DegreeOf(View.Scalar(slot)));
        }
        return degree;
    }

    /// <summary>The operands are each component's entry of each factor, and then the offsets, which are set.</summary>
    [MethodImpl(Simd.Hot)]
    private void GiveCell(in Tile tile, scoped ReadOnlySpan<int> indices, Span<Operand> operands)
    {
        var axes = _form.Axes;
        var entryCount = axes * _form.Rank;
        Deadline.PollItems(operands.Length * operands.Length / 2);
        tile.Pad(1);
        *tile.Z = Predict(indices, operands);
        term.Loss.Apply(tile, Expansion.Exact);
        var first = *tile.Z;
        var second = *tile.Second;
        for (var p = 0; p < operands.Length; p++)
        {
            var (slot, derivative) = operands[p];
            if (slot < 0)
                continue;
            partials.First(term.Result, slot, ChainRule.Times(first, derivative));
            var curved = ChainRule.Times(second, derivative);
            partials.Second(term.Result, slot, ChainRule.Times(curved, derivative), Blocks.All);
            var component = p < entryCount ? p - p % axes : p;
            for (var q = 0; q < p; q++)
            {
                if (operands[q].Slot < 0)
                    continue;
                var value = ChainRule.Times(curved, operands[q].Derivative);
                if (q >= component)
                    value +=
                        ChainRule.Times(first, Product(operands.Slice(component, axes), p - component, q - component));
                partials.Second(term.Result, slot, operands[q].Slot, value, Blocks.All);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private double Predict(scoped ReadOnlySpan<int> indices, Span<Operand> operands)
    {
        var axes = _form.Axes;
        var z = 0.0;
        for (var k = 0; k < _form.Rank; k++)
        {
            var entries = operands.Slice(k * axes, axes);
            for (var axis = 0; axis < axes; axis++)
                entries[axis].Slot = _form[axis].SlotAt(indices[axis], k);
            for (var axis = 0; axis < axes; axis++)
                entries[axis].Derivative = Product(entries, axis, axis);
            z += Product(entries, -1, -1);
        }
        foreach (var (slot, coefficient) in operands[^term.OffsetCount..])
            z += coefficient * workspace.Values[slot];
        return z;
    }

    /// <summary>The product of a component's entries, leaving out two axes.</summary>
    [MethodImpl(Simd.Inline)]
    private double Product(ReadOnlySpan<Operand> entries, int skipped, int alsoSkipped)
    {
        var product = 1.0;
        for (var axis = 0; axis < entries.Length; axis++)
            product *= axis == skipped || axis == alsoSkipped
                ? 1
                : Factor.ValueOf(entries[axis].Slot, workspace.Values);
        return product;
    }

    [MethodImpl(Simd.Hot)]
    private void GiveBackground(double slope)
    {
        for (var k = 0; k < _form.Rank; k++)
        {
            for (var i = 0; i < _form[0].Rows && !partials.IsFull; i++)
            {
                Deadline.PollItems(3L * _form[1].Rows);
                var left = _form[0].SlotAt(i, k);
                for (var j = 0; j < _form[1].Rows; j++)
                {
                    var right = _form[1].SlotAt(j, k);
                    partials.First(term.Result, left, slope * workspace.Values[right]);
                    partials.First(term.Result, right, slope * workspace.Values[left]);
                    partials.Second(term.Result, left, right, slope, 0);
                }
            }
        }
    }

    /// <summary>A slot, or a constant's code, and the prediction's derivative in it.</summary>
    private record struct Operand(int Slot, double Derivative);
}
