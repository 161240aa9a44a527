using System.Text.RegularExpressions;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Tells the rows of data from the title, the header and the units above them.</summary>
/// <param name="rows">The first rows of a file, without comments.</param>
internal sealed partial class HeaderFinder(List<Row> rows, ColumnKinds kinds)
{
    /// <summary>What pandas, R and readr call a column of row numbers.</summary>
    [GeneratedRegex(@"^(|Unnamed: \d+(\.\d+)?|level_\d+|\.\.\.\d+)$")]
    public static partial Regex IndexName { get; }

    /// <summary>What people call a column of labels.</summary>
    [GeneratedRegex(
        @"^(#|no\.|index|row|label|name|year|date|user|sample|(.*[ _.])?id|.*[a-z](?-i:Id|ID))$",
        RegexOptions.IgnoreCase)]
    public static partial Regex LabelName { get; }

    [GeneratedRegex(@"^((grand )?totals?|sum|summe|gesamt):?$", RegexOptions.IgnoreCase)]
    public static partial Regex TotalName { get; }

    /// <summary>Whether the first cells count up from 0 or 1.</summary>
    public static bool AreNumbered(IEnumerable<Row> rows) =>
        Enumerable.Range(0, 2).Any(from => rows.Index().All(row => row.Item[0] == $"{from + row.Index}"));

    /// <summary>R names the rows, and leaves the cell above those names out of the header.</summary>
    public static bool LacksCorner(Row header, List<Row> body, ColumnKinds kinds) =>
        header[0] != ""
        && body.TrueForAll(row => row.Cells.Length == header.Cells.Length + 1)
        && (!kinds.IsNumeric(0) || body.TrueForAll(row => row.StartsQuoted) || (body.Count > 2 && AreNumbered(body)));

    public (Row? Header, List<Row> Body) Split(bool? hasHeader)
    {
        // A row with even one number is data, so that a typing error in the first row is reported and not skipped as a
        // title.
        var first =
            Math.Max(0, rows.FindIndex(row => kinds.Numeric.All(column => Numbers.StandsForNumber(row[column]))));
        while (first > 0 && kinds.Numeric.Any(column => Numbers.StandsForNumber(rows[first - 1][column])))
            first--;
        while (first < rows.Count - 1 && !rows[first].Cells.Any(Numbers.StandsForNumber))
            first++;

        // Among group names, column names and units, the column names vary the most.
        var header = rows[..first].Where(NamesColumns).MaxBy(row => row.Cells.Distinct().Count(cell => cell != ""));
        if (header is not null && hasHeader == false)
            return (null, rows[rows.IndexOf(header)..]);
        if (header is not null)
            return (
                header,
                [.. rows.SkipWhile((row, index) => row.Number <= header.Number || index < first && MayBeUnits(row))]);
        var below = rows[(first + 1)..];
        return hasHeader ?? (below.Count > 0 && CornerMarksHeader(rows[first], below))
            ? (rows[first], below)
            : (null, rows[first..]);
    }

    private bool NamesColumns(Row row) =>
        row.Cells.Length > 1 && 2 * kinds.Numeric.Count(column => row[column] != "") >= kinds.Numeric.Length;

    // One word where a number belongs, in a row that is otherwise like the data, is a mistake to report.
    private bool MayBeUnits(Row row) => row[0] == "" || kinds.Numeric.Count(column => row[column] != "") > 1;

    /// <summary>The cell above the labels can show that a row of numbers is a header.</summary>
    private bool CornerMarksHeader(Row top, List<Row> below)
    {
        if (below[0][0] == "" || top.Cells.Distinct().Count() < top.Cells.Length)
            return false;
        if (IndexName.IsMatch(top[0]))
            return !kinds.IsNumeric(0)
                || top[0] != ""
                || (AreNumbered(below) && (below.Count > 2 || below[0][0] == "0"))
                || (top.Cells.Length > 2 && top.Cells.Skip(1).Index().All(name => name.Item == $"{name.Index}"));
        if (LabelName.IsMatch(top[0]))
            return top.Cells.Length > 3 && !below.Exists(row => LabelName.IsMatch(row[0]));
        return Numbers.IsNumber(top[0]) && (top.StartsQuoted || !kinds.IsNumeric(0)) && LacksCorner(top, below, kinds);
    }
}
