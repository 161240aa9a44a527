using System.Numerics;
using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// Factorises symmetric matrices of one pattern as LDLᵀ with a diagonal D and no pivoting, which is stable for a
/// quasi-definite one. Nothing here allocates.
/// </summary>
internal sealed unsafe class SparseLdl(LdlPattern pattern, WorkArrays arrays)
{
    /// <summary>
    /// Shorter columns add up to little more than a pass over the factor, so they spare themselves the poll.
    /// </summary>
    private const int ShortColumn = 16;

    private readonly double[] _entries = arrays.Take<double>(pattern.Rows.Length);
    private readonly double[] _pivots = arrays.Take<double>(pattern.Count), _work = arrays.Take<double>(pattern.Count);

    /// <summary>Returns the number of negative eigenvalues, or −1 if a pivot is zero or not finite.</summary>
    /// <param name="diagonal">One value for each node.</param>
    /// <param name="edges">One value for each edge of the pattern.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Factor(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> edges)
    {
        Deadline.PollItems(pattern.Count);
        Array.Clear(_entries);
        var places = pattern.EdgePlaces;
        var order = pattern.Order;
        var negatives = 0;
        for (var edge = 0; edge < places.Length; edge++)
            _entries[places[edge]] += edges[edge];

        fixed (double* entries = _entries, work = _work, pivots = _pivots)
        fixed (int* rows = pattern.Rows, starts = pattern.ColumnStarts)
        {
            for (var column = 0; column < order.Length; column++)
            {
                var start = starts[column];
                var end = starts[column + 1];
                PollFor(column, end - start);
                work[column] = diagonal[order[column]];
                for (var entry = start; entry < end; entry++)
                    work[rows[entry]] = entries[entry];
                SubtractSparseColumns(column, entries, work, pivots, rows, starts);
                if (column > pattern.Tail)
                    SubtractTailColumns(column, entries, work, pivots, starts);

                var pivot = pivots[column] = work[column];
                var inverse = 1 / pivot;
                if (!double.IsFinite(pivot * inverse))
                    return -1;
                negatives += pivot < 0 ? 1 : 0;
                for (var entry = start; entry < end; entry++)
                    entries[entry] = work[rows[entry]] * inverse;
            }
        }
        return negatives;
    }

    /// <summary>Overwrites a right-hand side with the solution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> vector)
    {
        Deadline.Poll(2L * (pattern.Count + _entries.Length));
        var order = pattern.Order;
        fixed (double* entries = _entries, work = _work, pivots = _pivots)
        fixed (int* rows = pattern.Rows, starts = pattern.ColumnStarts)
        {
            for (var step = 0; step < order.Length; step++)
                work[step] = vector[order[step]];
            for (var column = 0; column < order.Length; column++)
            {
                var value = work[column];
                var end = starts[column + 1];
                for (var entry = starts[column]; entry < end; entry++)
                    work[rows[entry]] -= value * entries[entry];
            }
            for (var column = order.Length - 1; column >= 0; column--)
            {
                var value = work[column] / pivots[column];
                var end = starts[column + 1];
                for (var entry = starts[column]; entry < end; entry++)
                    value -= work[rows[entry]] * entries[entry];
                vector[order[column]] = work[column] = value;
            }
        }
    }

    /// <summary>A column takes from each earlier one in its row at most its own length, a register at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PollFor(int column, int length)
    {
        if (length < ShortColumn)
            return;
        var earlier = pattern.RowStarts[column + 1] - pattern.RowStarts[column] + Math.Max(0, column - pattern.Tail);
        Deadline.Poll((long)earlier * length / Vector<double>.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SubtractSparseColumns(int row, double* entries, double* work, double* pivots, int* rows, int* starts)
    {
        var rowEntries = pattern.RowEntries;
        var runStarts = pattern.RunStarts;
        var last = pattern.RowStarts[row + 1];
        for (var k = pattern.RowStarts[row]; k < last; k++)
        {
            var (column, entry) = rowEntries[k];
            var factor = entries[entry] * pivots[column];
            var end = starts[column + 1];
            var run = Math.Max(entry, runStarts[column]);
            if (end - run < 2 * Vector<double>.Count)
                run = end;
            for (; entry < run; entry++)
                work[rows[entry]] -= factor * entries[entry];
            if (run < end)
                SubtractScaled(work + rows[run], factor, entries + run, end - run);
        }
    }

    /// <summary>Takes four columns at a time, so that the work vector is read and written a quarter as often.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractTailColumns(int row, double* entries, double* work, double* pivots, int* starts)
    {
        var column = pattern.Tail;
        var length = pattern.Count - row;
        var target = work + row;
        for (; column + 4 <= row; column += 4)
        {
            double* a = entries + starts[column + 1] - length, b = entries + starts[column + 2] - length;
            double* c = entries + starts[column + 3] - length, d = entries + starts[column + 4] - length;
            double fa = *a * pivots[column];
            double fb = *b * pivots[column + 1];
            double fc = *c * pivots[column + 2];
            double fd = *d * pivots[column + 3];
            var i = 0;
            for (; i <= length - Vector<double>.Count; i += Vector<double>.Count)
            {
                var sum = fa * Vector.Load(a + i) + fb * Vector.Load(b + i)
                    + (fc * Vector.Load(c + i) + fd * Vector.Load(d + i));
                (Vector.Load(target + i) - sum).Store(target + i);
            }
            for (; i < length; i++)
                target[i] -= fa * a[i] + fb * b[i] + (fc * c[i] + fd * d[i]);
        }
        for (; column < row; column++)
        {
            var source = entries + starts[column + 1] - length;
            SubtractScaled(target, *source * pivots[column], source, length);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SubtractScaled(double* target, double factor, double* source, int length)
    {
        var i = 0;
        for (; i <= length - Vector<double>.Count; i += Vector<double>.Count)
            (Vector.Load(target + i) - factor * Vector.Load(source + i)).Store(target + i);
        for (; i < length; i++)
            target[i] -= factor * source[i];
    }
}
