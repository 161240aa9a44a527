using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace Biconvex.Dsl.CodeFixes;

[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class UseEqualFix() : Fix("BCX013")
{
    protected override Edit? Plan(FixContext context, Diagnostic diagnostic, SyntaxNode node, SemanticModel semantics)
    {
        if (node is not BinaryExpressionSyntax { OperatorToken.Text: "==" } comparison
            || semantics.Compilation.GetTypeByMetadataName("Biconvex.Dsl.Atoms") is not { } atoms)
            return null;
        var visible = semantics.LookupSymbols(node.SpanStart, name: "Equal");
        var isImported = !visible.IsEmpty
            && visible.All(symbol => SymbolEqualityComparer.Default.Equals(symbol.ContainingType, atoms));
        var name = isImported ? "Equal" : atoms.ToMinimalDisplayString(semantics, node.SpanStart) + ".Equal";
        return new(
            "Compare entry by entry with Equal",
            context.Document,
            new TextChange(node.Span, $"{name}({comparison.Left}, {comparison.Right})"));
    }
}
