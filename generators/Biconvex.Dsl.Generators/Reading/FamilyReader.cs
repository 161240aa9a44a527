using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Spells the code that declares a <see cref="Family"/>, and that which mirrors it in a gradient.</summary>
internal sealed class FamilyReader(ModelScope model)
{
    private const string Linq = "Sys::Linq.Enumerable";

    private readonly NameScope _fields = new();

    /// <param name="member">The variable.</param>
    /// <param name="isOwn">Whether the model itself has it.</param>
    public Family Read(ISymbol member, bool isOwn)
    {
        var type = member.ValueType()!;
        var field = _fields.Claim(member.Name + "Members");
        return new(field, Declaration(member, type, field))
        {
            IsOfParts = !isOwn,
            IsCollection = type.MemberType() is not null,
            Mirror = isOwn && Modifier(type) is { } modifier
                ? ($"{modifier} {type.Qualified()}", Gradient(type, "this." + Types.Escape(member.Name), field, 1))
                : null,
        };
    }

    private static bool IsPublic(ITypeSymbol type) => type switch
    {
        IArrayTypeSymbol array => IsPublic(array.ElementType),
        INamedTypeSymbol named => named.Nesting()
            .All(level => level.DeclaredAccessibility == Accessibility.Public && level.TypeArguments.All(IsPublic)),
        _ => true,
    };

    private static string Gradient(ITypeSymbol type, string value, string field, int depth)
    {
        var family = "compiled." + field;
        if (type.IsDouble())
            return $"differentiator.Read({family}.Slot(this, {value}))";
        if (type.IsComplexNumber())
            return $"differentiator.ReadComplex({family}.ComplexSlots(this, {value}))";
        if (type.MemberType() is not { } member)
            return $"differentiator.Mirror({family}, {value})";
        var item = $"bcxItem{depth}";
        var held = type.IsDictionary() ? item + ".Value" : item;
        var inner = member.IsDouble()
            ? $"differentiator.Read({family}.SlotAt({value}, {item}.Key))"
            : $"({member.Qualified()}){Gradient(member, held, field, depth + 1)}";
        return type.IsDictionary()
            ? $"{Linq}.ToDictionary({value}, {item} => {item}.Key, {item} => {inner}, {value}.Comparer)"
            : $"{Linq}.{(type is IArrayTypeSymbol ? "ToArray" : "ToList")}({Linq}.Select({value}, {item} => {inner}))";
    }

    /// <summary>A property may not show a type that is less accessible than it is, as a key may be.</summary>
    private string? Modifier(ITypeSymbol type) =>
        IsPublic(type) ? "public"
        : model.Compilation.IsSymbolAccessibleWithin(type, model.Compilation.Assembly) ? "internal"
        : null;

    private string Declaration(ISymbol member, ITypeSymbol type, string field)
    {
        var holder = member.ContainingType;
        var isInParts = model.Parts.Of(holder).Count > 0;
        var (owner, through) = isInParts ? ("owner", holder) : ("Model", model.Type);
        var name = (isInParts ? "path + " : "") + Spelling.Quoted(member.Name);
        var value = model.Accessors.Read(member, owner, through);
        var add = type.IsValueType
            ? $"{field}.Add{(type.IsDouble() ? "" : "Complex")}({name}, {owner}, {value}, "
                + $"value => {model.Accessors.Write(member, owner, through, "value")});"
            : $"{field}.Add({name}, {value});";
        return isInParts ? $"foreach (var (owner, path) in binder.Owners<{holder.Qualified()}>()) {add}" : add;
    }
}
