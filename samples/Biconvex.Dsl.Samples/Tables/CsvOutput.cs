using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using CsvHelper;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Writes tables that a spreadsheet opens as they were meant.</summary>
internal static partial class CsvOutput
{
    /// <summary>Writes an optional header, and rows that each hold some labels and then some numbers.</summary>
    public static void Write(
        string path, IEnumerable<string>? header, IEnumerable<(string[] Labels, double[] Values)> rows)
    {
        using var text = new StringWriter();
        using var csv = new CsvWriter(text, CultureInfo.InvariantCulture);
        foreach (var (labels, values) in header is null ? rows : rows.Prepend(([.. header], [])))
        {
            foreach (var label in labels)
                csv.WriteField(AsText(label), shouldQuote: true);
            foreach (var value in values)
                csv.WriteField(value);
            csv.NextRecord();
        }
        csv.Flush();

        // Excel needs a byte-order mark to read accents; other programs do better without one.
        var content = text.ToString();
        File.WriteAllText(path, content, new UTF8Encoding(encoderShouldEmitUTF8Identifier: !Ascii.IsValid(content)));
    }

    private static string AsText(string label) => MayBeConverted.IsMatch(label) ? $"'{label}" : label;

    // Quotes do not stop a spreadsheet from taking =1+1 for a formula, 007 for a number, or MARCH1 for a date. An
    // apostrophe does.
    [GeneratedRegex(
        @"^([^\p{L}'_]|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d)",
        RegexOptions.IgnoreCase)]
    private static partial Regex MayBeConverted { get; }
}
