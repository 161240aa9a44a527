using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.CodeFixes;

[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class AllowEqualityFix() : Fix("BCX012")
{
    protected override Edit? Plan(
        FixContext context, Diagnostic diagnostic, SyntaxNode node, SemanticModel semantics) =>
        node is BinaryExpressionSyntax { OperatorToken: { Text: "<" or ">" } strict }
            ? new($"Use {strict.Text}=", context.Document, Insert(strict.Span.End, "="))
            : null;
}
