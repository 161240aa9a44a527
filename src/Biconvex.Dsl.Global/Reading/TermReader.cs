using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.Global.Factorable;

namespace Biconvex.Dsl.Global.Reading;

/// <summary>Writes out, cell by cell, a sum that the generator gave to a kernel.</summary>
internal sealed class TermReader(StepReader slots, ProgramBuilder builder, Formulas formulas)
{
    /// <summary>Weight × (prediction − target)², as <see cref="Loss.Squares"/> computes it.</summary>
    private const string Squares = "n1 s0 n0 Minus/1 Plus/2 Square/1 Times/2";

    public IEnumerable<Affine> Addends(Term term) => term switch
    {
        LossTerm loss => loss.Pieces.SelectMany(Cells),
        DistanceTerm distances => distances.Pairings.Items.ToArray().Select(pairing => Pair(distances, pairing)),
        _ => throw Unknown(),
    };

    private static unsafe int[] IndicesOf(Grid grid, int cell)
    {
        var indices = new int[MultilinearForm.MaxAxes];
        fixed (int* first = indices)
            grid.IndicesOf(axis: -1, cell, first);
        return indices;
    }

    private Affine Pair(DistanceTerm term, Pairing pairing)
    {
        var centre = term.Centres[pairing.Centre];
        Affine Part(Affine entry, double point) => term.IsInner ? point * entry : builder.Square(entry - point);
        Affine[] parts =
        [
            0, .. Enumerable.Range(0, centre.Rows)
                .Select(j => Part(slots[centre[j, 0]], term.Points.Matrix[j, pairing.Point])),
        ];
        return pairing.Coefficient * builder.Multiply(slots[pairing.Share], Affine.Sum(parts));
    }

    private IEnumerable<Affine> Cells(LossTerm term)
    {
        var form = term.Form;
        var loss = term.Background?.Whole ?? term.Loss;
        var postfix = loss == Loss.Squares ? Squares : slots.Losses.GetValueOrDefault(loss) ?? throw Unknown();
        int[] columns = [.. Enumerable.Range(0, loss.DataCount)];
        Affine Background(Affine z) => term.Background is { } even ? even.Constant + even.Slope * z : 0;
        Affine Cost(Affine z, double[] data) => formulas.Read(postfix, [z], data) - Background(z);

        for (var cell = 0; term.Grid is { } grid && cell < form.Cells; cell++)
        {
            var data = Array.ConvertAll(columns, column => grid.Number(column, cell));
            if (!double.IsNaN(data[0]))
                yield return Cost(Prediction(form, IndicesOf(grid, cell)), data);
        }
        foreach (var batch in term.Entries.Batches.ToArray())
        {
            for (var cell = 0; cell < batch.Count; cell++)
            {
                var z = Prediction(form, batch.Indices.AsSpan(cell * batch.IndexCount, form.Axes));
                for (var offset = 0; offset < term.OffsetCount; offset++)
                {
                    var (slot, coefficient) = term.OffsetOf(batch, cell, offset);
                    z += coefficient * slots[slot];
                }
                var data = Array.ConvertAll(columns, column => batch.Number(cell, column));
                if (!double.IsNaN(data[0]))
                    yield return Cost(z, data);
            }
        }
        for (var cell = 0; term.Background is not null && cell < form.Cells; cell++)
            yield return Background(Prediction(form, [cell / form[1].Rows, cell % form[1].Rows]));
    }

    private Affine Prediction(MultilinearForm form, ReadOnlySpan<int> indices)
    {
        List<Affine> components = [];
        for (var k = 0; k < form.Rank; k++)
        {
            Affine product = 1;
            for (var axis = 0; axis < form.Axes; axis++)
            {
                var slot = form[axis].SlotAt(indices[axis], k);
                product = builder.Multiply(product, slot >= 0 ? slots[slot] : Factor.ValueOf(slot, []));
            }
            components.Add(product);
        }
        return Affine.Sum(components);
    }

    private ModelException Unknown() => builder.Refusal("it cannot read the kernel that computes this sum");
}
