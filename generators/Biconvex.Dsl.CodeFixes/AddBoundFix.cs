using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace Biconvex.Dsl.CodeFixes;

/// <summary>Gives a variable the bound of zero that the diagnostic's properties name.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class AddBoundFix() : Fix("BCX032")
{
    /// <summary>A bound changes the problem, so each is the user's own decision.</summary>
    public override FixAllProvider? GetFixAllProvider() => null;

    protected override Edit? Plan(FixContext context, Diagnostic diagnostic, SyntaxNode node, SemanticModel semantics)
    {
        if (diagnostic.Properties.GetValueOrDefault("Model") is not { } model
            || diagnostic.Properties.GetValueOrDefault("Variable") is not { } name
            || diagnostic.Properties.GetValueOrDefault("Bound") is not { } bound
            || FindVariable(semantics, node, model, name, context.CancellationToken) is not { } variable
            || AttributeOf(variable)?.ApplicationSyntaxReference?.GetSyntax(context.CancellationToken)
                is not AttributeSyntax attribute
            || context.Document.Project.Solution.GetDocument(attribute.SyntaxTree) is not { } document)
            return null;
        var change = WithBound(attribute, bound);
        if (attribute.Parent?.Parent is FieldDeclarationSyntax { Declaration.Variables.Count: > 1 } field)
            change = Split(field, name, change, attribute.SyntaxTree.GetText(context.CancellationToken));
        return new($"Declare {bound} = 0 on {name}", document, change);
    }

    /// <summary>
    /// The expression is in the model or one of its bases, or else in a helper elsewhere; then the model's name must be
    /// unique.
    /// </summary>
    private static ISymbol? FindVariable(
        SemanticModel semantics, SyntaxNode node, string model, string name, CancellationToken cancellationToken)
    {
        var enclosing = node.Ancestors()
            .OfType<TypeDeclarationSyntax>()
            .Select(type => semantics.GetDeclaredSymbol(type, cancellationToken))
            .OfType<INamedTypeSymbol>();
        var named = semantics.Compilation.GetSymbolsWithName(model, SymbolFilter.Type, cancellationToken)
            .OfType<INamedTypeSymbol>()
            .ToList();
        var host = enclosing.FirstOrDefault(type => type.Name == model) ?? (named.Count == 1 ? named[0] : null);
        for (; host is not null; host = host.BaseType)
        {
            if (host.GetMembers(name).FirstOrDefault(member => AttributeOf(member) is not null) is { } variable)
                return variable;
        }
        return null;
    }

    private static AttributeData? AttributeOf(ISymbol member) =>
        member.GetAttributes()
            .FirstOrDefault(
                attribute => attribute.AttributeClass?.ToDisplayString() == "Biconvex.Dsl.VariableAttribute");

    private static TextChange WithBound(AttributeSyntax attribute, string bound)
    {
        if (attribute.ArgumentList is not { } list)
            return Insert(attribute.Span.End, $"({bound} = 0)");
        if (list.Arguments.FirstOrDefault(argument => argument.NameEquals?.Name.Identifier.ValueText == bound)
            is { } old)
            return new(old.Expression.Span, "0");
        return list.Arguments.Count == 0
            ? Insert(list.OpenParenToken.Span.End, $"{bound} = 0")
            : Insert(list.Arguments.Span.End, $", {bound} = 0");
    }

    /// <summary>
    /// Fields declared together share their attribute, so the one gets a declaration of its own. The order stays, since
    /// blocks are inferred by it.
    /// </summary>
    private static TextChange Split(FieldDeclarationSyntax field, string name, TextChange bound, SourceText text)
    {
        var fields = field.Declaration.Variables;
        var index = fields.IndexOf(variable => variable.Identifier.ValueText == name);
        var head = text.ToString(TextSpan.FromBounds(field.SpanStart, field.Declaration.Type.Span.End));
        var boundHead = head.Remove(bound.Span.Start - field.SpanStart, bound.Span.Length)
            .Insert(bound.Span.Start - field.SpanStart, bound.NewText);
        (string Head, IEnumerable<VariableDeclaratorSyntax> Fields)[] parts =
            [(head, fields.Take(index)), (boundHead, [fields[index]]), (head, fields.Skip(index + 1))];

        var line = text.Lines.GetLineFromPosition(field.SpanStart);
        var lineBreak = line.End < line.EndIncludingLineBreak
            ? text.ToString(TextSpan.FromBounds(line.End, line.EndIncludingLineBreak))
            : " ";
        var indent = string.Concat(line.ToString().TakeWhile(char.IsWhiteSpace));
        return new(
            field.Span,
            string.Join(
                lineBreak + indent,
                parts.Where(part => part.Fields.Any())
                    .Select(part => $"{part.Head} {string.Join(", ", part.Fields)};")));
    }
}
