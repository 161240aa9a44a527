using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>The place of an entry off the diagonal of a symmetric matrix. It stands for its mirror image too.</summary>
internal readonly record struct Edge(int From, int To);

/// <summary>The pattern of a symmetric matrix, as the distinct neighbours of each node.</summary>
internal sealed class Graph
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Graph(int count, ReadOnlySpan<Edge> edges, WorkArrays arrays)
    {
        Deadline.PollItems(edges.Length);
        var ends = arrays.Take<int>(count + 2);
        var neighbours = arrays.Take<int>(2 * edges.Length);
        foreach (var (from, to) in edges)
        {
            ends[from + 2]++;
            ends[to + 2]++;
        }
        for (var node = 2; node < ends.Length; node++)
            ends[node] += ends[node - 1];
        foreach (var (from, to) in edges)
        {
            neighbours[ends[from + 1]++] = to;
            neighbours[ends[to + 1]++] = from;
        }

        Starts = arrays.Take<int>(count + 1);
        var seenBy = arrays.Take<int>(count);
        var kept = 0;
        for (var node = 0; node < count; node++)
        {
            Deadline.PollItems(ends[node + 1] - ends[node]);
            foreach (var neighbour in neighbours.AsSpan(ends[node]..ends[node + 1]))
            {
                if (seenBy[neighbour] != node + 1)
                {
                    seenBy[neighbour] = node + 1;
                    neighbours[kept++] = neighbour;
                }
            }
            Starts[node + 1] = kept;
        }
        Neighbours = neighbours;
    }

    public int Count => Starts.Length - 1;

    public int[] Starts { get; }

    public int[] Neighbours { get; }

    public ReadOnlySpan<int> Of(int node) => Neighbours.AsSpan(Starts[node], Starts[node + 1] - Starts[node]);
}
