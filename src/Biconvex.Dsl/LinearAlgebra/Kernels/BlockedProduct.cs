using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// C = scale × A × B, or C += that, on one thread, in blocks that fit the caches, with registers running down the
/// columns of A and C.
/// </summary>
internal readonly unsafe struct BlockedProduct(
    StridedMatrix c, StridedMatrix a, StridedMatrix b, double scale, bool overwrites)
{
    /// <summary>A block of A, which stays in the second-level cache.</summary>
    private const int BlockRows = 128, BlockDepth = 256;

    /// <summary>With no more columns of B than this, an entry of A is used too seldom to repay a copy.</summary>
    private const int FewColumns = 64;

    /// <summary>
    /// How many columns of a tall A are read side by side in place; more would overrun the address cache.
    /// </summary>
    private const int Streams = 64;

    private const int Line = 8;

    [MethodImpl(Simd.Hot)]
    public void Run<T>()
        where T : struct, ISimd<T>
    {
        var height = 2 * T.Count;
        var isInPlace = a.RowStride == 1 && b.Columns <= FewColumns;
        var isStreamed = isInPlace && a.Rows > BlockRows;
        var (blockRows, blockDepth) = isStreamed ? (height, Streams) : (BlockRows, BlockDepth);

        // Always the most, so that a thread allocates once whichever parts it is dealt.
        var spare = Scratchpad<BlockedProduct>.Numbers(height * Line + BlockRows * BlockDepth);
        fixed (double* aOrigin = a, bOrigin = b, cOrigin = c)
        {
            for (var k = 0; k < a.Columns; k += blockDepth)
            {
                for (var i = 0; i < a.Rows; i += blockRows)
                {
                    var block = new Block
                    {
                        Source = aOrigin + (nint)i * a.RowStride + (nint)k * a.ColumnStride,
                        Packed = spare + height * Line,
                        Rows = Math.Min(blockRows, a.Rows - i),
                        Depth = Math.Min(blockDepth, a.Columns - k),
                        Overwrites = overwrites && k == 0,
                    };
                    block.RowsInPlace = isInPlace ? block.Rows / height * height : 0;
                    if (block.RowsInPlace < block.Rows)
                        Pack<T>(block);
                    Multiply<T>(
                        block, bOrigin + (nint)k * b.RowStride, cOrigin + (nint)i * c.RowStride, spare, isStreamed);
                }
            }
        }
    }

    /// <summary>Copies the rows that are not read in place to panels one tile tall, padded with zeros.</summary>
    [MethodImpl(Simd.Hot)]
    private void Pack<T>(in Block block)
        where T : struct, ISimd<T>
    {
        var height = 2 * T.Count;
        for (var i = block.RowsInPlace; i < block.Rows; i += height)
        {
            double* from = block.Source + (nint)i * a.RowStride, to = block.Packed + i * block.Depth;
            var rows = Math.Min(height, block.Rows - i);
            if (rows < height)
                new Span<double>(to, height * block.Depth).Clear();
            if (a.RowStride != 1 && a.ColumnStride == 1)
            {
                Entrywise.Transpose(from, a.RowStride, to, height, rows, block.Depth);
                continue;
            }
            for (var k = 0; k < block.Depth; k++, from += a.ColumnStride, to += height)
                VectorKernels.Copy<T>(from, a.RowStride, to, 1, rows);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Multiply<T>(in Block block, double* right, double* result, double* edge, bool isStreamed)
        where T : struct, ISimd<T>
    {
        var height = 2 * T.Count;
        var width = ProductTile.Width<T>();
        var tile = new ProductTile
        {
            BRowStride = b.RowStride,
            BColumnStride = b.ColumnStride,
            Depth = block.Depth,
            Scale = scale,
        };
        for (var j = 0; j < b.Columns; j += width)
        {
            tile.B = right + (nint)j * b.ColumnStride;
            tile.Columns = Math.Min(width, b.Columns - j);
            for (var i = 0; i < block.Rows; i += height)
            {
                var rows = Math.Min(height, block.Rows - i);
                tile.A = i < block.RowsInPlace ? block.Source + i : block.Packed + i * block.Depth;
                tile.AStride = i < block.RowsInPlace ? a.ColumnStride : height;

                // The next tiles read further down a streamed A, and otherwise the next columns of B.
                tile.Ahead = isStreamed
                    ? tile.A + 2 * height + (j / width & 1) * Line
                    : tile.B + (nint)width * b.ColumnStride;
                tile.AheadStride = isStreamed ? tile.AStride : b.RowStride == 1 ? b.ColumnStride : b.RowStride;
                tile.AheadJump = !isStreamed && b.RowStride == 1 ? Line - (nint)Line * b.ColumnStride : 0;

                var target = result + (nint)i * c.RowStride + (nint)j * c.ColumnStride;
                var isWhole = c.RowStride == 1 && tile.Columns == width && (rows == height || rows == T.Count);
                tile.C = isWhole ? target : edge;
                tile.CStride = isWhole ? c.ColumnStride : height;
                tile.Overwrites = block.Overwrites || !isWhole;
                tile.Run<T>(isTall: rows > T.Count);
                for (nint column = 0; !isWhole && column < tile.Columns; column++)
                {
                    double* from = edge + column * height, to = target + column * c.ColumnStride;
                    if (block.Overwrites)
                        VectorKernels.Copy<T>(from, 1, to, c.RowStride, rows);
                    else
                        VectorKernels.AddScaled<T>(to, c.RowStride, 1, from, 1, rows);
                }
            }
        }
    }

    private struct Block
    {
        public double* Source, Packed;
        public int Rows, RowsInPlace, Depth;
        public bool Overwrites;
    }
}
