using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis.CSharp;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>The runtime's terms, and the literals that their methods take.</summary>
internal static class TermCode
{
    public const string MatrixFit = "MatrixFitTerm", EntryFit = "EntryFitTerm", Distance = "DistanceTerm";

    /// <summary>The source text, for messages.</summary>
    public static Code Source(Origin origin) => new(SymbolDisplay.FormatLiteral(origin.Text, quote: true), []);

    public static Code Flag(bool value) => new(value ? "true" : "false", []);

    public static Code Sign(bool isNegative) => new(isNegative ? "-1" : "1", []);
}
