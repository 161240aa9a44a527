using Biconvex.Dsl.Algebra;
using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// Where a cone lies in the Newton system. Its rows are rotated into a frame in which their block is diagonal, so a rotated node meets
/// every column of the cone. A semidefinite cone has one for each row. A norm has two, and stays sparse in the rest: see <see cref="NormCone"/>.
/// </summary>
internal sealed class ConePlace
{
    private readonly Layout _layout;

    public ConePlace(Layout layout, LiftedKink kink, int firstNode, int firstEdge)
    {
        (_layout, Rows, IsNorm, FirstEdge) = (layout, kink.Rows, kink.Kind == KinkKind.Norm2, firstEdge);
        Nodes = new(firstNode, Rows.Count + (IsNorm ? 2 : 0));
        var entries = layout.Entries[layout.Starts[Rows.Start]..layout.Starts[Rows.End]];
        Columns = [.. entries.Select(entry => entry.Column).Distinct().Order()];
        LocalColumns = Array.ConvertAll(entries, entry => Array.BinarySearch(Columns, entry.Column));
    }

    public bool IsNorm { get; }

    public Extent Rows { get; }

    public Extent Nodes { get; }

    public int FirstEdge { get; }

    public int[] Columns { get; }

    /// <summary>For each entry of the cone's rows, its place among <see cref="Columns"/>.</summary>
    public int[] LocalColumns { get; }

    public int RotatedCount => IsNorm ? 2 : Rows.Count;

    /// <summary>A lower bound on the operations that factorising the rotated block takes.</summary>
    public long LeastCost => (long)RotatedCount * Columns.Length * Math.Min(RotatedCount, Columns.Length);

    /// <summary>Where the entries of one of the cone's rows start in the lifted Jacobian.</summary>
    public int Start(int row) => _layout.Starts[Rows.Start + row];

    /// <summary>Adds the rotated block column by column, and then for a norm each argument's entries and its edge to the last node.</summary>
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
                edges.Add(new(Nodes.Start + 1 + row, _layout.Entries[entry].Column));
            edges.Add(new(Nodes.Start + 1 + row, Nodes.End - 1));
        }
    }
}
