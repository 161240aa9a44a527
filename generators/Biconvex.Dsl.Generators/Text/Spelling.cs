using System.Globalization;
using System.Text;
using Microsoft.CodeAnalysis.CSharp;

namespace Biconvex.Dsl.Generators.Text;

/// <summary>How values and names are written in generated code, whatever the culture.</summary>
internal static class Spelling
{
    public const string Optimized = $"[{Services}.MethodImpl({Services}.MethodImplOptions.AggressiveOptimization)]";

    private const string Services = "Sys::Runtime.CompilerServices";

    public const string Inlined = $"[{Services}.MethodImpl({Services}.MethodImplOptions.AggressiveInlining)]";

    public static string Number(double value)
    {
        if (double.IsInfinity(value) || double.IsNaN(value))
            return value > 0 ? "double.PositiveInfinity" : value < 0 ? "double.NegativeInfinity" : "double.NaN";

        // "R" does not always round-trip on the .NET Framework, where Visual Studio runs the generator.
        var digits = value.ToString("G15", CultureInfo.InvariantCulture);
        if (!double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out var parsed)
            || parsed != value)
            digits = value.ToString("G17", CultureInfo.InvariantCulture);
        if (digits.IndexOfAny(['.', 'E']) < 0)
            digits += ".0";
        return digits[0] == '-' ? $"({digits})" : digits;
    }

    /// <summary>Any constant of C#, to be cast to its type.</summary>
    public static string Constant(object? value) => value switch
    {
        null => "default",
        double or float => Number(Convert.ToDouble(value, CultureInfo.InvariantCulture)),
        _ => SymbolDisplay.FormatPrimitive(value, quoteStrings: true, useHexadecimalNumbers: false)
            + (value is decimal ? "m" : ""),
    };

    public static string Sign(bool isPositive) => isPositive ? "1" : "-1";

    public static string Bool(bool value) => value ? "true" : "false";

    public static string Mask(ulong blocks) => blocks < 256 ? "0b" + Convert.ToString((int)blocks, 2) : $"0x{blocks:X}";

    public static string Quoted(string text)
    {
        var quoted = new StringBuilder("\"");
        foreach (var letter in OneLine(text))
            quoted.Append(letter is '"' or '\\' ? "\\" : "").Append(letter);
        return quoted.Append('"').ToString();
    }

    public static string OneLine(string text) =>
        new([.. text.Select(letter => char.IsControl(letter) || letter is '\u2028' or '\u2029' ? ' ' : letter)]);

    public static string Xml(string text) =>
        OneLine(text).Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;");

    public static bool IsIdentifier(string code) => SyntaxFacts.IsValidIdentifier(code.TrimStart('@'));

    /// <summary>A capitalised identifier as the name of a local: <c>Stars</c> gives <c>stars</c>.</summary>
    public static string Local(string name)
    {
        var local = char.ToLowerInvariant(name[0]) + name.Substring(1);
        var isKeyword = SyntaxFacts.GetKeywordKind(local) != SyntaxKind.None
            || SyntaxFacts.GetContextualKeywordKind(local) != SyntaxKind.None;
        return isKeyword ? "the" + name : local;
    }

    /// <summary>
    /// A capitalised identifier, and so no keyword, after the last name before any bracket: <c>rating.Stars</c> gives
    /// <c>Stars</c>.
    /// </summary>
    public static string NameAfter(string source)
    {
        var head = source.TrimStart('(', '-', '@', '_')
            .TakeWhile(letter => char.IsLetterOrDigit(letter) || letter is '_' or '.')
            .ToArray();
        var words = new string(head).Split('.').Last().Split(['_'], StringSplitOptions.RemoveEmptyEntries);
        var name = string.Concat(words.Select(word => char.ToUpperInvariant(word[0]) + word.Substring(1)));
        return name.Length > 0 && char.IsLetter(name[0]) ? name : "Value";
    }
}
