namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Which columns hold at least as many numbers as words, among the rows that hold any number.</summary>
internal sealed class ColumnKinds
{
    private readonly bool[] isNumeric;

    public ColumnKinds(List<Row> rows)
    {
        var width = rows.Select(row => row.Cells.Length).DefaultIfEmpty().Max();
        var numbers = new int[width];
        var words = new int[width];
        foreach (var row in rows.Where(row => row.Cells.Any(Numbers.IsNumber)))
        {
            foreach (var (column, cell) in row.Cells.Index())
            {
                if (Numbers.StandsForNumber(cell))
                    numbers[column]++;
                else if (!Numbers.IsGap(cell))
                    words[column]++;
            }
        }
        isNumeric = [.. numbers.Zip(words, (many, others) => many > 0 && many >= others)];
        Numeric = [.. Enumerable.Range(0, width).Where(IsNumeric)];
    }

    public int[] Numeric { get; }

    public bool IsNumeric(int column) => column < isNumeric.Length && isNumeric[column];
}
