using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis.CSharp;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>The literals that a term's methods take.</summary>
internal static class TermCode
{
    /// <summary>The source text, for messages.</summary>
    public static Code Source(Origin origin) => new(SymbolDisplay.FormatLiteral(origin.Text, quote: true), []);

    public static Code Flag(bool value) => new(value ? "true" : "false", []);

    public static Code Sign(bool isNegative) => new(isNegative ? "-1" : "1", []);
}
