using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Abandons the reading of what cannot be translated faithfully.</summary>
internal sealed class RefusalException(DiagnosticDescriptor descriptor, SyntaxNode syntax, string message)
    : Exception(message)
{
    public DiagnosticDescriptor Descriptor => descriptor;

    public SyntaxNode Syntax => syntax;
}

/// <summary>Abandons the reading of code that has errors of its own, which the compiler reports.</summary>
internal sealed class BrokenCodeException : Exception;

internal static class Refusal
{
    /// <summary>The message goes on from the source of the offending expression.</summary>
    public static RefusalException Of(DiagnosticDescriptor descriptor, IOperation at, string rest) =>
        Of(descriptor, at.Syntax, rest);

    public static RefusalException Of(DiagnosticDescriptor descriptor, SyntaxNode at, string rest) =>
        new(descriptor, at, $"{Origins.TextOf(at)} {rest}");
}
