namespace Biconvex.Dsl.Samples.Tables;

/// <summary>A row's trimmed cells, without empty ones at the end, and its number as a spreadsheet shows it.</summary>
internal sealed record Row(int Number, string[] Cells)
{
    /// <summary>The number of cells with the empty ones at the end.</summary>
    public int FullLength { get; init; } = Cells.Length;

    /// <summary>Whether the first cell stood in quotation marks.</summary>
    public bool StartsQuoted { get; init; }

    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}
