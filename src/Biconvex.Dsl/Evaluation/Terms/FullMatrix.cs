using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// Recognises observations that cover a whole matrix once and with one weight, as a loop over every row and column
/// makes them.
/// </summary>
internal static class FullMatrix
{
    /// <summary>The same term as a matrix fit; null if it is not one.</summary>
    [MethodImpl(Simd.Hot)]
    public static MatrixFitTerm? TryConvert(Binder binder, EntryFitTerm term)
    {
        if (term.Count < 4 || term.Batches[0].Shape is not { OffsetCount: 0, Length: > 0 } shape)
            return null;
        var weight = term.Batches[0].WeightOf(0);
        foreach (var batch in term.Batches)
        {
            if (batch.Shape != shape || !batch.IsEven || batch.WeightOf(0) != weight)
                return null;
        }
        if (Factor(term, Side.Left, binder) is not { } x
            || term.Count % x.Rows != 0
            || Factor(term, Side.Right, binder) is not { } y
            || (long)x.Rows * y.Rows != term.Count)
            return null;

        var data = new StridedMatrix(GC.AllocateUninitializedArray<double>(term.Count), 0, x.Rows, y.Rows, 1, x.Rows);
        data.Span.Fill(double.NaN);
        foreach (var batch in term.Batches)
        {
            foreach (ref readonly var seen in batch.Observations)
            {
                ref var entry = ref data[(seen.Left - x.Offset) / x.RowStride, (seen.Right - y.Offset) / y.RowStride];
                if (!double.IsNaN(entry))
                    return null;
                entry = seen.Target;
            }
        }
        var whole = new MatrixFitTerm { Index = term.Index, Result = term.Result, Blocks = term.Blocks };
        whole.Set(binder, new DenseTarget(data), weight, x, y);
        return whole;
    }

    /// <summary>
    /// The matrix whose rows are one side's vectors, if there are several, evenly spaced and apart within one block.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static View? Factor(EntryFitTerm term, Side side, Binder binder)
    {
        var first = term.Batches[0].Observations[0].Start(side);
        var lowest = first;
        var highest = first;
        var step = 0;
        var previous = first;
        foreach (var batch in term.Batches)
        {
            foreach (ref readonly var seen in batch.Observations)
            {
                var start = seen.Start(side);
                if (start != previous && (step == 0 || (start - previous) % step != 0))
                    step = CommonDivisor(step, Math.Abs(start - previous));
                lowest = Math.Min(lowest, start);
                highest = Math.Max(highest, start);
                previous = start;
            }
        }
        var shape = term.Batches[0].Shape;
        var isInOneBlock = highest < binder.VariableCount && binder.BlocksOf(lowest) == binder.BlocksOf(highest);
        var areApart = step > (shape.Length - 1) * shape.Stride(side) || shape.Stride(side) > highest - lowest;
        return step > 0 && isInOneBlock && areApart
            ? new View(lowest, (highest - lowest) / step + 1, shape.Length, step, shape.Stride(side))
            : null;
    }

    [MethodImpl(Simd.Inline)]
    private static int CommonDivisor(int x, int y)
    {
        while (x != 0)
            (x, y) = (y % x, x);
        return y;
    }
}
