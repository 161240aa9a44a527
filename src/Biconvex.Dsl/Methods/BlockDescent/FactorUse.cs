using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>What a block holds of a loss term along one index: some components of a factor, or one offset.</summary>
internal sealed class FactorUse
{
    private FactorUse(LossTerm term, int index, int[] components, double weight)
    {
        Term = term;
        Index = index;
        Components = components;
        Weight = weight;
    }

    public LossTerm Term { get; }

    /// <summary>Which of a cell's indices says its row: an axis, or after those an offset.</summary>
    public int Index { get; }

    /// <summary>Those that the block holds. An offset has the one component −1.</summary>
    public int[] Components { get; }

    /// <summary>The term's, in the objective.</summary>
    public double Weight { get; }

    /// <summary>For an offset, its distinct slots in order, each of which is a row.</summary>
    public int[]? OffsetSlots { get; private init; }

    public int Rows => OffsetSlots?.Length ?? Term.Form[Index].Rows;

    /// <summary>Adds all that a block holds of a term.</summary>
    public static void Find(LossTerm term, BlockSurvey survey, List<FactorUse> uses)
    {
        var form = term.Form;
        var weight = survey.Structure.TermWeights[term.Index];
        var isTaken = new bool[form.Rank];
        for (var axis = 0; axis < form.Axes; axis++)
        {
            List<int> own = [];
            for (var k = 0; k < form.Rank && form[axis].Rows > 0; k++)
            {
                if (!HoldsComponent(survey, form[axis], k))
                    continue;
                if (isTaken[k])
                    survey.Fail("it holds two factors of one product");
                isTaken[k] = true;
                own.Add(k);
            }
            if (own.Count > 0)
                uses.Add(new(term, axis, [.. own], weight));
        }
        for (var index = form.Axes; index < form.Axes + term.OffsetCount; index++)
        {
            var slots = DistinctSlots(term, index);
            if (survey.HoldsAll(slots, 0, 1, slots.Length))
                uses.Add(new(term, index, [-1], weight) { OffsetSlots = slots });
        }
    }

    /// <summary>Puts together the uses that have a column of variables in common.</summary>
    public static List<List<FactorUse>> Grouped(List<FactorUse> uses)
    {
        List<List<FactorUse>> groups = [];
        Dictionary<int, int> groupOfSlot = [];
        foreach (var use in uses)
        {
            var group = groups.Count;
            for (var c = 0; c < use.Components.Length; c++)
                group = Math.Min(group, groupOfSlot.GetValueOrDefault(use.SlotAt(0, c), group));
            if (group == groups.Count)
                groups.Add([]);
            groups[group].Add(use);
            for (var c = 0; c < use.Components.Length; c++)
                groupOfSlot[use.SlotAt(0, c)] = group;
        }
        return groups;
    }

    /// <summary>The variable of a row, in one of the components that the block holds.</summary>
    [MethodImpl(Simd.Inline)]
    public int SlotAt(int row, int own) => OffsetSlots?[row] ?? Term.Form[Index].SlotAt(row, Components[own]);

    /// <summary>The variables of one of those components, if they are evenly spaced.</summary>
    public View? ColumnAt(int own) => OffsetSlots is null ? Term.Form[Index].Matrix?.Column(Components[own], "") : null;

    /// <summary>Whether a component has the same variables as one of another use, which has as many rows.</summary>
    public bool IsSameColumn(int own, (FactorUse Use, int Own) other) =>
        other == (this, own)
        || (ColumnAt(own) is { } column && other.Use.ColumnAt(other.Own) is { } same && column.IsSameAs(same))
        || Enumerable.Range(0, Rows).All(row => SlotAt(row, own) == other.Use.SlotAt(row, other.Own));

    /// <summary>A matrix lies within one variable, so its first row tells for all.</summary>
    private static bool HoldsComponent(BlockSurvey survey, Factor factor, int component) => factor.Matrix is { } matrix
        ? survey.HoldsAll([matrix[0, component]], 0, 1, 1)
        : survey.HoldsAll(factor.Slots, component, factor.Rank, factor.Rows);

    [MethodImpl(Simd.Hot)]
    private static int[] DistinctSlots(LossTerm term, int index)
    {
        var isUsed = new bool[term.Result];
        foreach (var batch in term.Entries.Batches)
        {
            for (var e = 0; e < batch.Count; e++)
                isUsed[batch.Indices[e * batch.IndexCount + index]] = true;
        }
        return [.. Enumerable.Range(0, isUsed.Length).Where(slot => isUsed[slot])];
    }
}
