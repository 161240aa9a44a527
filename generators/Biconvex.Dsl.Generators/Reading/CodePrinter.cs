using System.Text;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Writes the user's data code on one line, so that it means the same in the generated file: names are qualified,
/// locals renamed and type arguments put in. It keeps its own stack, since data may be of any depth.
/// </summary>
/// <param name="model">The model whose class the code is pasted into.</param>
/// <param name="frame">What the names stand for. Locals that the code declares are added to it.</param>
/// <param name="names">The source of new names.</param>
/// <param name="holes">Parts that have been read already, and the code that stands for each.</param>
internal sealed class CodePrinter(
    ModelScope model, Frame frame, Names names, IReadOnlyDictionary<SyntaxNode, Code>? holes)
{
    private readonly StringBuilder _text = new();
    private readonly Stack<object> _pending = new();
    private readonly Qualifier _qualifier = new(model, frame, names);
    private SemanticModel _semantics = null!;

    public string Print(SyntaxNode root)
    {
        _semantics = model.Sources.ModelOf(root.SyntaxTree);
        Push(Parts(root));
        while (_pending.Count > 0)
        {
            switch (_pending.Pop())
            {
                case SyntaxNode node:
                    Push([Gap(node.HasLeadingTrivia), .. Inner(node), Gap(node.HasTrailingTrivia)]);
                    break;
                case SyntaxToken token:
                    Push([Gap(token.HasLeadingTrivia), new StringBuilder(Spell(token)), Gap(token.HasTrailingTrivia)]);
                    break;
                case " " when _text.Length == 0 || _text[_text.Length - 1] == ' ':
                    break;
                case var text:
                    _text.Append(text);
                    break;
            }
        }
        return _text.ToString().Trim();
    }

    private static string Gap(bool hasTrivia) => hasTrivia ? " " : "";

    private void Push(object[] parts)
    {
        for (var i = parts.Length - 1; i >= 0; i--)
            _pending.Push(parts[i]);
    }

    private static object[] Children(SyntaxNode node) =>
        [.. node.ChildNodesAndTokens().Select(child => child.AsNode() ?? (object)child.AsToken())];

    private static IEnumerable<object> WithoutLast(object[] parts) => parts.Take(parts.Length - 1);

    /// <summary>A node within the root, whose surroundings must go on meaning what they do.</summary>
    private object[] Inner(SyntaxNode node)
    {
        var parts = holes is not null && holes.TryGetValue(node, out var hole) ? [hole.Operand()] : Parts(node);
        var type = node is ExpressionSyntax value && !IsMemberName(node)
            ? _qualifier.StaticTypes.CastFor(value, _semantics)
            : null;
        return type is null ? parts : [$"(({type})(", .. parts, "))"];
    }

    private object[] Parts(SyntaxNode node) => node switch
    {
        IdentifierNameSyntax { IsVar: true } when SymbolOf(node) is null or ITypeSymbol { Name: not "var" } => ["var"],
        NameSyntax or MemberAccessExpressionSyntax
            when !IsMemberName(node)
                && SymbolOf(node) is ITypeSymbol type
                && node is not IdentifierNameSyntax { Identifier.Text: "dynamic" } =>
            [type is INamedTypeSymbol { IsTupleType: true } tuple && node.Parent is ObjectCreationExpressionSyntax
                ? $"global::System.ValueTuple{TypeList(tuple.TypeArguments, node)}"
                : _qualifier.Type(type, node)],
        SimpleNameSyntax name => Name(name),
        MemberAccessExpressionSyntax access
            when SymbolOf(access.Expression) is ITypeParameterSymbol
                && _qualifier.GenericConstant(access, _semantics) is { } constant => [constant],
        MemberAccessExpressionSyntax access
            when SymbolOf(access) is IPropertySymbol { ContainingType.IsExtension: true, GetMethod: { } getter }
                && !IsConditional(access)
                && !IsMemberName(access.Expression)
                && !ModelScope.IsWritten(access) => Extension(getter, access, []),
        MemberAccessExpressionSyntax access when IsOutOfReach(access) => Hidden(access, SymbolOf(access)!, []),
        ThisExpressionSyntax => [frame.This!.Code.Operand()],
        BaseExpressionSyntax => [_qualifier.Base(node)],
        FieldExpressionSyntax => throw Qualifier.Unreachable(node),
        ExpressionStatementSyntax { Expression: InvocationExpressionSyntax call }
            when CallSites.IsOmitted(SymbolOf(call), call.SyntaxTree) => ["{ }"],
        InvocationExpressionSyntax call => Call(call),
        BaseArgumentListSyntax list when CallerInfo(list.Parent!) is [_, ..] added =>
            [.. WithoutLast(Children(list)), .. added.Skip(list.Arguments.Count > 0 ? 0 : 1), list.GetLastToken()],
        ObjectCreationExpressionSyntax { ArgumentList: null } creation when CallerInfo(creation) is [_, ..] added =>
            [.. WithoutLast(Plain(creation)), "(", .. added.Skip(1), ")", creation.Initializer!],
        InterpolationSyntax hole =>
            [.. Children(hole).SelectMany(part => part == hole.Expression ? ["(", part, ")"] : new[] { part })],
        AnonymousObjectMemberDeclaratorSyntax { NameEquals: null, Expression: IdentifierNameSyntax name } =>
            [$"{name.Identifier.Text} = ", name],
        ArgumentSyntax { NameColon: null, Expression: IdentifierNameSyntax name, Parent: TupleExpressionSyntax tuple }
            when InfersName(tuple, name) => [$"{name.Identifier.Text}: ", name],
        AttributeListSyntax => [],
        _ => Plain(node),
    };

    /// <summary>Notes the extension members that the node uses without naming them.</summary>
    private object[] Plain(SyntaxNode node)
    {
        foreach (var used in ImplicitMembers(node))
        {
            _qualifier.Import(used);
            if (used is not (IMethodSymbol { MethodKind: MethodKind.Constructor } or IPropertySymbol))
                continue;
            if (!model.Accessors.IsInReach(used, through: null))
                throw Qualifier.Unreachable(node);
            RefuseRivals(used, node);
        }
        return Children(node);
    }

    private IEnumerable<ISymbol?> ImplicitMembers(SyntaxNode node) => node switch
    {
        BinaryExpressionSyntax or PrefixUnaryExpressionSyntax or PostfixUnaryExpressionSyntax
            or BaseObjectCreationExpressionSyntax or SelectOrGroupClauseSyntax or OrderingSyntax
            or ElementAccessExpressionSyntax or ElementBindingExpressionSyntax =>
            [SymbolOf(node)],
        AssignmentExpressionSyntax assignment => [SymbolOf(node), _semantics.GetDeconstructionInfo(assignment).Method],
        QueryClauseSyntax clause =>
            [
                _semantics.GetQueryClauseInfo(clause).OperationInfo.Symbol,
                _semantics.GetQueryClauseInfo(clause).CastInfo.Symbol,
            ],
        CommonForEachStatementSyntax loop => [_semantics.GetForEachStatementInfo(loop).GetEnumeratorMethod],
        InitializerExpressionSyntax list when list.IsKind(SyntaxKind.CollectionInitializerExpression) =>
            list.Expressions.Select(item => _semantics.GetCollectionInitializerSymbolInfo(item).Symbol),
        _ => [],
    };

    private void RefuseRivals(ISymbol member, SyntaxNode use)
    {
        if (CallSites.HasRival(member, use, _semantics, model))
            throw Refusal.Of(
                Catalogue.Unreachable,
                use,
                "might mean a private or protected overload in the model's class, into which helpers that touch a "
                + "variable are expanded; rename one of the two");
    }

    /// <summary>The arguments that tell of the call's place, spelled out, each after a comma.</summary>
    private object[] CallerInfo(SyntaxNode call) =>
    [
        .. CallSites.CallerInfo(call, _semantics)
            .SelectMany(given => new[] { ", ", $"{_qualifier.Parameter(given.Parameter)}: {given.Value}" }),
    ];

    /// <summary>The arguments of a call, each after a comma.</summary>
    private object[] Arguments(InvocationExpressionSyntax call) =>
        [.. call.ArgumentList.Arguments.SelectMany(argument => new object[] { ", ", argument }), .. CallerInfo(call)];

    /// <summary>An extension method becomes a static call, which means the same whatever the usings.</summary>
    private object[] Call(InvocationExpressionSyntax call)
    {
        if (call.Expression is IdentifierNameSyntax { Identifier.Text: "nameof" }
            && _semantics.GetConstantValue(call).Value is string name)
            return [SymbolDisplay.FormatLiteral(name, quote: true)];
        var hidden = IsOutOfReach(call.Expression) ? SymbolOf(call.Expression) as IMethodSymbol : null;
        var isDropped = hidden is null && CallSites.IsOmittedWherePasted(SymbolOf(call), call.SyntaxTree);
        if (isDropped != CallSites.IsOmitted(SymbolOf(call), call.SyntaxTree))
            throw Refusal.Of(
                Catalogue.Untranslatable,
                call,
                "is a conditional call, which would not be so where the generated code repeats it; "
                + "define its symbol for the whole project, or use #if");
        if (call.Expression is MemberAccessExpressionSyntax extended
            && SymbolOf(call) is IMethodSymbol { ContainingType.IsExtension: true } member
            && !IsConditional(extended))
            return Extension(member, extended, Arguments(call));
        if (hidden is not null)
            return Hidden(call.Expression, hidden, Arguments(call));
        if (call.Expression is not MemberAccessExpressionSyntax access
            || SymbolOf(call) is not IMethodSymbol { ReducedFrom: { } method }
            || IsConditional(access))
            return Children(call);
        if (!model.CanReach(method))
            throw Qualifier.Unreachable(access.Name);
        return
        [
            $"{method.ContainingType.Qualified()}.{access.Name.Identifier.Text}",
            TypeArguments(access.Name, SymbolOf(call)),
            method.Parameters[0].RefKind == RefKind.Ref ? "(ref " : "(",
            access.Expression,
            .. Arguments(call),
            ")",
        ];
    }

    /// <summary>A member of an extension block becomes a call of the static method that implements it.</summary>
    private object[] Extension(IMethodSymbol member, MemberAccessExpressionSyntax access, object[] arguments)
    {
        var block = member.ContainingType;
        if (!model.CanReach(member))
            throw Qualifier.Unreachable(access.Name);
        List<ITypeSymbol> types = [.. block.TypeArguments, .. member.TypeArguments];
        var isSpelled = types.Count > 0 && types.TrueForAll(type => type.IsNameable());
        object[] receiver = [block.ExtensionParameter!.RefKind == RefKind.Ref ? "ref " : "", access.Expression];
        return
        [
            $"{block.ContainingType.Qualified()}.{Types.Escape(member.Name)}",
            isSpelled ? TypeList(types, access) : "",
            "(",
            .. member.IsStatic ? arguments.Skip(1) : receiver.Concat(arguments),
            ")",
        ];
    }

    private string TypeList(IEnumerable<ITypeSymbol> types, SyntaxNode at) =>
        $"<{string.Join(", ", types.Select(type => _qualifier.Type(type, at)))}>";

    private bool IsOutOfReach(ExpressionSyntax member) => member switch
    {
        MemberAccessExpressionSyntax access => !IsConditional(access)
            && _qualifier.IsOutOfReach(SymbolOf(access), _qualifier.Through(access.Expression, _semantics)),
        _ => member is SimpleNameSyntax && _qualifier.IsOutOfReach(SymbolOf(member), frame.This?.Type),
    };

    /// <summary>Reads or calls a member that the model's class may not name.</summary>
    private object[] Hidden(ExpressionSyntax name, ISymbol member, object[] arguments)
    {
        var written = (name as MemberAccessExpressionSyntax)?.Expression;
        if (member is IFieldSymbol { HasConstantValue: true })
            return [model.Accessors.ReadHidden(member, "") ?? throw Qualifier.Unreachable(name)];
        if (written is BaseExpressionSyntax || member is IMethodSymbol && name.Parent is not InvocationExpressionSyntax)
            throw Qualifier.Unreachable(name);
        return
        [
            model.Accessors.Start(member) ?? throw Qualifier.Unreachable(name),
            member.IsStatic ? "" : (object?)written ?? frame.This!.Code.Text,
            .. arguments,
            ")",
        ];
    }

    /// <summary>Whether the chain hangs on a <c>?.</c>, so that it cannot become an argument.</summary>
    public static bool IsConditional(ExpressionSyntax chain) =>
        chain.GetFirstToken().Parent is MemberBindingExpressionSyntax or BracketedArgumentListSyntax;

    private object[] Name(SimpleNameSyntax name)
    {
        var symbol = SymbolOf(name);
        if (symbol is IMethodSymbol { MethodKind: MethodKind.Ordinary } or IFieldSymbol or IPropertySymbol)
            RefuseRivals(symbol, name);
        var text = symbol is null ? name.Identifier.Text
            : IsMemberName(name) ? _qualifier.Member(symbol, name, _semantics)
            : _qualifier.Free(symbol, name);
        return [text, TypeArguments(name, symbol)];
    }

    private object TypeArguments(SimpleNameSyntax name, ISymbol? symbol) =>
        name is GenericNameSyntax generic ? generic.TypeArgumentList : _qualifier.StaticTypes.InferredArguments(symbol);

    /// <summary>Whether the name is looked up in something else than the enclosing scopes.</summary>
    private static bool IsMemberName(SyntaxNode name) => name.Parent switch
    {
        MemberAccessExpressionSyntax access =>
            access.Name == name
                || access.Parent is ExpressionColonSyntax or MemberAccessExpressionSyntax
                    && access.FirstAncestorOrSelf<ExpressionColonSyntax>() is not null,
        MemberBindingExpressionSyntax or BaseExpressionColonSyntax or NameEqualsSyntax => true,
        AssignmentExpressionSyntax { Parent: InitializerExpressionSyntax list } setting =>
            setting.Left == name
                && list.Kind() is SyntaxKind.ObjectInitializerExpression or SyntaxKind.WithInitializerExpression,
        _ => false,
    };

    /// <summary>A tuple takes names from its elements, and must keep them when those are renamed.</summary>
    private bool InfersName(TupleExpressionSyntax tuple, IdentifierNameSyntax name)
    {
        var whole = tuple.AncestorsAndSelf().TakeWhile(node => node is TupleExpressionSyntax or ArgumentSyntax).Last();
        return !(whole.Parent is AssignmentExpressionSyntax assignment && assignment.Left == whole)
            && _semantics.GetTypeInfo(tuple).Type is INamedTypeSymbol { IsTupleType: true } type
            && type.TupleElements.Any(element =>
                element.Name == name.Identifier.ValueText && !Types.Same(element, element.CorrespondingTupleField));
    }

    private string Spell(SyntaxToken token)
    {
        if (token.Kind() is SyntaxKind.StringLiteralToken or SyntaxKind.MultiLineRawStringLiteralToken)
            return SymbolDisplay.FormatLiteral(token.ValueText, quote: true);
        if (token.IsKind(SyntaxKind.IdentifierToken)
            && token.Parent is not TupleElementSyntax
            && _semantics.GetDeclaredSymbol(token.Parent!) is { } declared)
            return declared is ITypeParameterSymbol or IParameterSymbol { IsDiscard: true }
                ? token.Text
                : _qualifier.Local(declared);
        if (token.IsKind(SyntaxKind.AwaitKeyword)
            && token.Parent?.FirstAncestorOrSelf<AnonymousFunctionExpressionSyntax>() is null
            && token.Parent?.FirstAncestorOrSelf<LocalFunctionStatementSyntax>() is null)
            throw Refusal.Of(
                Catalogue.Untranslatable,
                token.Parent!,
                "awaits; compute the value before solving and keep it in a field");
        return token.Text;
    }

    private ISymbol? SymbolOf(SyntaxNode node) => _semantics.GetSymbolInfo(node, model.Cancellation).Symbol;
}
