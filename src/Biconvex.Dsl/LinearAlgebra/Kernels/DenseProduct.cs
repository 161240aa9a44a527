using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>Products of dense matrices of any sizes and strides. The result shares no entry with a factor.</summary>
internal static unsafe class DenseProduct
{
    /// <summary>Below this many multiplications, tiles cost more to set up than they save.</summary>
    private const int Tiny = 256;

    /// <summary>The least depth of a part that has a result of its own, which must be cleared and added up.</summary>
    private const int PartDepth = 256;

    private enum Split
    {
        Rows,
        Columns,
        Depth,
    }

    /// <summary>C = A × B.</summary>
    public static void Set(in StridedMatrix c, in StridedMatrix a, in StridedMatrix b, int threads = 1) =>
        Multiply(c, a, b, 1, overwrites: true, threads);

    /// <summary>C += scale × A × B.</summary>
    public static void Add(
        in StridedMatrix c, double scale, in StridedMatrix a, in StridedMatrix b, int threads = 1) =>
        Multiply(c, a, b, scale, overwrites: false, threads);

    [MethodImpl(Simd.Hot)]
    private static void Multiply(
        StridedMatrix c, StridedMatrix a, StridedMatrix b, double scale, bool overwrites, int threads)
    {
        if (a.Rows != c.Rows || b.Columns != c.Columns || a.Columns != b.Rows)
            throw new ArgumentException("The sizes of a product do not fit.", nameof(c));
        if (c.IsEmpty)
            return;
        var work = (long)c.Count * a.Columns;
        if (c.Columns > 1 && (c.Rows == 1 || (work > Tiny && Cost(c.Transpose(), b.Transpose()) < Cost(c, a))))
            (c, a, b) = (c.Transpose(), b.Transpose(), a.Transpose());

        // A product with a vector waits on memory, so it takes as long as several times the multiplications.
        work *= c.Columns == 1 ? 4 : 1;
        var split = c.Columns > 1 && a.Columns >= 2 * Math.Max(PartDepth, Math.Max(c.Rows, c.Columns)) ? Split.Depth
            : c.Rows >= c.Columns ? Split.Rows
            : Split.Columns;
        var parts = WorkerPool.Parts(
            work,
            split switch
            {
                Split.Depth => Math.Min(16, a.Columns / PartDepth),
                Split.Rows => c.Rows / (c.Rows > 4096 ? 512 : 128),
                _ => c.Columns / 64,
            });
        parts -= parts > 1 ? parts % 2 : 0;
        if (split != Split.Depth || parts == 1)
        {
            WorkerPool.Run(
                new Parts(c, a, b, scale, overwrites, parts == 1 ? Split.Rows : split, parts), parts, threads);
            return;
        }

        var sums = Scratchpad<Parts>.StridedMatrix(c.Rows, c.Columns * parts);
        WorkerPool.Run(new Parts(sums, a, b, 1, overwrites: true, split, parts), parts, threads);
        if (overwrites)
            Entrywise.Clear(c);
        for (var part = 0; part < parts; part++)
            Entrywise.AddScaled(c, scale, sums.ColumnRange(part * c.Columns, c.Columns));
    }

    /// <summary>Roughly the cycles that a product takes with registers running down the columns of A and C.</summary>
    [MethodImpl(Simd.Inline)]
    private static double Cost(in StridedMatrix c, in StridedMatrix a) =>
        (double)Simd.RoundUp(c.Rows, Simd.Count) * Simd.RoundUp(c.Columns, 4) * a.Columns / (2 * Simd.Count)
        + (a.RowStride == 1 ? 0 : (double)a.Rows * a.Columns)
        + (c.RowStride == 1 ? 0 : 2.0 * c.Count * (1 + a.Columns / PartDepth));

    private readonly struct Parts(
        StridedMatrix result, StridedMatrix left, StridedMatrix right, double scale, bool overwrites, Split split,
        int parts) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var c = result;
            var a = left;
            var b = right;
            var (start, count) = WorkerPool.Share(
                part, parts, split == Split.Rows ? c.Rows : split == Split.Columns ? c.Columns : a.Columns, 32);
            if (split == Split.Depth)
                (c, a, b) =
                    (c.ColumnRange(part * b.Columns, b.Columns), a.ColumnRange(start, count), b.RowRange(start, count));
            else if (split == Split.Columns)
                (c, b) = (c.ColumnRange(start, count), b.ColumnRange(start, count));
            else if (parts > 1)
                (c, a) = (c.RowRange(start, count), a.RowRange(start, count));

            Deadline.Poll((long)c.Count * a.Columns / (c.Columns == 1 ? 1 : 2 * T.Count));
            if (c.Columns == 1 || (long)c.Count * a.Columns <= Tiny)
                ByVectors<T>(c, a, b);
            else
                new BlockedProduct(c, a, b, scale, overwrites).Run<T>();
        }

        /// <summary>One column of the result at a time, reading A the way that it lies.</summary>
        [MethodImpl(Simd.Hot)]
        private void ByVectors<T>(in StridedMatrix c, in StridedMatrix a, in StridedMatrix b)
            where T : struct, ISimd<T>
        {
            if (overwrites)
                Entrywise.Clear(c);
            var isByColumns = a.RowStride == 1 && c.RowStride == 1 && a.Rows >= T.Count;
            fixed (double* matrix = a, bOrigin = b, cOrigin = c)
            {
                for (nint j = 0; j < c.Columns; j++)
                {
                    double* x = bOrigin + j * b.ColumnStride, y = cOrigin + j * c.ColumnStride;
                    for (nint k = 0; isByColumns && k < a.Columns; k++)
                        VectorKernels.AddScaled<T>(y, scale * x[k * b.RowStride], matrix + k * a.ColumnStride, a.Rows);
                    for (nint i = 0; !isByColumns && i < a.Rows; i++)
                        y[i * c.RowStride] += scale
                            * VectorKernels.Dot<T>(matrix + i * a.RowStride, a.ColumnStride, x, b.RowStride, a.Columns);
                }
            }
        }
    }
}
