using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Splits lines into rows of cells.</summary>
internal static class Rows
{
    /// <summary>The separator is detected from so many lines, or fewer if they are long.</summary>
    private const int LinesToDetectFrom = 1000, LettersToDetectFrom = 1_000_000, FewestLines = 3;

    // The comma and the space come last, because they also occur inside numbers.
    private static readonly string[] Separators = ["\t", ";", "|", "::", ",", " "];

    /// <summary>The separator that the file declares, or else the first that sets numbers apart in most rows.</summary>
    public static string DetectSeparator(Lookahead<string> lines, int skip)
    {
        long letters = 0;
        var head = lines.Peek(seen => seen.Count > skip
            && (seen.Count - skip >= LinesToDetectFrom
                || ((letters += seen[^1].Length) > LettersToDetectFrom && seen.Count - skip >= FewestLines)));
        if (head is [var first, ..] && DeclaredSeparator(first) is { } declared)
            return declared != "\""
                ? declared
                : throw new InputException("row 1 declares a quotation mark as the separator.");

        // Comments are prose, with separators of their own, so they count only if there is nothing else.
        var trials = Separators.Select(separator => Parse(head.Skip(skip), separator, isTrial: true)
                .Where(row => row.Cells.Length > 1 && row.Cells.Any(Numbers.IsNumber))
                .Select(Comments.IsMarked)
                .ToList())
            .ToList();
        var countsMarked = !trials.Exists(rows => rows.Contains(false));
        var counts = trials.ConvertAll(rows => rows.Count(isMarked => countsMarked || !isMarked));
        return counts.Max() is > 0 and var most ? Separators[counts.FindIndex(count => 2 * count > most)] : ",";
    }

    /// <summary>The rows that hold anything.</summary>
    public static IEnumerable<Row> Split(IEnumerable<string> lines, string separator) =>
        Parse(lines, separator, isTrial: false);

    private static IEnumerable<Row> Parse(IEnumerable<string> lines, string separator, bool isTrial)
    {
        var hasBadQuote = false;
        using var reader = new LineReader(lines.GetEnumerator());
        using var parser = new CsvParser(reader, new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = separator == " " ? [] : [' '],
            BadDataFound = _ => hasBadQuote = true,
        });
        for (; parser.Read(); reader.BeginRow())
        {
            hasBadQuote = false;
            var cells = new string[parser.Count];
            for (var column = 0; column < cells.Length; column++)
                cells[column] = Clean(parser[column]);
            if (separator == " ")
                cells = Array.FindAll(cells, cell => cell != "");

            // A quote inside a cell, as in 12" pizza, does no harm. One that is left open swallows the rows below it.
            if (!isTrial && (reader.IsCutOff || (hasBadQuote && parser.RawRecord.TrimEnd('\n').Contains('\n'))))
                throw new InputException($"row {parser.Row} opens a quotation mark and does not close it.");
            var length = Array.FindLastIndex(cells, cell => cell != "") + 1;
            if (length == 0
                || cells[0].StartsWith("```", StringComparison.Ordinal)
                || (parser.Row == 1 && DeclaredSeparator(reader.FirstLine) is not null))
                continue;
            yield return new Row(parser.Row, length < cells.Length ? cells[..length] : cells)
            {
                FullLength = cells.Length,
                StartsQuoted = reader.FirstLine.AsSpan().TrimStart(' ') is ['"', ..],
            };
        }
    }

    private static string? DeclaredSeparator(string line) =>
        line is ['s', 'e', 'p', '=', var separator] ? $"{separator}" : null;

    private static string Clean(string cell) =>
        (Ascii.IsValid(cell) ? cell : cell.Replace("\uFEFF", "").Replace("\uFFFE", "")).Trim().Trim('\0');

    /// <summary>
    /// Gives the parser one line at a time, and ends the text where a row of many lines grows too long.
    /// </summary>
    private sealed class LineReader(IEnumerator<string> lines) : TextReader
    {
        private string line = "";
        private int position = 1, rowLength;

        /// <summary>That of the present row.</summary>
        public string FirstLine { get; private set; } = "";

        public bool IsCutOff => rowLength > 2 * Limits.LineLength;

        public void BeginRow() => rowLength = 0;

        public override int Read(char[] buffer, int index, int count)
        {
            if (position > line.Length)
            {
                if (IsCutOff || !lines.MoveNext())
                    return 0;
                line = lines.Current;
                position = 0;
                FirstLine = rowLength == 0 ? line : FirstLine;
                rowLength += line.Length + 1;
            }
            var length = Math.Min(count, line.Length - position);
            line.CopyTo(position, buffer, index, length);
            if (length < count)
                buffer[index + length++] = '\n';
            position += length;
            return length;
        }
    }
}
