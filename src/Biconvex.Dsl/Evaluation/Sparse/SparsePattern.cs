namespace Biconvex.Dsl.Evaluation;

/// <summary>
/// Where a sparse matrix has entries, row by row: row i has the ascending <c>Columns[Starts[i]..Starts[i + 1]]</c>.
/// </summary>
internal sealed record SparsePattern(int[] Starts, int[] Columns)
{
    public int RowCount => Starts.Length - 1;
}
