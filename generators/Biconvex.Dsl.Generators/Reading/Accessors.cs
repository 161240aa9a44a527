using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Reaches the members of other classes that the model's class may not name, through <c>UnsafeAccessor</c> methods.
/// These cost no more than a plain access, and need no reflection.
/// </summary>
internal sealed class Accessors(ModelScope model)
{
    private const string Attribute = "Sys::Runtime.CompilerServices.UnsafeAccessor";

    private static readonly SymbolDisplayFormat Parameter = SymbolDisplayFormat.FullyQualifiedFormat
        .WithParameterOptions(
            SymbolDisplayParameterOptions.IncludeType | SymbolDisplayParameterOptions.IncludeName
            | SymbolDisplayParameterOptions.IncludeParamsRefOut | SymbolDisplayParameterOptions.IncludeDefaultValue)
        .WithMemberOptions(SymbolDisplayMemberOptions.IncludeContainingType);

    private readonly Dictionary<ISymbol, string> _methods = new(SymbolEqualityComparer.Default);
    private readonly NameScope _names = new("BcxPrivate");

    public List<string> Declarations { get; } = [];

    /// <summary>Whether the model's class may use the member, or the getter of a property, by its name.</summary>
    public bool IsInReach(ISymbol member, ITypeSymbol? through) =>
        model.CanReach((member as IPropertySymbol)?.GetMethod ?? member, member.IsStatic ? null : through);

    /// <summary>Code that reads a field or a property of an object; null if none can.</summary>
    public string? Read(ISymbol member, string owner, ITypeSymbol? through) =>
        IsInReach(member, through) ? $"{owner}.{Types.Escape(member.Name)}" : ReadHidden(member, owner);

    /// <summary>Code that assigns it; null if none can.</summary>
    public string? Write(ISymbol member, string owner, ITypeSymbol? through, string value) => member switch
    {
        not IPropertySymbol => Read(member, owner, through) is { } field ? $"{field} = {value}" : null,
        IPropertySymbol { SetMethod: null or { IsInitOnly: true } } => null,
        IPropertySymbol { SetMethod: { } setter } => model.CanReach(setter, through)
            ? $"{owner}.{Types.Escape(member.Name)} = {value}"
            : Start(setter) is { } call ? $"{call}{owner}, {value})" : null,
    };

    /// <summary>Code that reads a member or a constructor's parameter, or makes a lambda of a method.</summary>
    public string? ReadHidden(ISymbol member, string owner)
    {
        if (member is IFieldSymbol { HasConstantValue: true } constant)
            return Literal(constant);
        if (Start(member) is not { } start)
            return null;
        var call = member.IsStatic ? start : start + owner;
        if (member is not IMethodSymbol method)
            return call + ")";
        var parameters = method.Parameters.Select(parameter => $"{parameter.Type.Qualified()} bcx{parameter.Ordinal}");
        var arguments = method.Parameters.Select(parameter => $", bcx{parameter.Ordinal}");
        return method.Parameters.All(parameter => parameter.RefKind == RefKind.None)
            ? $"(({string.Join(", ", parameters)}) => {call}{string.Concat(arguments)}))"
            : null;
    }

    /// <summary>
    /// A call of the member's accessor up to its receiver, which for a static member is given already. Null for what
    /// is generic, or mentions a type that the model's class cannot name.
    /// </summary>
    public string? Start(ISymbol member)
    {
        var target = (member as IPropertySymbol)?.GetMethod ?? member;
        if (!_methods.TryGetValue(target, out var name))
        {
            if (!CanDeclare(target))
                return null;
            _methods[target] = name = _names.Claim(member.ContainingType.Name + Spelling.NameAfter(member.Name));
            Declare(target, name);
        }
        return $"BcxPrivate.{name}({(member.IsStatic ? "null" : "")}";
    }

    private static bool IsOpen(ITypeSymbol type) => type switch
    {
        IArrayTypeSymbol array => IsOpen(array.ElementType),
        INamedTypeSymbol named => named.Nesting().SelectMany(level => level.TypeArguments).Any(IsOpen),
        _ => true,
    };

    private bool CanDeclare(ISymbol target)
    {
        IEnumerable<ITypeSymbol?> types = target is IMethodSymbol method
            ? [method.ReturnType, .. method.Parameters.Select(parameter => parameter.Type)]
            : [target.ValueType()];
        return target is IFieldSymbol or IParameterSymbol or IMethodSymbol { Arity: 0, RefKind: RefKind.None }
            && target.ContainingType is { TypeKind: TypeKind.Class, IsStatic: false } holder
            && holder.Nesting().All(level => level.Arity == 0)
            && types.Append(holder).All(type => model.CanName(type) && !IsOpen(type!));
    }

    private void Declare(ISymbol target, string name)
    {
        var method = target as IMethodSymbol;
        var kind = (target.IsStatic ? "Static" : "") + (method is null ? "Field" : "Method");

        // The compiler keeps a parameter of the primary constructor in a field of this name.
        var stored = target is IParameterSymbol ? $"<{target.Name}>P" : target.MetadataName;
        var result = method?.ReturnType.Qualified() ?? "ref " + target.ValueType()!.Qualified();
        var parameters = (method?.Parameters ?? []).Select(parameter => ", " + parameter.ToDisplayString(Parameter));
        Declarations.Add($"[{Attribute}({Attribute}Kind.{kind}, Name = {Spelling.Quoted(stored)})]");
        Declarations.Add(
            $"public static extern {result} {name}({target.ContainingType.Qualified()} "
            + $"bcx{string.Concat(parameters)});");
    }

    private string? Literal(IFieldSymbol constant) => model.CanName(constant.Type)
        ? $"(({constant.Type.Qualified()})({Spelling.Constant(constant.ConstantValue)}))"
        : null;
}
