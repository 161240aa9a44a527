using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Kernels;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// The value and the gradient of an <see cref="EntryFitTerm"/>, for one workspace. A pass waits on memory and not on arithmetic,
/// so residuals are computed again and never stored, and a gradient that is sure to be wanted is taken with the value.
/// </summary>
internal sealed unsafe class EntryPass
{
    private double[] _sums = [], _gradient = [];
    private bool _hasGradient;

    public double Evaluate(EntryFitTerm term, Workspace workspace)
    {
        // The gradient has room for every slot, which only a large term repays.
        var slots = workspace.Binder.SlotCount;
        _hasGradient = workspace.NextPullback != 0 && term.Count >= slots;
        if (!_hasGradient)
            return Run(term, workspace, null, 0, 0);
        Entrywise.Clear(Grid.In(ref _gradient, slots, 1));
        return Run(term, workspace, _gradient, 1, workspace.NextPullback);
    }

    public void Pullback(EntryFitTerm term, Workspace workspace, double weight, ulong blocks)
    {
        var slots = View.ColumnMajor(0, workspace.Binder.SlotCount, 1);
        if (_hasGradient && blocks == workspace.NextPullback)
            Entrywise.AddScaled(slots.In(workspace.Adjoints), weight, slots.In(_gradient));
        else
            Run(term, workspace, workspace.Adjoints, weight, blocks);
    }

    /// <summary>Returns the value. Observations share variables, so a gradient is added up on one thread.</summary>
    private double Run(EntryFitTerm term, Workspace workspace, double[]? adjoints, double weight, ulong blocks)
    {
        var batches = term.Batches.Length;
        var threads = adjoints is null && term.Count > EntryBatch.Capacity ? workspace.Threads : 1;
        var wanted = workspace.Binder.VariablesOf(blocks);
        fixed (double* sums = Grid.In(ref _sums, batches, 1), values = workspace.Values, into = adjoints)
        {
            Team.Run(new Batches(term, values, into, 2 * weight, wanted, workspace.Binder.VariableCount, sums), batches, threads);
            return Runs.Sum(sums, batches);
        }
    }

    private readonly struct Batches(EntryFitTerm term, double* values, double* adjoints, double scale, Extent wanted, int variableCount, double* sums) : IKernel
    {
        /// <summary>How many observations ahead their vectors are fetched.</summary>
        private const int Lookahead = 8;

        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var batch = term.Batches[part];
            var (length, leftStride, rightStride, offsetCount) = batch.Shape;
            var observations = batch.Observations;
            var sum = 0.0;
            for (var e = 0; e < observations.Length; e++)
            {
                if (e + Lookahead < observations.Length)
                {
                    Fetch(observations[e + Lookahead].Left, length);
                    Fetch(observations[e + Lookahead].Right, length);
                }
                var (left, right, target) = observations[e];
                var residual = Runs.Dot<T>(values + left, leftStride, values + right, rightStride, length) - target + (offsetCount > 0 ? batch.OffsetSum(values, e) : 0);
                var slope = batch.WeightOf(e) * residual;
                sum += slope * residual;
                if (adjoints is null)
                    continue;
                if (IsWanted(left))
                    Runs.AddScaled<T>(adjoints + left, leftStride, scale * slope, values + right, rightStride, length);
                if (IsWanted(right))
                    Runs.AddScaled<T>(adjoints + right, rightStride, scale * slope, values + left, leftStride, length);
                for (var o = 0; o < offsetCount; o++)
                    adjoints[batch.OffsetsOf(e)[o].Slot] += scale * slope * batch.OffsetsOf(e)[o].Coefficient;
            }
            sums[part] = sum;
        }

        [MethodImpl(Simd.Inline)]
        private bool IsWanted(int slot) => (slot >= wanted.Start && slot < wanted.End) || slot >= variableCount;

        /// <summary>A short vector whole; of a long one, enough for the processor to see the rest coming.</summary>
        [MethodImpl(Simd.Inline)]
        private static void Fetch(double* vector, nint length)
        {
            Simd.Prefetch(vector);
            Simd.Prefetch(vector + (length >> 1));
            Simd.Prefetch(vector + length - 1);
        }

        [MethodImpl(Simd.Inline)]
        private void Fetch(int slot, nint length)
        {
            Fetch(values + slot, length);
            if (adjoints is not null && IsWanted(slot))
                Fetch(adjoints + slot, length);
        }
    }
}
