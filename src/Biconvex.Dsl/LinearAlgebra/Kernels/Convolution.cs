using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// Convolutions and correlations of vectors at any stride: directly, or by transforms where both are long.
/// </summary>
internal static unsafe class Convolution
{
    /// <summary>
    /// From this length of the shorter vector, transforms are quicker. Measured for 20,000 samples with eight numbers
    /// to a register; narrower registers break even sooner.
    /// </summary>
    private const int ShortestPerLane = 64;

    /// <summary>How much slower a multiplication is where its sum is in memory, and not in a register.</summary>
    private const int CostOfSpike = 10;

    /// <summary>The most registers of results that are added up together.</summary>
    private const int Registers = 8;

    /// <summary>result += left ∗ right.</summary>
    /// <param name="result">As long as the two together, less one.</param>
    /// <param name="left">One vector.</param>
    /// <param name="right">The other.</param>
    /// <param name="keepsSigns">
    /// Whether rounding must not turn a sum of positive terms negative, as transforms may.
    /// </param>
    /// <param name="threads">How many may share the work.</param>
    public static void Add(
        in StridedMatrix result, in StridedMatrix left, in StridedMatrix right, bool keepsSigns, int threads = 1)
    {
        var (longer, shorter) = left.Rows >= right.Rows ? (left, right) : (right, left);
        if (IsSparse(longer, shorter.Rows))
            Simd.Run(new Spikes(result, longer, shorter, isCorrelation: false));
        else if (!shorter.IsEmpty)
            Correlate(result, longer, padding: shorter.Rows - 1, shorter, isReversed: true, keepsSigns, threads);
    }

    /// <summary>
    /// result[i] += Σⱼ signal[i + j] × taps[j], which pulls a convolution back to one of its vectors.
    /// </summary>
    public static void AddCorrelation(
        in StridedMatrix result, in StridedMatrix signal, in StridedMatrix taps, bool keepsSigns, int threads = 1)
    {
        if (IsSparse(taps, result.Rows))
            Simd.Run(new Spikes(result, taps, signal, isCorrelation: true));
        else if (!result.IsEmpty && !taps.IsEmpty)
            Correlate(result, signal, padding: 0, taps, isReversed: false, keepsSigns, threads);
    }

    /// <summary>
    /// Whether visiting only a vector's nonzeros, with so many multiplications for each, is quickest.
    /// </summary>
    private static bool IsSparse(in StridedMatrix vector, int length) =>
        vector is { RowStride: 1, IsEmpty: false }
        && length > 0
        && (long)CostOfSpike * (vector.Rows - MemoryMarshal.Cast<double, long>(vector.Span).Count(0)) * length
            < (long)vector.Rows * Math.Min(length, ShortestPerLane * Simd.Count);

    private static void Correlate(
        in StridedMatrix result,
        in StridedMatrix signal,
        int padding,
        in StridedMatrix taps,
        bool isReversed,
        bool keepsSigns,
        int threads)
    {
        var count = result.Rows;
        var isDirect = keepsSigns || Math.Min(count, taps.Rows) < ShortestPerLane * Simd.Count;
        var needed = count + taps.Rows - 1;
        var length = isDirect ? needed + Registers * Simd.Count : (int)BitOperations.RoundUpToPowerOf2((uint)needed);
        var memory = Scratchpad<Direct>.StridedMatrix(Simd.RoundUp(length, Simd.Count), 3);
        Entrywise.Clear(memory.ColumnRange(0, isDirect ? 1 : 2));
        Entrywise.Copy(signal, memory.ColumnRange(0, 1).RowRange(padding, signal.Rows));
        var copiedTaps = memory.ColumnRange(1, 1).RowRange(0, taps.Rows);
        Entrywise.Copy(taps, copiedTaps);
        if (isReversed == isDirect)
            copiedTaps.Span.Reverse();
        fixed (double* first = memory)
        {
            if (!isDirect)
            {
                var scale = Fourier.Convolve(first, first + memory.Rows, length);
                Entrywise.AddScaled(result, scale, memory.ColumnRange(1, 1).RowRange(taps.Rows - 1, count));
                return;
            }
            var parts = WorkerPool.Parts((long)count * taps.Rows / 2, count / Simd.Count / Registers);
            var direct = new Direct(first + 2 * memory.Rows, count, first, first + memory.Rows, taps.Rows, parts);
            WorkerPool.Run(direct, parts, threads);
            Entrywise.AddScaled(result, 1, memory.ColumnRange(2, 1).RowRange(0, count));
        }
    }

    /// <summary>
    /// Each nonzero adds a multiple of the other vector, which is shifted in the result or in itself.
    /// </summary>
    private readonly struct Spikes(
        StridedMatrix result, StridedMatrix spikes, StridedMatrix other, bool isCorrelation) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var length = isCorrelation ? result.Rows : other.Rows;
            var heights = spikes.Span;
            Deadline.Poll((long)heights.Length * length / T.Count);
            fixed (double* into = result, from = other)
            {
                for (var i = 0; i < heights.Length; i++)
                {
                    if (heights[i] == 0)
                        continue;
                    var to = isCorrelation ? into : into + (nint)i * result.RowStride;
                    var shifted = isCorrelation ? from + (nint)i * other.RowStride : from;
                    VectorKernels.AddScaled<T>(to, result.RowStride, heights[i], shifted, other.RowStride, length);
                }
            }
        }
    }

    /// <summary>
    /// Taps that are a register apart meet the same registers of the signal, one place further on. So those slide
    /// along, and a tap costs one load however many results it serves.
    /// </summary>
    private readonly struct Direct(double* results, int count, double* signal, double* taps, int tapCount, int parts)
        : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var span = (T.IsPlentiful ? Registers : Registers - 2) * T.Count;
            var (start, share) = WorkerPool.Share(part, parts, count, span);
            for (nint i = start; i < start + share; i += span)
            {
                Deadline.Poll((long)Registers * tapCount);
                T a = default, b = default, c = default, d = default;
                T e = default, f = default, g = default, h = default;
                for (nint phase = 0; phase < Math.Min(T.Count, tapCount); phase++)
                {
                    var from = signal + i + phase;
                    T s0 = T.Load(from), s1 = T.Load(from + T.Count), s2 = T.Load(from + 2 * T.Count);
                    T s3 = T.Load(from + 3 * T.Count), s4 = T.Load(from + 4 * T.Count);
                    var s5 = T.IsPlentiful ? T.Load(from + 5 * T.Count) : default;
                    var s6 = T.IsPlentiful ? T.Load(from + 6 * T.Count) : default;
                    from += span - T.Count;
                    for (double* tap = taps + phase, end = taps + tapCount; tap < end; tap += T.Count, from += T.Count)
                    {
                        var weight = T.All(*tap);
                        var newest = T.Load(from);
                        a = T.MultiplyAdd(weight, s0, a);
                        b = T.MultiplyAdd(weight, s1, b);
                        c = T.MultiplyAdd(weight, s2, c);
                        d = T.MultiplyAdd(weight, s3, d);
                        e = T.MultiplyAdd(weight, s4, e);
                        f = T.MultiplyAdd(weight, T.IsPlentiful ? s5 : newest, f);
                        g = T.IsPlentiful ? T.MultiplyAdd(weight, s6, g) : g;
                        h = T.IsPlentiful ? T.MultiplyAdd(weight, newest, h) : h;
                        s0 = s1;
                        s1 = s2;
                        s2 = s3;
                        s3 = s4;
                        s4 = T.IsPlentiful ? s5 : newest;
                        s5 = s6;
                        s6 = newest;
                    }
                }
                var to = results + i;
                a.Store(to);
                b.Store(to + T.Count);
                c.Store(to + 2 * T.Count);
                d.Store(to + 3 * T.Count);
                e.Store(to + 4 * T.Count);
                f.Store(to + 5 * T.Count);
                if (!T.IsPlentiful)
                    continue;
                g.Store(to + 6 * T.Count);
                h.Store(to + 7 * T.Count);
            }
        }
    }
}
