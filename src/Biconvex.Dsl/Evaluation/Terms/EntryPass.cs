using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// The sparse driver. Listed cells are taken a few at a time through several short loops, which keep their values in
/// registers as one long loop would not.
/// </summary>
internal readonly unsafe struct EntryPass(TermPass pass, double* totals, int parts) : IKernel
{
    private const int Chunk = 256;

    /// <summary>How many cells ahead their rows are fetched.</summary>
    private const int Lookahead = 12;

    [MethodImpl(Simd.Hot)]
    public void Run<T>(int part)
        where T : struct, ISimd<T>
    {
        var batches = pass.Term.Entries.Batches;
        var (first, count) = WorkerPool.Share(part, parts, batches.Length);
        var planes = Chunk * (Tile.WorkPlanes + pass.Term.Loss.DataCount);
        var memory = Scratchpad<EntryPass>.Numbers(planes + pass.Values.Width);
        var total = 0.0;
        foreach (var batch in batches.Slice(first, count))
        {
            Deadline.Poll((long)batch.Count * pass.Values.Width);
            for (var start = 0; start < batch.Count; start += Chunk)
            {
                var cells = new Extent(start, Math.Min(Chunk, batch.Count - start));
                total += Visit<T>(batch, cells, new(memory, Chunk), memory + planes, part);
            }
        }
        totals[part] += total;
    }

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private static void Predict<T>(FactorTables tables, int* cell, nint step, int count, double* z, double* product)
        where T : struct, ISimd<T>
    {
        nint width = tables.Width;
        var left = tables.Row(0, 0);
        var right = tables.Row(1, 0);
        var isPair = tables.Axes == 2;
        for (var end = z + count; z < end; z++, cell += step)
        {
            var x = left + cell[0] * width;
            var y = isPair ? right + cell[1] * width : product;
            if (!isPair)
                tables.ProductOfRows<T>(product, cell, skippedAxes: 1);
            var ahead = z + Lookahead < end ? cell + Lookahead * step : cell;
            double* nextX = left + ahead[0] * width, nextY = right + ahead[1] * width;
            var sums = default(T);
            for (nint k = 0; k < width; k += T.Count)
            {
                Simd.Prefetch(nextX + k);
                Simd.Prefetch(nextY + k);
                sums = T.MultiplyAdd(T.Load(x + k), T.Load(y + k), sums);
            }
            *z = sums.Sum();
        }
    }

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private static void AddToRows<T>(
        FactorTables sums, int axis, FactorTables tables, int* cell, nint step, int count, double* weights,
        double* product)
        where T : struct, ISimd<T>
    {
        nint width = tables.Width;
        var isPair = tables.Axes == 2;
        nint other = axis == 0 ? 1 : 0;
        var into = sums.Row(axis, 0);
        var others = tables.Row((int)other, 0);
        for (var end = weights + count; weights < end; weights++, cell += step)
        {
            var to = into + cell[axis] * width;
            var from = isPair ? others + cell[other] * width : product;
            if (!isPair)
                tables.ProductOfRows<T>(product, cell, 1 << axis);
            var weight = T.All(*weights);
            for (nint k = 0; k < width; k += T.Count)
                T.MultiplyAdd(weight, T.Load(from + k), T.Load(to + k)).Store(to + k);
        }
    }

    [MethodImpl(Simd.Hot)]
    private double Visit<T>(EntryBatch batch, Extent cells, Tile tile, double* product, int part)
        where T : struct, ISimd<T>
    {
        var count = cells.Count;
        tile.Height = Simd.RoundUp(count, Simd.Count);
        tile.Width = 1;
        for (var column = 0; column < pass.Term.Loss.DataCount; column++)
            batch.Load(column, cells.Start, new(tile.Data(column), count));
        tile.Pad(count);
        fixed (int* indices = &batch.Indices[cells.Start * batch.IndexCount])
        {
            Predict<T>(pass.Values, indices, batch.IndexCount, count, tile.Z, product);
            if (pass.NeedsSizes)
                Predict<T>(pass.Mapped, indices, batch.IndexCount, count, tile.Sizes, product);
            if (pass.Term.OffsetCount > 0)
                AddOffsets(batch, cells, tile);
            pass.Weigh(tile);
            for (var axis = 0; pass.WantedAxes >> axis != 0; axis++)
            {
                if ((pass.WantedAxes >> axis & 1) != 0)
                    AddToRows<T>(
                        pass.SumsOf(part), axis, pass.Mapped, indices, batch.IndexCount, count, tile.Z, product);
            }
        }
        if (pass.Term.OffsetCount > 0 && pass.Quantity is not (Quantity.Value or Quantity.ValueSizes))
            AddToOffsets(batch, cells, tile.Z, pass.OffsetSumsOf(part));
        return VectorKernels.Sum<T>(pass.Quantity == Quantity.ValueSizes ? tile.Z : tile.Sums, count);
    }

    [MethodImpl(Simd.Hot)]
    private void AddOffsets(EntryBatch batch, Extent cells, in Tile tile)
    {
        for (var o = 0; o < pass.Term.OffsetCount; o++)
        {
            for (var e = 0; e < cells.Count; e++)
            {
                var (slot, coefficient) = pass.Term.OffsetOf(batch, cells.Start + e, o);
                tile.Z[e] += coefficient * pass.Slots[slot];
                tile.Sizes[e] += Math.Abs(coefficient * pass.Slots[slot]);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddToOffsets(EntryBatch batch, Extent cells, double* weights, Span<double> sums)
    {
        for (var o = 0; o < pass.Term.OffsetCount; o++)
        {
            for (var e = 0; e < cells.Count; e++)
            {
                var (slot, coefficient) = pass.Term.OffsetOf(batch, cells.Start + e, o);
                sums[slot] += weights[e] * pass.Quantity switch
                {
                    Quantity.Gradient => coefficient,
                    Quantity.GradientSizes => Math.Abs(coefficient),
                    _ => coefficient * coefficient,
                };
            }
        }
    }
}
