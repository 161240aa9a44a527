using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Where a helper is pasted, <c>this</c> may be of a derived class, and a type parameter is its argument. C# would then
/// choose other members, overloads and operators. This keeps those that it chose for the user.
/// </summary>
internal sealed class StaticTypes(ModelScope model, Frame frame, Qualifier qualifier)
{
    /// <summary>The type that an expression must be cast to; null if it needs no cast.</summary>
    public string? CastFor(ExpressionSyntax expression, SemanticModel semantics)
    {
        var self = expression switch
        {
            ThisExpressionSyntax => frame.This,
            IdentifierNameSyntax when SymbolOf(expression, semantics) is { } symbol =>
                frame.Find(symbol)?.Value is DataValue { IsModel: true } alias ? alias : null,
            _ => null,
        };
        if (self is null && frame.TypeArguments.Count == 0 || SymbolOf(expression, semantics) is ITypeSymbol)
            return null;
        var types = semantics.GetTypeInfo(expression, model.Cancellation);
        var pasted = self?.Type ?? frame.Resolve(types.Type, model.Compilation);
        if (Types.Same(pasted, types.Type))
            return null;
        var parent = expression.Parent;
        if (parent is MemberAccessExpressionSyntax or ElementAccessExpressionSyntax
            && SymbolOf(parent, semantics) is { } member
            && member is not (IMethodSymbol { IsExtensionMethod: true } or { ContainingType.IsExtension: true }))
            return qualifier.IsOutOfReach(member, pasted) ? null : HolderOf(member, types.Type, pasted, parent);
        if (parent is ConditionalAccessExpressionSyntax chain && chain.Expression == expression)
            return ReceiverOf(chain, types.Type, pasted!, semantics);

        // Only of a type parameter does C# allow a test that its argument could never pass, or never fail.
        if (types.Type is ITypeParameterSymbol && IsTested(expression))
            return "object";
        if (parent is BinaryExpressionSyntax { OperatorToken.Text: "??" } choice && choice.Left == expression
            && CannotBeNull(pasted!))
            return qualifier.Type(pasted!, expression) + "?";
        if (self is null && parent is not (ArgumentSyntax or BinaryExpressionSyntax or MemberAccessExpressionSyntax))
            return null;
        var wanted = frame.Resolve(types.ConvertedType, model.Compilation);
        return !Types.Same(wanted, pasted) && model.CanName(wanted) ? wanted!.Qualified() : null;
    }

    /// <summary>
    /// The type arguments that a call in a generic helper infers. Spelled out, they keep it from a closer overload.
    /// </summary>
    public string InferredArguments(ISymbol? callee)
    {
        var written = (callee as IMethodSymbol)?.TypeArguments ?? [];
        var pasted = written.Select(type => frame.Resolve(type, model.Compilation)!).ToList();
        return pasted.SequenceEqual(written, SymbolEqualityComparer.Default) || !pasted.TrueForAll(model.CanName)
            ? ""
            : $"<{string.Join(", ", pasted.Select(Types.Qualified))}>";
    }

    /// <summary>
    /// What a receiver must be cast to if, where it is pasted, its type hides the member or implements it explicitly.
    /// </summary>
    public string? HolderOf(ISymbol member, ITypeSymbol? written, ITypeSymbol? pasted, SyntaxNode at)
    {
        // A cast would copy a struct, so one that has the member by name is left alone.
        var isHidden = member.ContainingType.TypeKind == TypeKind.Interface
            ? !Types.Same(written?.OriginalDefinition, pasted?.OriginalDefinition)
                && (pasted is not { IsValueType: true } || pasted.GetMembers(member.Name).IsEmpty)
            : pasted.Namesakes(member.Name, written is ITypeParameterSymbol ? member.ContainingType : written).Any();
        return !isHidden ? null
            : model.CanReach(member, member.ContainingType) ? qualifier.Type(member.ContainingType, at)
            : throw Qualifier.Unreachable(at);
    }

    private static bool CannotBeNull(ITypeSymbol type) =>
        type is { IsValueType: true, OriginalDefinition.SpecialType: not SpecialType.System_Nullable_T };

    private static bool IsTested(ExpressionSyntax value) =>
        value.Parent is IsPatternExpressionSyntax or SwitchExpressionSyntax or SwitchStatementSyntax
        || value.Parent is BinaryExpressionSyntax { OperatorToken.Text: "is" or "as" };

    /// <summary>What the value before a <c>?.</c> must be cast to. A struct must become an object.</summary>
    private string? ReceiverOf(
        ConditionalAccessExpressionSyntax chain, ITypeSymbol? written, ITypeSymbol pasted, SemanticModel semantics)
    {
        var first = chain.WhenNotNull.GetFirstToken().Parent!.FirstAncestorOrSelf<ExpressionSyntax>()!;
        var member = SymbolOf(first, semantics);
        if (member is null or IMethodSymbol { IsExtensionMethod: true } or { ContainingType.IsExtension: true })
            return CannotBeNull(pasted) ? qualifier.Type(pasted, chain) + "?" : null;
        return CannotBeNull(pasted)
            ? qualifier.Type(member.ContainingType, chain)
            : HolderOf(member, written, pasted, chain);
    }

    private ISymbol? SymbolOf(SyntaxNode node, SemanticModel semantics) =>
        semantics.GetSymbolInfo(node, model.Cancellation).Symbol;
}
