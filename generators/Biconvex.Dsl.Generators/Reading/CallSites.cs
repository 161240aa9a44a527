using System.Collections.Immutable;
using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>The ways in which the meaning of a call depends on where it is written.</summary>
internal static class CallSites
{
    /// <summary>Whether C# leaves out this call of a <c>[Conditional]</c> method, with its arguments.</summary>
    public static bool IsOmitted(ISymbol? callee, SyntaxTree tree) => IsOmitted(callee, () => Defined(tree));

    /// <summary>The same for the generated file, which has the project's symbols and no <c>#define</c>.</summary>
    public static bool IsOmittedWherePasted(ISymbol? callee, SyntaxTree tree) =>
        IsOmitted(callee, () => tree.Options.PreprocessorSymbolNames);

    /// <summary>What the compiler passes for <c>[CallerMemberName]</c> and its kin, as C# for each parameter.</summary>
    public static IEnumerable<(IParameterSymbol Parameter, string Value)> CallerInfo(
        SyntaxNode call, SemanticModel semantics)
    {
        if (!ParametersOf(semantics.GetSymbolInfo(call).Symbol).Any(IsCallerInfo))
            return [];
        return
            from argument in semantics.GetOperation(call)?.ChildOperations.OfType<IArgumentOperation>() ?? []
            where argument.ArgumentKind == ArgumentKind.DefaultValue && IsCallerInfo(argument.Parameter!)
            let value = argument.Value.DescendantsAndSelf().Last().ConstantValue.Value
            select (argument.Parameter!, Spelling.Constant(value));
    }

    /// <summary>
    /// Whether the model's class sees a private or protected overload that the user's code does not, and that C# might
    /// prefer to the member.
    /// </summary>
    public static bool HasRival(ISymbol member, SyntaxNode use, SemanticModel semantics, ModelScope model)
    {
        var receiver = use switch
        {
            ElementAccessExpressionSyntax element => element.Expression,
            { Parent: MemberAccessExpressionSyntax access } => access.Expression,
            { Parent: MemberBindingExpressionSyntax } or ElementBindingExpressionSyntax =>
                use.FirstAncestorOrSelf<ConditionalAccessExpressionSyntax>(
                    chain => chain.WhenNotNull.Span.Contains(use.Span))?.Expression,
            _ => null,
        };
        var type = receiver is null ? member.ContainingType : semantics.GetTypeInfo(receiver).Type;
        return type.Lineage()
            .Where(level => model.Type.Nesting().Any(around => around.IsA(level)))
            .SelectMany(level => level.GetMembers(member.Name))
            .Any(other => MayTakeSameArguments(member, other)
                && model.CanReach(other)
                && !semantics.IsAccessible(use.SpanStart, other));
    }

    private static bool MayTakeSameArguments(ISymbol member, ISymbol other) =>
        ParametersOf(member).Length == ParametersOf(other).Length
        || ParametersOf(member).Concat(ParametersOf(other)).Any(each => each.IsOptional || each.IsParams);

    private static ImmutableArray<IParameterSymbol> ParametersOf(ISymbol? member) =>
        (member as IMethodSymbol)?.Parameters ?? (member as IPropertySymbol)?.Parameters ?? [];

    private static bool IsCallerInfo(IParameterSymbol parameter) => parameter.IsOptional
        && parameter.GetAttributes().Any(attribute =>
            attribute.AttributeClass.IsIn("System.Runtime.CompilerServices")
            && attribute.AttributeClass!.Name.StartsWith("Caller", StringComparison.Ordinal));

    private static bool IsOmitted(ISymbol? callee, Func<IEnumerable<string>> defined)
    {
        List<string?> conditions = [];
        for (var method = callee as IMethodSymbol; method is { ReturnsVoid: true }; method = method.OverriddenMethod)
            conditions.AddRange(
                from attribute in method.GetAttributes()
                where attribute.AttributeClass.Is("System.Diagnostics", "ConditionalAttribute")
                select attribute.ConstructorArguments.FirstOrDefault().Value as string);
        return conditions.Count > 0 && !defined().Any(conditions.Contains);
    }

    /// <summary>A file may define and undefine symbols only before its first token.</summary>
    private static HashSet<string> Defined(SyntaxTree tree)
    {
        HashSet<string> symbols = [.. tree.Options.PreprocessorSymbolNames];
        foreach (var directive in tree.GetRoot().GetLeadingTrivia().Select(trivia => trivia.GetStructure()))
        {
            if (directive is DefineDirectiveTriviaSyntax { IsActive: true } define)
                symbols.Add(define.Name.ValueText);
            else if (directive is UndefDirectiveTriviaSyntax { IsActive: true } undefine)
                symbols.Remove(undefine.Name.ValueText);
        }
        return symbols;
    }
}
