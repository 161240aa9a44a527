using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>A ← A M for a tall A and a small square M, in place, by bands that stay in the cache.</summary>
internal readonly struct RightProduct(StridedMatrix tall, StridedMatrix square, int parts) : IKernel
{
    private const int Band = 64;

    public static void Apply(in StridedMatrix tall, in StridedMatrix square, int threads)
    {
        var parts = WorkerPool.Parts((long)tall.Rows * square.Count, tall.Rows / Band);
        WorkerPool.Run(new RightProduct(tall, square, parts), parts, threads);
    }

    [MethodImpl(Simd.Hot)]
    public void Run<T>(int part)
        where T : struct, ISimd<T>
    {
        var (first, count) = WorkerPool.Share(part, parts, tall.Rows, Band);
        for (var row = first; row < first + count; row += Band)
        {
            var band = tall.RowRange(row, Math.Min(Band, tall.Rows - row));
            var copy = band.RowStride == 1
                ? Scratchpad<RightProduct>.StridedMatrix(band.Rows, band.Columns)
                : Scratchpad<RightProduct>.StridedMatrix(band.Columns, band.Rows).Transpose();
            Entrywise.Copy(band, copy);
            DenseProduct.Set(band, copy, square);
        }
    }
}
