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

/// <summary>What keeps reading quick, and the recursion of every later stage shallow.</summary>
internal static class Limits
{
    /// <summary>Expressions and statements inside one another, through helpers.</summary>
    public const int Nesting = 256;

    /// <summary>Calls of helpers and lambdas that one member expands.</summary>
    public const int Expansions = 10_000;

    /// <summary>Expressions and statements of one member, once its helpers are expanded.</summary>
    public const int Operations = 200_000;

    /// <summary>Readings of one member, each of which finds more locals to depend on a variable.</summary>
    public const int Passes = 64;
}
