using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// The value and the gradient of an <see cref="EntryFitTerm"/>, for one workspace. Residuals cost less to compute again
/// than to store, and a gradient that is sure to be wanted is taken with the value.
/// </summary>
internal sealed unsafe class EntryPass
{
    private const int MaxParts = 4;

    private double[] _sums = [];
    private bool _hasGradient;

    /// <summary>
    /// A copy of every slot, and for each part a gradient. They begin on a cache line, so that short vectors span the
    /// fewest.
    /// </summary>
    private StridedMatrix _values, _gradients;

    public double Evaluate(EntryFitTerm term, Workspace workspace)
    {
        var slots = Slots(workspace, workspace.Values);

        // Only a large term repays the copy, and only a larger one a second gradient.
        _hasGradient = workspace.NextPullback != 0 && term.Count >= slots.Rows;
        if (!_hasGradient)
            return Run(term, workspace, slots, default, 0, 0);
        var parts = Math.Clamp(Math.Min(term.Batches.Length, term.Count / slots.Rows) / 4 * 2, 1, MaxParts);
        if (_values.Rows != slots.Rows || _gradients.Columns != parts)
            (_values, _gradients) = (
                StridedMatrix.Aligned(slots.Rows, 1),
                StridedMatrix.Aligned(Simd.RoundUp(slots.Rows, 8), parts).RowRange(0, slots.Rows));
        Entrywise.Copy(slots, _values);
        Entrywise.Clear(_gradients);
        return Run(term, workspace, _values, _gradients, 1, workspace.NextPullback);
    }

    public void Pullback(EntryFitTerm term, Workspace workspace, double weight, ulong blocks)
    {
        var adjoints = Slots(workspace, workspace.Adjoints);
        if (!_hasGradient || blocks != workspace.NextPullback)
        {
            Run(term, workspace, Slots(workspace, workspace.Values), adjoints, weight, blocks);
            return;
        }
        for (var part = 0; part < _gradients.Columns; part++)
            Entrywise.AddScaled(adjoints, weight, _gradients.ColumnRange(part, 1));
    }

    private static StridedMatrix Slots(Workspace workspace, double[] slots) =>
        new(slots, 0, workspace.Binder.SlotCount, 1, 1, 0);

    /// <summary>
    /// Returns the value, and adds the gradient if there are adjoints. Observations share variables, so each part needs
    /// a column of those.
    /// </summary>
    private double Run(
        EntryFitTerm term,
        Workspace workspace,
        in StridedMatrix values,
        in StridedMatrix adjoints,
        double weight,
        ulong blocks)
    {
        var parts = adjoints.IsEmpty ? WorkerPool.Parts(64L * term.Count, term.Batches.Length) : adjoints.Columns;
        var wanted = (workspace.Binder.VariablesOf(blocks), workspace.Binder.VariableCount);
        fixed (double* sums = StridedMatrix.In(ref _sums, parts, 1), from = values, into = adjoints.Items)
        {
            WorkerPool.Run(
                new Batches(term, from, into + adjoints.Offset, adjoints.ColumnStride, 2 * weight, wanted, sums, parts),
                parts,
                workspace.Threads);
            return VectorKernels.Sum(sums, parts);
        }
    }

    /// <summary>
    /// Observations are taken a few at a time through several short loops, which keep their values in registers as one
    /// long loop would not.
    /// </summary>
    private readonly struct Batches(
        EntryFitTerm term, double* values, double* gradients, nint gradientStride, double scale,
        (Extent Variables, int FirstComputed) wanted, double* sums, int parts) : IKernel
    {
        private const int Chunk = 64;

        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var (first, count) = WorkerPool.Share(part, parts, term.Batches.Length);
            var sum = 0.0;
            foreach (var batch in term.Batches.Slice(first, count))
                sum += Run<T>(batch, gradients + part * gradientStride);
            sums[part] = sum;
        }

        [MethodImpl(Simd.Hot)]
        private double Run<T>(EntryBatch batch, double* adjoints)
            where T : struct, ISimd<T>
        {
            var (length, leftStride, rightStride, offsetCount) = batch.Shape;
            var derivatives = stackalloc double[Chunk];
            var sum = 0.0;
            fixed (Observation* observations = batch.Observations)
            {
                for (var start = 0; start < batch.Count; start += Chunk)
                {
                    var count = Math.Min(Chunk, batch.Count - start);
                    Predict<T>(observations + start, count, length, leftStride, rightStride, derivatives);
                    sum += Weigh(batch, start, count, derivatives);
                    if (adjoints is null)
                        continue;
                    Scatter<T>(
                        adjoints, &observations[start].Left, &observations[start].Right, count, length, leftStride,
                        rightStride, derivatives);
                    Scatter<T>(
                        adjoints, &observations[start].Right, &observations[start].Left, count, length, rightStride,
                        leftStride, derivatives);
                    for (var e = 0; offsetCount > 0 && e < count; e++)
                    {
                        foreach (var (slot, coefficient) in batch.OffsetsOf(start + e))
                            adjoints[slot] += derivatives[e] * coefficient;
                    }
                }
            }
            return sum;
        }

        [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
        private void Predict<T>(
            Observation* seen, nint count, nint length, nint leftStride, nint rightStride, double* residuals)
            where T : struct, ISimd<T>
        {
            var slots = values;
            var whole = leftStride == 1 && rightStride == 1 ? length & -T.Count : 0;
            for (nint e = 0; e < count; e++)
            {
                double* left = slots + seen[e].Left, right = slots + seen[e].Right;
                var products = default(T);
                for (nint k = 0; k < whole; k += T.Count)
                    products = T.MultiplyAdd(T.Load(left + k), T.Load(right + k), products);
                residuals[e] = products.Sum() - seen[e].Target;
            }
            for (nint e = 0; whole < length && e < count; e++)
                residuals[e] += VectorKernels.Dot<T>(
                    slots + seen[e].Left + whole,
                    leftStride,
                    slots + seen[e].Right + whole,
                    rightStride,
                    length - whole);
        }

        /// <summary>
        /// Turns residuals without their offsets into the derivatives of their squares, and returns the sum of those.
        /// </summary>
        [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
        private double Weigh(EntryBatch batch, int start, int count, double* residuals)
        {
            for (var e = 0; batch.Shape.OffsetCount > 0 && e < count; e++)
                residuals[e] += batch.OffsetSum(values, start + e);
            var sum = 0.0;
            var factor = scale;
            for (var e = 0; e < count; e++)
            {
                var weighted = batch.WeightOf(start + e) * residuals[e];
                sum += weighted * residuals[e];
                residuals[e] = factor * weighted;
            }
            return sum;
        }

        /// <summary>
        /// Adds derivative × the other vector to the adjoints of each own vector that is wanted. Both lists of slots
        /// lie within observations.
        /// </summary>
        [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
        private void Scatter<T>(
            double* to, int* own, int* other, nint count, nint length, nint ownStride, nint otherStride,
            double* derivatives)
            where T : struct, ISimd<T>
        {
            var from = values;
            var first = wanted.Variables.Start;
            var width = (uint)wanted.Variables.Count;
            var computed = wanted.FirstComputed;
            var step = sizeof(Observation) / sizeof(int);
            for (var end = derivatives + count; derivatives < end; derivatives++, own += step, other += step)
            {
                if ((uint)(*own - first) < width || *own >= computed)
                    VectorKernels.AddScaled<T>(to + *own, ownStride, *derivatives, from + *other, otherStride, length);
            }
        }
    }
}
