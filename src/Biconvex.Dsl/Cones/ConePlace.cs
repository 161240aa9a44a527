using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Cones;

/// <summary>
/// Where a cone lies in the Newton system. Its rows are rotated into a frame in which their block is diagonal, so a
/// rotated node meets every column of the cone. A semidefinite cone has one for each row. A norm has two, and stays
/// sparse in the rest: see <see cref="NormCone"/>.
/// </summary>
internal sealed class ConePlace
{
    private readonly int[] _starts;

    /// <param name="kind">Any but the orthant.</param>
    /// <param name="rows">Its place among all rows.</param>
    /// <param name="starts">
    /// Where the entries of each of those start in the Jacobian, and where the last one's end.
    /// </param>
    /// <param name="columns">The column of each of those entries.</param>
    /// <param name="firstNode">Its first node in the system.</param>
    /// <param name="firstEdge">Its first edge there.</param>
    public ConePlace(ConeKind kind, Extent rows, int[] starts, int[] columns, int firstNode, int firstEdge)
    {
        _starts = starts;
        Kind = kind;
        Rows = rows;
        FirstEdge = firstEdge;
        Nodes = new(firstNode, Rows.Count + (IsNorm ? 2 : 0));
        Columns = [.. columns.Distinct().Order()];
        LocalColumns = Array.ConvertAll(columns, column => Array.BinarySearch(Columns, column));
    }

    public ConeKind Kind { get; }

    public bool IsNorm => Kind == ConeKind.SecondOrder;

    public Extent Rows { get; }

    public Extent Nodes { get; }

    public int FirstEdge { get; }

    public int[] Columns { get; }

    /// <summary>For each entry of the cone's rows, its place among <see cref="Columns"/>.</summary>
    public int[] LocalColumns { get; }

    public int RotatedCount => IsNorm ? 2 : Rows.Count;

    /// <summary>A lower bound on the operations that factorising the rotated block takes.</summary>
    public long MinCost => (long)RotatedCount * Columns.Length * Math.Min(RotatedCount, Columns.Length);

    /// <summary>Where the entries of one of the cone's rows start in the lifted Jacobian.</summary>
    public int Start(int row) => _starts[row];

    /// <summary>
    /// Adds the rotated block column by column, and then for a norm each argument's entries and its edge to the last
    /// node.
    /// </summary>
    public void AddEdges(List<Edge> edges)
    {
        foreach (var column in Columns)
        {
            for (var node = 0; node < RotatedCount; node++)
                edges.Add(new(Nodes.Start + node, column));
        }
        for (var row = 1; IsNorm && row < Rows.Count; row++)
        {
            for (var entry = Start(row); entry < Start(row + 1); entry++)
                edges.Add(new(Nodes.Start + 1 + row, Columns[LocalColumns[entry - _starts[0]]]));
            edges.Add(new(Nodes.Start + 1 + row, Nodes.End - 1));
        }
    }
}
