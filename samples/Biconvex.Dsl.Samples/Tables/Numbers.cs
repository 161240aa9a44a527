using System.Globalization;
using System.Text.RegularExpressions;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Reads a number with either decimal mark, and with or without marks between its thousands.</summary>
internal static partial class Numbers
{
    private static readonly NumberFormatInfo DecimalComma = new() { NumberDecimalSeparator = "," };

    public static bool IsNumber(string cell) =>
        (Read(cell, DecimalMark.Point) ?? Read(cell, DecimalMark.Comma)) is not null;

    /// <summary>Whether a cell is a number, or what programs write in place of one that they lack.</summary>
    public static bool StandsForNumber(string cell) => IsNumber(cell) || Missing.IsMatch(cell);

    /// <summary>The cell's value, or null unless it is a finite number.</summary>
    public static double? Read(string cell, DecimalMark mark)
    {
        var (format, grouped) = mark == DecimalMark.Point
            ? (NumberFormatInfo.InvariantInfo, GroupedWithPoint)
            : (DecimalComma, GroupedWithComma);
        cell = cell.Replace('\u2212', '-');
        if (double.TryParse(cell, NumberStyles.Float, format, out var value))
            return double.IsFinite(value) ? value : null;
        return grouped.Match(cell) is { Success: true } match
            ? Read(cell.Replace(match.Groups["mark"].Value, ""), mark)
            : null;
    }

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}(?<mark>[, '’\u202F])[0-9]{3}(\k<mark>[0-9]{3})*(\.[0-9]+)?$")]
    private static partial Regex GroupedWithPoint { get; }

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}(?<mark>[. '’\u202F])[0-9]{3}(\k<mark>[0-9]{3})*(,[0-9]+)?$")]
    private static partial Regex GroupedWithComma { get; }

    [GeneratedRegex(@"^(n/?a|nan|null|none|\?|[-+]?(inf|infinity|∞)|#[a-z/0]+[!?]|#n/a)$", RegexOptions.IgnoreCase)]
    private static partial Regex Missing { get; }
}
