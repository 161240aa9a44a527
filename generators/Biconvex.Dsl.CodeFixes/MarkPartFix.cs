using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.CodeFixes;

[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class AddPartFix() : MarkPartFix("Solve for the variables of {0}", settings: "");

[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class HoldPartFix() : MarkPartFix("Keep the variables of {0} as data", settings: "(Hold = true)");

/// <summary>Marks what holds another model. A parameter of the primary constructor gets a property to mark.</summary>
public abstract class MarkPartFix(string title, string settings) : Fix("BCX036")
{
    protected override Edit? Plan(FixContext context, Diagnostic diagnostic, SyntaxNode node, SemanticModel semantics)
    {
        var symbol = semantics.GetDeclaredSymbol(node, context.CancellationToken);
        var isImported = !semantics.LookupNamespacesAndTypes(node.SpanStart, name: "PartAttribute").IsEmpty;
        var attribute = $"[{(isImported ? "" : "Biconvex.Dsl.")}Part{settings}] ";
        Edit Inserting(int position, string text) => new(
            string.Format(System.Globalization.CultureInfo.InvariantCulture, title, symbol?.Name),
            context.Document,
            Insert(position, text));

        if (node is ParameterSyntax { Parent.Parent: RecordDeclarationSyntax })
            return Inserting(node.SpanStart, attribute.Insert(1, "property: "));
        if (node is ParameterSyntax { Parent.Parent: TypeDeclarationSyntax { Members: [var first, ..] } } parameter)
        {
            var name = parameter.Identifier.ValueText;
            var lineBreak = first.GetFirstToken().GetPreviousToken().TrailingTrivia.ToString();
            var indent = first.GetLeadingTrivia() is [.., var last] ? last : default;
            var property = $"private {parameter.Type} {char.ToUpperInvariant(name[0])}{name.Substring(1)}Part";
            return Inserting(
                first.FullSpan.Start, $"{indent}{attribute}{property} => {parameter.Identifier};{lineBreak}");
        }

        // A warning at an objective or a constraint has no one member to mark.
        var isModelled = symbol?.GetAttributes().Any(mark => mark.AttributeClass?.Name
            is "MinimizeAttribute" or "MaximizeAttribute" or "ConstraintAttribute");
        return isModelled is false && node.FirstAncestorOrSelf<MemberDeclarationSyntax>() is { } member
            ? Inserting(member.SpanStart, attribute)
            : null;
    }
}
