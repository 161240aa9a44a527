namespace Biconvex.Dsl.Samples.Tables;

/// <summary>A row's trimmed cells, without empty ones at the end, and its number as a spreadsheet shows it.</summary>
internal sealed record Row(int Number, string[] Cells)
{
    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}
