using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Spells a name of the user's so that it means the same inside the model's class, or refuses it.</summary>
internal sealed class Qualifier(ModelScope model, Frame frame, Names names)
{
    public StaticTypes StaticTypes => field ??= new(model, frame, this);

    public static RefusalException Unreachable(SyntaxNode name) => Refusal.Of(
        Catalogue.Unreachable,
        name,
        "cannot be reached from the model's class, into which helpers that touch a variable are expanded; "
        + "expose it as an internal or protected member, or pass it as an argument");

    public string Type(ITypeSymbol type, SyntaxNode at)
    {
        var resolved = frame.Resolve(type, model.Compilation)!;
        return CanName(resolved) ? resolved.Qualified() : throw Unreachable(at);
    }

    public bool CanName(ITypeSymbol? type) => model.CanName(type);

    /// <summary>A name that stands by itself.</summary>
    public string Free(ISymbol symbol, SimpleNameSyntax name)
    {
        if (Effects.IsPrimaryParameter(symbol))
            return IsInModel(symbol.ContainingType) ? Types.Escape(symbol.Name) : Hidden(symbol, name);
        if (symbol is ILocalSymbol or IParameterSymbol or IRangeVariableSymbol or ILabelSymbol
            or IMethodSymbol { MethodKind: MethodKind.LocalFunction })
            return Local(symbol is IMethodSymbol ? symbol.OriginalDefinition : symbol);
        if (symbol is IDiscardSymbol)
            return name.Identifier.Text;
        if (symbol is INamespaceSymbol)
            return symbol.Qualified();
        if (IsOutOfReach(symbol, frame.This?.Type))
            return Hidden(symbol, name);
        var owner = symbol.IsStatic ? Type(symbol.ContainingType, name) : Receiver(symbol, name);
        return $"{owner}.{name.Identifier.Text}";
    }

    /// <summary>Whether only an accessor can reach a field, a property or a method.</summary>
    public bool IsOutOfReach(ISymbol? member, ITypeSymbol? through) =>
        member is IFieldSymbol or IPropertySymbol or IMethodSymbol { MethodKind: MethodKind.Ordinary }
        && !model.Accessors.IsInReach(member, through);

    /// <summary>The type of what stands before the dot, for the rule on protected members.</summary>
    public ITypeSymbol? Through(ExpressionSyntax? receiver, SemanticModel semantics) => receiver switch
    {
        null or BaseExpressionSyntax => null,
        ThisExpressionSyntax => frame.This!.Type,
        _ => semantics.GetTypeInfo(receiver).Type,
    };

    /// <summary>A name after a dot, or of an argument or a member that is being set.</summary>
    public string Member(ISymbol symbol, SimpleNameSyntax name, SemanticModel semantics)
    {
        if (symbol is IParameterSymbol parameter)
            return Parameter(parameter);
        Import(symbol);
        var through = symbol.IsStatic
            ? null
            : Through((name.Parent as MemberAccessExpressionSyntax)?.Expression, semantics);
        return symbol is INamespaceSymbol || model.CanReach(symbol, through)
            ? name.Identifier.Text
            : throw Unreachable(name);
    }

    /// <summary>The name by which an argument finds its parameter.</summary>
    public string Parameter(IParameterSymbol parameter) =>
        parameter.ContainingSymbol is IMethodSymbol { MethodKind: MethodKind.LocalFunction }
            ? Local(parameter.OriginalDefinition)
            : Types.Escape(parameter.Name);

    /// <summary>The name of a local. One that pasted code declares gets its name on first sight.</summary>
    public string Local(ISymbol symbol)
    {
        var slot = frame.Find(symbol) ?? Declare(symbol);
        slot.IsNamed = true;
        return ((DataValue)slot.Value).Code.Operand();
    }

    public Slot Declare(ISymbol symbol)
    {
        var type =
            frame.Resolve((symbol as ILocalSymbol)?.Type ?? (symbol as IParameterSymbol)?.Type, model.Compilation);
        var slot = new Slot(symbol.Name, type, frame.Memo[symbol]);
        slot.Value = new DataValue(Codes.Name(names.Claim(symbol.Name)), type, Origin.None) { Owner = slot };

        // A named argument must find the name that the parameter has in its local function, wherever the call stands.
        var holder = symbol is IParameterSymbol ? frame.Holder(symbol.ContainingSymbol) : null;
        return (holder ?? frame).Bind(symbol, slot);
    }

    public string Base(SyntaxNode at) =>
        IsInModel(frame.Method?.ContainingType) ? "base" : throw Unreachable(at.Parent!);

    /// <summary>
    /// Numbers implement <c>T.Zero</c> and its kin explicitly, so that <c>double.Zero</c> would not compile.
    /// </summary>
    public string? GenericConstant(MemberAccessExpressionSyntax access, SemanticModel semantics)
    {
        var type = frame.Resolve(semantics.GetTypeInfo(access.Expression).Type, model.Compilation)!;
        var name = access.Name.Identifier.ValueText;
        if (type is ITypeParameterSymbol || !type.GetMembers(name).All(member => !model.CanReach(member)))
            return null;
        return name is "Zero" or "One"
            ? $"(({Type(type, access)}){(name == "One" ? 1 : 0)})"
            : throw Unreachable(access);
    }

    public void Import(ISymbol? member)
    {
        var holder = member is IMethodSymbol { IsExtensionMethod: true } ? member.ContainingType
            : member?.ContainingType is { IsExtension: true } block ? block.ContainingType
            : null;
        if (holder is not null)
            model.Imports.Add(holder.Qualified());
    }

    /// <summary>
    /// Whether code of this class runs on the model itself, and so means the same where it is pasted.
    /// </summary>
    private bool IsInModel(ITypeSymbol? type) => frame.This?.Code.Text == "this" && Types.Same(type, model.Type);

    private string Hidden(ISymbol symbol, SyntaxNode name) =>
        model.Accessors.ReadHidden(symbol, frame.This?.Code.Text ?? "") ?? throw Unreachable(name);

    private string Receiver(ISymbol member, SimpleNameSyntax name)
    {
        var self = frame.This ?? throw new BrokenCodeException();
        var holder = StaticTypes.HolderOf(member, frame.Method?.ContainingType, self.Type, name);
        return holder is null ? self.Code.Operand() : $"(({holder}){self.Code.Operand()})";
    }
}
