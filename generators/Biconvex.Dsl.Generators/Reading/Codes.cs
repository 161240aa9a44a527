using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Builds <see cref="Code"/> from code.</summary>
internal static class Codes
{
    public static readonly Code Zero = Literal("0");

    public static Code Literal(string text) => new(text, []);

    public static Code Name(string name) => new(name, [name]);

    /// <summary>Code that reads whatever its parts read.</summary>
    public static Code Of(string text, params IEnumerable<Code> parts) =>
        new(text, [.. parts.SelectMany(part => part.Reads).Distinct()]);

    public static bool IsSimple(this Code code) =>
        code.Text.All(letter => char.IsLetterOrDigit(letter) || letter is '_' or '.' or '@')
        && !code.Text.Contains("..");

    /// <summary>The text, safe to stand beside any operator.</summary>
    public static string Operand(this Code code) => code.IsSimple() ? code.Text : $"({code.Text})";

    public static Code Join(Code left, string sign, Code right) =>
        Of($"{left.Operand()} {sign} {right.Operand()}", left, right);

    public static Code Plus(Code left, Code right) =>
        left.Text == "0" ? right : right.Text == "0" ? left : Join(left, "+", right);

    public static Code Not(Code condition) => Of($"!{condition.Operand()}", condition);

    public static Code Member(Code target, string member) => Of($"{target.Operand()}.{member}", target);

    public static Code Item(Code list, Code index) => Of($"{list.Operand()}[{index.Text}]", list, index);

    public static Code Call(string method, params Code[] arguments) =>
        Of($"{method}({string.Join(", ", arguments.Select(argument => argument.Text))})", arguments);

    public static Code Cast(string type, Code code) => Of($"({type})({code.Text})", code);
}
