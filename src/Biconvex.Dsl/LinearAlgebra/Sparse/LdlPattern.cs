using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// The order of elimination of a sparse symmetric matrix and the pattern of its factor L, in that order.
/// It does not change, and threads share it.
/// </summary>
internal sealed class LdlPattern
{
    /// <summary>The last columns are stored in full from where they are at least this full.</summary>
    private const double TailDensity = 0.7;

    private LdlPattern(Edge[] edges, int[] order)
    {
        Edges = edges;
        Order = order;
        ColumnStarts = new int[Count + 1];
        RowStarts = new int[Count + 1];
        RunStarts = new int[Count];
        EdgePlaces = new int[edges.Length];
    }

    public int Count => Order.Length;

    /// <summary>The entries off the diagonal. Those that share a place add up.</summary>
    public Edge[] Edges { get; }

    /// <summary>The node that is eliminated at each step.</summary>
    public int[] Order { get; }

    /// <summary>The floating-point operations of one factorisation.</summary>
    public long Cost { get; private set; }

    /// <summary>The first of the columns that are full.</summary>
    public int Tail { get; private set; }

    public int[] ColumnStarts { get; }

    /// <summary>The row of each entry of L, ascending within a column.</summary>
    public int[] Rows { get; private set; } = [];

    /// <summary>For each column, the entry from which its rows are consecutive.</summary>
    public int[] RunStarts { get; }

    public int[] RowStarts { get; }

    /// <summary>The entries of L before the tail, row by row.</summary>
    public (int Column, int Entry)[] RowEntries { get; private set; } = [];

    /// <summary>The entry of L at which each edge lies.</summary>
    public int[] EdgePlaces { get; }

    /// <summary>Null if a factorisation would take more operations than the budget.</summary>
    /// <inheritdoc cref="MinimumDegree.Order"/>
    public static LdlPattern? Analyze(
        int count, Edge[] edges, ReadOnlySpan<int> waits, long budget, WorkArrays? arrays = null)
    {
        arrays ??= WorkArrays.Fresh;
        var graph = new Graph(count, edges, arrays);
        if (MinimumDegree.Order(graph, waits, budget, arrays) is not { } order)
            return null;
        var pattern = new LdlPattern(edges, order);
        var steps = arrays.Take<int>(count);
        var parents = arrays.Take<int>(count);
        var counts = arrays.Take<int>(count);
        for (var step = 0; step < count; step++)
            steps[order[step]] = step;
        if (!pattern.TryCount(graph, steps, parents, counts, budget))
            return null;
        pattern.Allocate(counts);
        pattern.Fill(graph, steps, parents);
        pattern.Locate(steps);
        return pattern;
    }

    /// <summary>
    /// Finds the elimination tree and the length of each column: a row's entries are the paths up from its neighbours.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryCount(Graph graph, int[] steps, int[] parents, int[] counts, long budget)
    {
        var seenBy = new int[Count];
        var cost = 0L;
        for (var row = 0; row < Count && cost <= budget; row++)
        {
            parents[row] = -1;
            seenBy[row] = row;
            var entries = 0;
            foreach (var neighbour in graph.Of(Order[row]))
            {
                for (var column = steps[neighbour]; column < row && seenBy[column] != row; column = parents[column])
                {
                    if (parents[column] < 0)
                        parents[column] = row;
                    seenBy[column] = row;
                    cost += 2 * ++counts[column];
                    entries++;
                }
            }
            Deadline.PollItems(entries);
        }
        Cost = cost;
        return cost <= budget;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Allocate(int[] counts)
    {
        Tail = Count;
        while (Tail > 0 && counts[Tail - 1] >= TailDensity * (Count - Tail))
            Tail--;
        for (var column = 0; column < Count; column++)
            ColumnStarts[column + 1] =
                checked(ColumnStarts[column] + (column < Tail ? counts[column] : Count - 1 - column));
        Rows = new int[ColumnStarts[Count]];
        RowEntries = new (int, int)[ColumnStarts[Tail]];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(Graph graph, int[] steps, int[] parents)
    {
        var seenBy = new int[Count];
        var ends = ColumnStarts[..Count];
        var filled = 0;
        ends.CopyTo(RunStarts, 0);
        for (var row = 0; row < Count; row++)
        {
            foreach (var neighbour in graph.Of(Order[row]))
            {
                for (var column = steps[neighbour];
                    column < Math.Min(row, Tail) && seenBy[column] != row;
                    column = parents[column])
                {
                    var entry = ends[column]++;
                    seenBy[column] = row;
                    Rows[entry] = row;
                    RowEntries[filled++] = (column, entry);
                    if (entry > ColumnStarts[column] && Rows[entry - 1] != row - 1)
                        RunStarts[column] = entry;
                }
            }
            RowStarts[row + 1] = filled;
            Deadline.PollItems(filled - RowStarts[row] + graph.Of(Order[row]).Length);
            for (var below = row + 1; row >= Tail && below < Count; below++)
                Rows[ends[row]++] = below;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Locate(int[] steps)
    {
        for (var edge = 0; edge < Edges.Length; edge++)
        {
            Deadline.PollItems(1);
            var from = steps[Edges[edge].From];
            var to = steps[Edges[edge].To];
            var column = Math.Min(from, to);
            var row = Math.Max(from, to);
            var low = ColumnStarts[column];
            var high = ColumnStarts[column + 1] - 1;
            while (low < high)
            {
                var middle = (low + high) >>> 1;
                (low, high) = Rows[middle] < row ? (middle + 1, high) : (low, middle);
            }
            EdgePlaces[edge] = low;
        }
    }
}
