using System.Runtime.CompilerServices;
using Biconvex.Dsl.Cones;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// The pattern of the Newton system [H Jᵀ; J −D] of a <see cref="Newton.Layout"/>. Its nodes are the columns, the
/// scalar rows and those of each cone; its edges are the Hessian's, the scalar rows' and those of each cone. Threads
/// share it.
/// </summary>
internal sealed class KktPattern
{
    private KktPattern(Layout layout, LdlPattern factor, int[] edgeSources, int[] diagonalSources, ConePlace[] cones)
    {
        Layout = layout;
        Factor = factor;
        EdgeSources = edgeSources;
        DiagonalSources = diagonalSources;
        Cones = cones;
    }

    public Layout Layout { get; }

    public LdlPattern Factor { get; }

    /// <summary>The entry of the model's Hessian that each of the first edges is.</summary>
    public int[] EdgeSources { get; }

    /// <summary>The entry of the model's Hessian on each column's diagonal, or −1.</summary>
    public int[] DiagonalSources { get; }

    public ConePlace[] Cones { get; }

    /// <summary>Null if a factorisation would take more operations than the budget.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static KktPattern? Analyze(Layout layout, SparsePattern hessian, long budget, WorkArrays arrays)
    {
        List<Edge> edges = new(hessian.Columns.Length + layout.Entries.Length);
        var (edgeSources, diagonalSources) = AddHessian(layout, hessian, edges);
        for (var row = 0; row < layout.ScalarCount; row++)
        {
            for (var entry = layout.Starts[row]; entry < layout.Starts[row + 1]; entry++)
                edges.Add(new(layout.ColumnCount + row, layout.Entries[entry].Column));
        }

        var cones = new ConePlace[layout.Cones.Length];
        var nodeCount = layout.ColumnCount + layout.ScalarCount;
        for (var k = 0; k < cones.Length; k++)
        {
            var cone = cones[k] = layout.PlaceOf(layout.Cones[k], nodeCount, edges.Count);
            if (cone.MinCost > budget)
                return null;
            cone.AddEdges(edges);
            nodeCount = cone.Nodes.End;
        }
        return LdlPattern.Analyze(nodeCount, [.. edges], Waits(layout, cones, nodeCount), budget, arrays) is { } factor
            ? new(layout, factor, edgeSources, diagonalSources, cones)
            : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int[] EdgeSources, int[] DiagonalSources) AddHessian(
        Layout layout, SparsePattern hessian, List<Edge> edges)
    {
        List<int> edgeSources = new(hessian.Columns.Length);
        var diagonalSources = new int[layout.ColumnCount];
        Array.Fill(diagonalSources, -1);
        for (var column = 0; column < layout.Inputs.Length; column++)
        {
            for (var entry = hessian.Starts[layout.Inputs[column]];
                entry < hessian.Starts[layout.Inputs[column] + 1];
                entry++)
            {
                var other = layout.ColumnOf[hessian.Columns[entry]];
                if (other == column)
                    diagonalSources[column] = entry;
                else if (other >= 0)
                {
                    edges.Add(new(column, other));
                    edgeSources.Add(entry);
                }
            }
        }
        return ([.. edgeSources], diagonalSources);
    }

    /// <summary>
    /// An atom's column has no curvature of its own, so it waits for its rows. So does the last node of a norm.
    /// </summary>
    private static int[] Waits(Layout layout, ConePlace[] cones, int nodeCount)
    {
        var waits = new int[nodeCount];
        foreach (var call in layout.AtomCalls)
            waits[call.Column] = call.Cone == ConeKind.SecondOrder ? 2 : call.Rows.Count;
        layout.WriteAuxiliaryWaits(waits);
        foreach (var cone in cones)
        {
            if (cone.IsNorm)
                waits[cone.Nodes.End - 1] = cone.Rows.Count - 1;
        }
        return waits;
    }
}
