using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// A term's listed cells, sorted by their row and within it in the user's order. Starts and threads share it, and the
/// one that needs it first sorts it.
/// </summary>
internal sealed class SortedEntries(FactorUse use)
{
    private const int MaxParts = 4;

    private readonly Lock _sorting = new();

    /// <summary>Where each row's cells begin, and at the end their number. Empty until sorted.</summary>
    public int[] Starts { get; private set; } = [];

    /// <summary>Each index of each cell; null for the one that says its row.</summary>
    public int[]?[] Indices { get; private set; } = [];

    /// <summary>Each number of each cell, and a register to spare; null for one that all cells have alike.</summary>
    public double[]?[] Numbers { get; private set; } = [];

    /// <summary>The numbers that all cells have alike.</summary>
    public double[] EvenNumbers { get; private set; } = [];

    /// <summary>The most cells that a row has.</summary>
    public int Longest { get; private set; }

    [MethodImpl(Simd.Inline)]
    public double Number(int cell, int column) => Numbers[column]?[cell] ?? EvenNumbers[column];

    /// <summary>A counting sort, in which each part counts and then places its own share of the cells.</summary>
    public void Sort(int threads)
    {
        lock (_sorting)
        {
            if (Starts.Length > 0)
                return;
            var term = use.Term;
            var count = term.Entries.Count;
            Indices = new int[]?[term.Form.Axes + term.OffsetCount];
            Numbers = new double[]?[term.Loss.DataCount + term.OffsetCount];
            EvenNumbers = new double[Numbers.Length];
            for (var index = 0; index < Indices.Length; index++)
                Indices[index] = index == use.Index ? null : LargeArrays.Blank<int>(count);
            for (var column = 0; column < Numbers.Length; column++)
            {
                var even = term.Entries.EvenValue(column);
                EvenNumbers[column] = even ?? 0;
                Numbers[column] = even is null ? LargeArrays.Blank<double>(count + Simd.Count) : null;
                Numbers[column]?.AsSpan(count).Clear();
            }

            // By key: how many cells a part has, and then where its next one goes.
            var places = new int[WorkerPool.Parts(16L * count, MaxParts)][];
            WorkerPool.Run(new Pass(this, use, places, isPlacing: false), places.Length, threads);
            var starts = Accumulate(places);
            WorkerPool.Run(new Pass(this, use, places, isPlacing: true), places.Length, threads);
            Starts = starts;
        }
    }

    [MethodImpl(Simd.Hot)]
    private int[] Accumulate(int[][] places)
    {
        var starts = new int[use.Rows + 1];
        for (int row = 0, next = 0; row < use.Rows; starts[++row] = next)
        {
            foreach (var part in places)
            {
                ref var place = ref part[use.OffsetSlots?[row] ?? row];
                var count = place;
                place = next;
                next += count;
            }
            Longest = Math.Max(Longest, next - starts[row]);
        }
        return starts;
    }

    private readonly struct Pass(SortedEntries sorted, FactorUse use, int[][] places, bool isPlacing) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var batches = use.Term.Entries.Batches;
            var (first, count) = WorkerPool.Share(part, places.Length, batches.Length);
            var next = places[part] ??= new int[use.OffsetSlots is null ? use.Rows : use.Term.Result];
            Span<int> targets = stackalloc int[EntryList.LargestBatch];
            foreach (var batch in batches.Slice(first, count))
            {
                Deadline.PollItems(batch.Count);
                var keys = batch.Indices.AsSpan(use.Index);
                var step = batch.IndexCount;
                var to = targets[..batch.Count];
                for (var e = 0; e < to.Length; e++)
                    to[e] = next[keys[e * step]]++;
                if (isPlacing)
                    Place(batch, to);
            }
        }

        [MethodImpl(Simd.Hot)]
        private void Place(EntryBatch batch, ReadOnlySpan<int> targets)
        {
            var step = batch.IndexCount;
            for (var index = 0; index < step; index++)
            {
                var from = batch.Indices.AsSpan(index);
                var into = sorted.Indices[index];
                for (var e = 0; into is not null && e < targets.Length; e++)
                    into[targets[e]] = from[e * step];
            }
            var numbers = Scratchpad<Pass>.StridedMatrix(targets.Length, 1).Span;
            for (var column = 0; column < sorted.Numbers.Length; column++)
            {
                var into = sorted.Numbers[column];
                if (into is null)
                    continue;
                batch.Load(column, 0, numbers);
                for (var e = 0; e < targets.Length; e++)
                    into[targets[e]] = numbers[e];
            }
        }
    }
}
