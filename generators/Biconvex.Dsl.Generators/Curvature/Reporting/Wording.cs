using System.Globalization;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>The words that messages and summaries share.</summary>
internal static class Wording
{
    public static string Of(Property curvature) => curvature switch
    {
        Property.Affine => "affine",
        Property.Concave => "concave",
        _ => "convex",
    };

    public static string Of(Condition condition) => condition switch
    {
        Condition.Nonnegative => "nonnegative",
        Condition.Nonpositive => "nonpositive",
        Condition.PositiveSemidefinite => "positive semidefinite",
        _ => "negative semidefinite",
    };

    public static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    /// <summary>Source text that can stand as a factor: in brackets if it has an operator outside any.</summary>
    public static string Grouped(string text)
    {
        var depth = 0;
        foreach (var letter in text)
        {
            depth += letter is '(' or '[' ? 1 : letter is ')' or ']' ? -1 : 0;
            if (depth == 0 && letter == ' ')
                return $"({text})";
        }
        return text;
    }
}
