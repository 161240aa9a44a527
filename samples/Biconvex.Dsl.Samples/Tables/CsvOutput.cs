using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Biconvex.Dsl.Saving;
using CsvHelper;
using CsvHelper.Configuration;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Writes tables whose labels still join with the user's own, and which run no formula.</summary>
internal static partial class CsvOutput
{
    /// <summary>Writes an optional header, and rows that each hold some labels and then some numbers.</summary>
    public static void Write(
        string path, IEnumerable<string>? header, IEnumerable<(string[] Labels, double[] Values)> rows)
    {
        // Excel needs a byte-order mark to read accents; other programs do better without one.
        var isAscii = rows.SelectMany(row => row.Labels).Concat(header ?? []).All(label => Ascii.IsValid(label));
        WholeFile.Write(path, stream =>
        {
            using var text = new StreamWriter(stream, new UTF8Encoding(!isAscii), leaveOpen: true) { NewLine = "\r\n" };
            Write(text, header, rows);
        });
    }

    public static void Write(
        TextWriter text, IEnumerable<string>? header, IEnumerable<(string[] Labels, double[] Values)> rows)
    {
        var settings = new CsvConfiguration(CultureInfo.InvariantCulture) { NewLine = text.NewLine };
        using var csv = new CsvWriter(text, settings, leaveOpen: true);
        foreach (var (labels, values) in header is null ? rows : rows.Prepend(([.. header], [])))
        {
            foreach (var label in labels)
                csv.WriteField(Formula.IsMatch(label) ? $"'{label}" : label, shouldQuote: true);
            foreach (var value in values)
                csv.WriteField(value);
            csv.NextRecord();
        }
    }

    // Quotes do not stop a spreadsheet from running =1+1, but an apostrophe does. A number with a sign is no formula.
    [GeneratedRegex(@"^(?![-+]([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?\z)[-+=@－＋＝＠\t\r\n]")]
    private static partial Regex Formula { get; }
}
