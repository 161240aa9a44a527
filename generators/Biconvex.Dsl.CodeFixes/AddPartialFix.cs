using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.CodeFixes;

[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class AddPartialFix() : Fix("BCX001")
{
    protected override Edit? Plan(
        FixContext context, Diagnostic diagnostic, SyntaxNode node, SemanticModel semantics) =>
        node.FirstAncestorOrSelf<TypeDeclarationSyntax>() is { } type
            ? new($"Make {type.Identifier.Text} partial", context.Document, Insert(type.Keyword.SpanStart, "partial "))
            : null;
}
