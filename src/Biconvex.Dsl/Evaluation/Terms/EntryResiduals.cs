using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Kernels;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>The residuals of an <see cref="EntryFitTerm"/> at the point last evaluated, for one workspace.</summary>
internal sealed unsafe class EntryResiduals
{
    /// <summary>How many observations ahead their vectors are fetched.</summary>
    private const int Lookahead = 8;

    private double[] _residuals = [], _sums = [];

    /// <summary>Before the first evaluation they hold anything, which is enough for a pattern.</summary>
    public ReadOnlySpan<double> Of(EntryFitTerm term) => Grid.In(ref _residuals, term.Count, 1).Span;

    public double Evaluate(EntryFitTerm term, Workspace workspace)
    {
        var batches = term.Batches.Length;
        Grid.In(ref _residuals, term.Count, 1);
        fixed (double* sums = Grid.In(ref _sums, batches, 1))
        {
            Team.Run(new Evaluation(term, workspace.Values, _residuals, sums), batches, term.Count > EntryBatch.Capacity ? workspace.Threads : 1);
            return Runs.Sum(sums, batches);
        }
    }

    public void Pullback(EntryFitTerm term, Workspace workspace, double weight, bool toLeft, bool toRight) =>
        Team.Run(new Scatter(term, workspace, _residuals, 2 * weight, toLeft, toRight), term.Batches.Length, threads: 1);

    [MethodImpl(Simd.Inline)]
    private static void Fetch(double* left, double* right, ReadOnlySpan<Observation> observations, int index, nint last)
    {
        if ((uint)(index + Lookahead) >= (uint)observations.Length)
            return;
        ref readonly var next = ref observations[index + Lookahead];
        Simd.Prefetch(left + next.Left);
        Simd.Prefetch(left + next.Left + last);
        Simd.Prefetch(right + next.Right);
        Simd.Prefetch(right + next.Right + last);
    }

    private readonly struct Evaluation(EntryFitTerm term, double[] slots, double[] residuals, double* sums) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var batch = term.Batches[part];
            var (length, leftStride, rightStride, offsetCount) = batch.Shape;
            var observations = batch.Observations;
            var into = residuals.AsSpan(batch.First, observations.Length);
            var sum = 0.0;
            fixed (double* values = slots)
            {
                for (var e = 0; e < observations.Length; e++)
                {
                    Fetch(values, values, observations, e, length - 1);
                    ref readonly var seen = ref observations[e];
                    var residual = Runs.Dot<T>(values + seen.Left, leftStride, values + seen.Right, rightStride, length) - seen.Target;
                    for (var o = 0; o < offsetCount; o++)
                        residual += batch.OffsetsOf(e)[o].Coefficient * values[batch.OffsetsOf(e)[o].Slot];
                    into[e] = residual;
                    sum += seen.Weight * residual * residual;
                }
            }
            sums[part] = sum;
        }
    }

    private readonly struct Scatter(EntryFitTerm term, Workspace workspace, double[] residuals, double scale, bool toLeft, bool toRight) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var batch = term.Batches[part];
            var (length, leftStride, rightStride, offsetCount) = batch.Shape;
            var observations = batch.Observations;
            var from = residuals.AsSpan(batch.First, observations.Length);
            fixed (double* values = workspace.Values, adjoints = workspace.Adjoints)
            {
                for (var e = 0; e < observations.Length; e++)
                {
                    Fetch(toLeft ? adjoints : values, toLeft ? values : adjoints, observations, e, length - 1);
                    ref readonly var seen = ref observations[e];
                    var slope = scale * seen.Weight * from[e];
                    if (toLeft)
                        Runs.AddScaled<T>(adjoints + seen.Left, leftStride, slope, values + seen.Right, rightStride, length);
                    if (toRight)
                        Runs.AddScaled<T>(adjoints + seen.Right, rightStride, slope, values + seen.Left, leftStride, length);
                    for (var o = 0; o < offsetCount; o++)
                        adjoints[batch.OffsetsOf(e)[o].Slot] += slope * batch.OffsetsOf(e)[o].Coefficient;
                }
            }
        }
    }
}
