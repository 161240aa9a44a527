using System.Text.RegularExpressions;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Reads a table that has two ids and a number in each row.</summary>
internal static partial class LongTable
{
    /// <summary>With fewer rows, the first number may equal their count by chance.</summary>
    private const int FewestCounted = 10;

    [GeneratedRegex(@"^(\w+[ _.-])?(ratings?|stars?|score|overall)( ?\(.*\))?$", RegexOptions.IgnoreCase)]
    public static partial Regex RatingName { get; }

    /// <summary>The columns that have a name, or without a header any cell, less a program's row numbers.</summary>
    public static int[] UsedColumns(Table table) =>
    [
        .. Enumerable.Range(0, table.Width)
            .Where(column => table.Header is null ? !table.IsEmpty(column) : !table.IsIndex(column)),
    ];

    /// <summary>The columns that <c>--columns</c> names.</summary>
    public static int[] Find(Table table, string[] names)
    {
        var columns = Array.ConvertAll(names, name =>
        {
            var column = Array.FindIndex(
                table.Header?.Cells ?? [],
                cell => Ids.Key(cell).Equals(Ids.Key(name), StringComparison.OrdinalIgnoreCase));
            return column >= 0 ? column
                : int.TryParse(name, out var number) && number >= 1 && number <= table.Width ? number - 1
                : throw new InputException(
                    $"there is no column {Table.Quote(name)}. "
                    + $"Give a name in the header, or a number up to {table.Width}.");
        });
        return columns.Distinct().Count() == 3 ? columns
            : throw new InputException("--columns names the same column twice.");
    }

    /// <param name="columns">Those of the row's id, the column's id and the number.</param>
    public static Entries Read(Table table, int[] columns)
    {
        var down = columns[0];
        var across = columns[1];
        var number = columns[2];
        var rowIds = new Ids();
        var columnIds = new Ids();
        var reader = new NumberReader(table, [number]);
        string Id(Row row, int column) =>
            row[column] is [_, ..] id ? id : throw table.Fault(row, column, "the id is empty.");

        List<Entry> entries = [];
        var gaps = 0;
        foreach (var row in table.ReadBody(table.Width, labels: down))
        {
            var isGap = table.Format.Missing is not null && Numbers.IsGap(row[number]);
            var value = isGap ? double.NaN : reader.Read(row, number);
            if (isGap || value == table.Format.Missing)
                gaps++;
            else
                entries.Add(new(rowIds.NumberOf(Id(row, down)), columnIds.NumberOf(Id(row, across)), value));
        }
        if (table.Header is { } header
            && (rowIds.Contains(header[down]) || columnIds.Contains(header[across]))
            && !Numbers.IsNumber(header[number])
            && !RatingName.IsMatch(header[number]))
            throw new InputException(
                $"row {header.Number} looks like data, but {Table.Quote(header[number])} is not a number.");
        if (table is { Header: null, Format.HasHeader: null })
            RefuseDoubtfulTop(table.Sample[0], entries);
        if (gaps > 0)
            table.Notes.Add($"Rows left out because their number is missing: {gaps}.");
        var rowNames = rowIds.ToArray();
        var columnNames = columnIds.ToArray();
        return new(entries, table.Notes)
        {
            RowCount = rowNames.Length,
            ColumnCount = columnNames.Length,
            RowNames = rowNames,
            ColumnNames = columnNames,
        };
    }

    /// <summary>pandas calls unnamed columns 0, 1 and 2, and some programs begin with the size of the table.</summary>
    private static void RefuseDoubtfulTop(Row top, List<Entry> entries)
    {
        var pattern = top.Cells.Index().All(cell => cell.Item == $"{cell.Index}") ? "counts up from 0"
            : entries.Count > FewestCounted
                && entries[0].Value == entries.Count - 1
                && entries.Skip(1).All(entry => entry.Value < entries[0].Value) ? "gives the number of rows below it"
            : null;
        if (pattern is not null)
            throw new InputException(
                $"row {top.Number} {pattern}, so it may be a header or data. Add --header yes or --header no.");
    }
}
