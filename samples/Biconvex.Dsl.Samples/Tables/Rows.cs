using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Splits text into rows of cells.</summary>
internal static class Rows
{
    private const int RowsToDetectFrom = 200;

    // The comma and the space come last, because they also occur inside numbers.
    private static readonly string[] Separators = ["\t", ";", "|", "::", ",", " "];

    /// <summary>The separator that the file declares, or else the first that sets numbers apart in most rows.</summary>
    public static string DetectSeparator(string text)
    {
        if (DeclaredSeparator(text) is { } declared)
            return declared;
        var trials = Separators.Select(separator =>
        {
            var rows = Parse(text, separator, _ => { }).Take(RowsToDetectFrom);
            return (
                Separator: separator,
                Split: rows.Count(row => row.Cells.Length > 1 && row.Cells.Any(Numbers.IsNumber)));
        }).ToList();
        var most = trials.Max(trial => trial.Split);
        return most == 0 ? "," : trials.First(trial => 2 * trial.Split > most).Separator;
    }

    /// <summary>The rows that hold anything.</summary>
    public static List<Row> Split(string text, string separator) => [.. Parse(text, separator, RefuseOpenQuote)];

    private static IEnumerable<Row> Parse(string text, string separator, Action<IParser> onBadQuote)
    {
        var hasBadQuote = false;
        using var parser = new CsvParser(new StringReader(text), new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = separator == " " ? [] : [' '],
            BadDataFound = _ => hasBadQuote = true,
        });
        if (DeclaredSeparator(text) is not null)
            parser.Read();
        while (parser.Read())
        {
            hasBadQuote = false;
            var cells = parser.Record!.Select(Clean).Where(cell => separator != " " || cell != "").ToArray();
            if (hasBadQuote)
                onBadQuote(parser);
            var length = Array.FindLastIndex(cells, cell => cell != "") + 1;
            if (length > 0 && !cells[0].StartsWith("```", StringComparison.Ordinal))
                yield return new Row(parser.Row, cells[..length]);
        }
    }

    // A quote inside a cell, as in 12" pizza, does no harm. One that is left open swallows the rows below it.
    private static void RefuseOpenQuote(IParser parser)
    {
        if (parser.RawRecord.TrimEnd('\n').Contains('\n'))
            throw new InputException($"row {parser.Row} opens a quotation mark and does not close it.");
    }

    private static string? DeclaredSeparator(string text) =>
        text is ['s', 'e', 'p', '=', var separator, '\n', ..] ? $"{separator}" : null;

    // Text that looks alike must compare alike, whichever system typed its accents and spaces.
    private static string Clean(string cell) =>
        (Ascii.IsValid(cell)
            ? cell
            : cell.Replace('\u00A0', ' ').Replace("\uFEFF", "").Replace("\uFFFE", "").Normalize()).Trim().Trim('\0');
}
