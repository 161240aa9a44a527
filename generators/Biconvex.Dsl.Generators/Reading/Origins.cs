using System.Text;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>The table of locations that <see cref="Origin.Id"/> indexes.</summary>
internal sealed class Origins
{
    private const int LongestText = 80;

    private readonly List<Location> _locations = [];
    private readonly Dictionary<SyntaxNode, Origin> _known = [];
    private readonly Dictionary<SyntaxNode, SyntaxNode> _callers = [];

    public Origin Of(IOperation operation) => Of(operation.Syntax);

    public Origin Of(SyntaxNode syntax) =>
        _known.TryGetValue(syntax, out var origin)
            ? origin
            : _known[syntax] = Add(syntax.GetLocation(), TextOf(syntax));

    /// <summary>A symbol from another assembly is shown at <paramref name="otherwise"/>.</summary>
    public Origin Of(ISymbol symbol, ISymbol otherwise) =>
        Add(symbol.Locations.FirstOrDefault(location => location.IsInSource) ?? otherwise.Locations[0], symbol.Name);

    public Origin Add(Location location, string text)
    {
        _locations.Add(location);
        return new(_locations.Count - 1, text);
    }

    /// <summary>Notes where a helper is first expanded.</summary>
    public void NoteCall(SyntaxNode body, SyntaxNode call)
    {
        if (!_callers.ContainsKey(body))
            _callers[body] = call;
    }

    /// <summary>
    /// The location itself if it is in the model's class; else the call there that leads to it, or else the class's
    /// name. An editor shows a diagnostic of a class as one types only if it lies in that class.
    /// </summary>
    public Location Within(INamedTypeSymbol model, Location location)
    {
        static bool Holds(SyntaxNode node, Location inner) =>
            node.SyntaxTree == inner.SourceTree && node.Span.Contains(inner.SourceSpan);

        for (var calls = 0; calls <= _callers.Count; calls++)
        {
            if (model.DeclaringSyntaxReferences.Any(part => Holds(part.GetSyntax(), location)))
                return location;
            var body = _callers.Keys.Where(body => Holds(body, location))
                .OrderByDescending(body => body.Span.Length)
                .FirstOrDefault();
            if (body is null)
                break;
            location = _callers[body].GetLocation();
        }
        return model.Locations[0];
    }

    public Location? Find(Origin origin) =>
        origin.Id >= 0 && origin.Id < _locations.Count ? _locations[origin.Id] : null;

    /// <summary>The line of each location, as the user's own <c>#line</c> directives have it.</summary>
    public EquatableArray<SourceLine?> Lines() =>
    [
        .. _locations.Select(location => location.GetMappedLineSpan() is { IsValid: true } span
            ? new SourceLine(span.Path, span.StartLinePosition.Line + 1)
            : null),
    ];

    public Finding Finding(RefusalException refusal) => new(refusal.Descriptor.Id, Of(refusal.Syntax), refusal.Message);

    /// <summary>The source on one line, without comments, shortened.</summary>
    public static string TextOf(SyntaxNode syntax)
    {
        var text = new StringBuilder();
        var end = syntax.SpanStart;
        foreach (var token in syntax.DescendantTokens())
        {
            if (token.SpanStart > end && token.Text != ".")
                text.Append(' ');
            text.Append(token.Text.Replace('\n', ' ').Replace("\r", ""));
            end = token.Span.End;
            if (text.Length > LongestText)
                return text.ToString(0, LongestText - (char.IsHighSurrogate(text[LongestText - 4]) ? 4 : 3)) + "...";
        }
        return text.ToString();
    }
}
