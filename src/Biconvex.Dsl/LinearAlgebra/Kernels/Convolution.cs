using System.Numerics;
using System.Runtime.CompilerServices;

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
    private const int CostOfSpike = 6;

    /// <summary>The registers of results that are added up together.</summary>
    private const int Registers = 4;

    /// <summary>result += left ∗ right.</summary>
    /// <param name="result">As long as the two together, less one.</param>
    /// <param name="left">One vector.</param>
    /// <param name="right">The other.</param>
    /// <param name="keepsSigns">
    /// Whether rounding must not turn a sum of positive terms negative, as transforms may.
    /// </param>
    public static void Add(in StridedMatrix result, in StridedMatrix left, in StridedMatrix right, bool keepsSigns)
    {
        var (longer, shorter) = left.Rows >= right.Rows ? (left, right) : (right, left);
        if (IsSparse(longer, shorter.Rows))
            Simd.Run(new Spikes(result, longer, shorter, isCorrelation: false));
        else if (!shorter.IsEmpty)
            Correlate(result, longer, padding: shorter.Rows - 1, shorter, isReversed: true, keepsSigns);
    }

    /// <summary>
    /// result[i] += Σⱼ signal[i + j] × taps[j], which pulls a convolution back to one of its vectors.
    /// </summary>
    public static void AddCorrelation(
        in StridedMatrix result, in StridedMatrix signal, in StridedMatrix taps, bool keepsSigns)
    {
        if (IsSparse(taps, result.Rows))
            Simd.Run(new Spikes(result, taps, signal, isCorrelation: true));
        else if (!result.IsEmpty && !taps.IsEmpty)
            Correlate(result, signal, padding: 0, taps, isReversed: false, keepsSigns);
    }

    /// <summary>
    /// Whether visiting only a vector's nonzeros, with so many multiplications for each, is quickest.
    /// </summary>
    private static bool IsSparse(in StridedMatrix vector, int length) =>
        vector is { RowStride: 1, IsEmpty: false }
        && length > 0
        && (long)CostOfSpike * (vector.Rows - vector.Span.Count(0.0)) * length
            < (long)vector.Rows * Math.Min(length, ShortestPerLane * Simd.Count);

    private static void Correlate(
        in StridedMatrix result,
        in StridedMatrix signal,
        int padding,
        in StridedMatrix taps,
        bool isReversed,
        bool keepsSigns)
    {
        var count = result.Rows;
        var isDirect = keepsSigns || Math.Min(count, taps.Rows) < ShortestPerLane * Simd.Count;
        var needed = count + taps.Rows - 1;
        var length = isDirect ? needed + Registers * Simd.Count : (int)BitOperations.RoundUpToPowerOf2((uint)needed);
        var memory = Scratchpad<Direct>.StridedMatrix(Simd.RoundUp(length, Simd.Count), 3);
        Entrywise.Clear(memory.ColumnRange(0, 2));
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
            Simd.Run(new Direct(first + 2 * memory.Rows, count, first, first + memory.Rows, taps.Rows));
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

    private readonly struct Direct(double* results, int count, double* signal, double* taps, int tapCount) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            for (nint i = 0; i < count; i += Registers * T.Count)
            {
                Deadline.Poll((long)Registers * tapCount);
                var first = default(T);
                var second = default(T);
                var third = default(T);
                var fourth = default(T);
                var from = signal + i;
                for (double* tap = taps, end = taps + tapCount; tap < end; tap++, from++)
                {
                    var weight = T.All(*tap);
                    first = T.MultiplyAdd(weight, T.Load(from), first);
                    second = T.MultiplyAdd(weight, T.Load(from + T.Count), second);
                    third = T.MultiplyAdd(weight, T.Load(from + 2 * T.Count), third);
                    fourth = T.MultiplyAdd(weight, T.Load(from + 3 * T.Count), fourth);
                }
                first.Store(results + i);
                second.Store(results + i + T.Count);
                third.Store(results + i + 2 * T.Count);
                fourth.Store(results + i + 3 * T.Count);
            }
        }
    }
}
