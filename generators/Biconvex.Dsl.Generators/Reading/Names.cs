using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Hands out the names of one member's locals.</summary>
internal sealed class Names(IEnumerable<string> reserved)
{
    private readonly NameScope _scope = new([.. reserved]);

    public string Claim(string hint)
    {
        var stem = hint.Trim('_').Length == 0 || !SyntaxFacts.IsValidIdentifier(hint) ? "item"
            : hint.StartsWith("bcx", StringComparison.OrdinalIgnoreCase)
                || SyntaxFacts.GetContextualKeywordKind(hint) != SyntaxKind.None
                || hint == "nameof" ? "the" + char.ToUpperInvariant(hint[0]) + hint.Substring(1)
            : hint;
        return Types.Escape(_scope.Claim(stem));
    }

    /// <summary>A name for what a method or a property returns.</summary>
    public static string After(ISymbol member)
    {
        var name = (member is IMethodSymbol { AssociatedSymbol: { } property } ? property : member).Name.TrimStart('_');
        return name.Length == 0 ? "result" : char.ToLowerInvariant(name[0]) + name.Substring(1);
    }

    /// <summary>The name of a lambda's first parameter.</summary>
    public static string Item(Value function, string otherwise) =>
        function is Function { Target: IAnonymousFunctionOperation { Symbol.Parameters: [var first, ..] } }
            ? first.Name
            : otherwise;
}
