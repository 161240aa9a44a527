using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using static Microsoft.CodeAnalysis.CSharp.SyntaxFactory;

namespace Biconvex.Dsl.Mutation;

/// <summary>One small change. Its name holds no line number, so that it outlasts edits elsewhere in the file.</summary>
internal sealed record Mutant(string Name, int Line);

/// <summary>Routes one file's conditions, arithmetic, calls and claims through <see cref="Switches"/>.</summary>
internal sealed partial class Mutator(SemanticModel model, List<Mutant> mutants) : CSharpSyntaxRewriter
{
    private const string Switch = "global::Biconvex.Dsl.Mutation.Switches";
    private const int LongestQuote = 60;

    public override SyntaxNode? Visit(SyntaxNode? node)
    {
        if (node is AttributeListSyntax or PatternSyntax or CaseSwitchLabelSyntax or ParameterSyntax or NameEqualsSyntax
            or ThrowExpressionSyntax or ThrowStatementSyntax)
            return node;

        var isConstant = node is ExpressionSyntax value && model.GetConstantValue(value).HasValue;
        var visited = isConstant ? node : base.Visit(node);
        var mutated = (node, visited) switch
        {
            (ExpressionStatementSyntax { Expression: InvocationExpressionSyntax } call, _) when !Declares(call) =>
                ParseStatement($"{{ if (!{Switch}.IsOn({Add(call, "removed")})) {visited} }}"),
            (ExpressionSyntax original, ExpressionSyntax inner) when IsRead(original) =>
                Mutated(original, inner, isConstant) is { } text ? ParseExpression(text) : null,
            _ => (SyntaxNode?)null,
        };
        return mutated?.WithTriviaFrom(node!) ?? visited;
    }

    private string? Mutated(ExpressionSyntax original, ExpressionSyntax inner, bool isConstant)
    {
        var type = model.GetTypeInfo(original).Type;
        if (type?.SpecialType == SpecialType.System_Boolean && !isConstant && IsCondition(original))
            return Condition(original, inner);
        if (type?.SpecialType == SpecialType.System_Double && !isConstant)
            return Arithmetic(original, inner);

        // A claim that is granted is a step of the proof that is left out.
        var isStep = original is InvocationExpressionSyntax call
            ? call.Expression.GetLastToken().Text is not ("All" or "Any")
            : original.GetLastToken().Text == "False";
        return type?.Name == "Claim" && isStep && original is InvocationExpressionSyntax or NameSyntax
            or MemberAccessExpressionSyntax
            ? $"{Switch}.Replaced({Add(original, "granted")}, {inner}, Claim.True)"
            : null;
    }

    private string Condition(ExpressionSyntax original, ExpressionSyntax inner)
    {
        // A pattern that did not match assigns nothing, so such a test can only be made to fail.
        if (original is IsPatternExpressionSyntax test && Declares(test))
            return test.Pattern is UnaryPatternSyntax
                ? $"({inner} || {Switch}.IsOn({Add(original, "true")}))"
                : $"({inner} && !{Switch}.IsOn({Add(original, "false")}))";

        var first = Add(original, "false");
        Add(original, "true");
        return $"{Switch}.Truth({first}, {inner})";
    }

    private string? Arithmetic(ExpressionSyntax original, ExpressionSyntax inner)
    {
        if (inner is InvocationExpressionSyntax call
            && $"{call.Expression}" is "Math.Abs" or "Math.Max" or "Math.Min")
        {
            var name = call.Expression.GetLastToken().Text;
            var change = name switch { "Abs" => "signed", "Max" => "Min", _ => "Max" };
            return $"{Switch}.{name}({Add(original, change)}, {call.ArgumentList.Arguments})";
        }

        var (left, sign, right) = inner switch
        {
            BinaryExpressionSyntax binary => (binary.Left, binary.OperatorToken.Text, binary.Right),
            AssignmentExpressionSyntax update => (update.Left, update.OperatorToken.Text, update.Right),
            _ => (inner, "", inner),
        };
        return sign.TrimEnd('=') switch
        {
            "+" or "-" => $"{left} {sign} {Switch}.Negated({Add(original, "last term negated")}, {right})",
            "*" or "/" => $"{left} {sign} {Switch}.Inverted({Add(original, "last factor inverted")}, {right})",
            _ => null,
        };
    }

    /// <summary>
    /// Whether it is a whole value: not a member's name, the tail of a ?. or a place that is written.
    /// </summary>
    private static bool IsRead(ExpressionSyntax node) => node.Parent switch
    {
        MemberAccessExpressionSyntax access => access.Name != node,
        ConditionalAccessExpressionSyntax access => access.WhenNotNull != node,
        AssignmentExpressionSyntax assignment => assignment.Left != node,
        _ => true,
    };

    /// <summary>Whether it is one test, of those that ! and the logical operators join.</summary>
    private static bool IsCondition(ExpressionSyntax node) => !Joins(node)
        && (node is BinaryExpressionSyntax or IsPatternExpressionSyntax
            || Joins(node.Parent!) && node.Parent is ExpressionSyntax
            || node.Parent is IfStatementSyntax or WhileStatementSyntax or WhenClauseSyntax
            || node.Parent is ConditionalExpressionSyntax choice && choice.Condition == node);

    private static bool Joins(SyntaxNode node) => node.Kind() is SyntaxKind.LogicalAndExpression
        or SyntaxKind.LogicalOrExpression or SyntaxKind.LogicalNotExpression or SyntaxKind.ParenthesizedExpression;

    private static bool Declares(SyntaxNode node) =>
        node.DescendantNodes().OfType<SingleVariableDesignationSyntax>().Any();

    private int Add(SyntaxNode node, string change)
    {
        var member = node.FirstAncestorOrSelf<MemberDeclarationSyntax>()!;
        var quote = Spaces().Replace($"{node}", " ");
        if (quote.Length > LongestQuote)
            quote = $"{quote[..(LongestQuote / 2)]}…{quote[^(LongestQuote / 2)..]}";
        var file = Path.GetFileNameWithoutExtension(node.SyntaxTree.FilePath);
        var name = $"{file}.{model.GetDeclaredSymbol(member)?.Name.TrimStart('.')}: {quote} → {change}";
        while (mutants.Exists(other => other.Name == name))
            name += "′";
        mutants.Add(new(name, node.GetLocation().GetLineSpan().StartLinePosition.Line + 1));
        return mutants.Count - 1;
    }

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
