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

    /// <summary>Whether a cell is empty, or says that its number is not known.</summary>
    public static bool IsGap(string cell) => cell == "" || (!char.IsAsciiDigit(cell[0]) && Gap.IsMatch(cell));

    /// <summary>The cell's value, or null unless it is a whole number. NumPy writes an index as 1.000e+00.</summary>
    public static double? Whole(string cell) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        && double.IsInteger(value)
            ? value
            : null;

    /// <summary>The cell's value, or null unless it is a finite number.</summary>
    public static double? Read(string cell, DecimalMark mark)
    {
        var (format, grouped) = mark == DecimalMark.Point
            ? (NumberFormatInfo.InvariantInfo, GroupedWithPoint)
            : (DecimalComma, GroupedWithComma);
        cell = cell.Replace('\u2212', '-').Replace('\u00A0', ' ');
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

    [GeneratedRegex(@"^(#?n/?a|<na>|nan|null|none|[-?.])$", RegexOptions.IgnoreCase)]
    private static partial Regex Gap { get; }

    [GeneratedRegex(
        @"^(n/?a|<na>|nan|null|none|\?|[-+]?(inf|infinity|∞)|#[a-z/0]+[!?]|#n/a)$", RegexOptions.IgnoreCase)]
    private static partial Regex Missing { get; }
}
