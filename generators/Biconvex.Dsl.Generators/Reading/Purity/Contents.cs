using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>What a value can hold, to judge by its type.</summary>
internal static class Contents
{
    /// <summary>
    /// A type that is made of more types than this is not looked into, since a generic one may never end.
    /// </summary>
    private const int MaxTypes = 64;

    /// <summary>Collections that keep their items in storage of their own.</summary>
    private static readonly HashSet<string> Copying =
        ["List", "Dictionary", "HashSet", "Queue", "Stack", "SortedDictionary", "SortedList", "SortedSet"];

    /// <summary>Whether calling or enumerating it runs code that its type does not show.</summary>
    public static bool IsLazy(this ITypeSymbol? type) => type switch
    {
        null or IArrayTypeSymbol => false,
        { TypeKind: TypeKind.Delegate } => true,
        { Name: "IEnumerable" or "IEnumerator" or "IOrderedEnumerable" or "IQueryable" or "ParallelQuery" } => true,
        _ => !KnownCalls.IsFramework(type) && !type.IsMathNet() && IsEnumerable(type),
    };

    /// <summary>Whether it is lazy, or a collection or a tuple of what is.</summary>
    public static bool HoldsLazy(this ITypeSymbol? type) => type.IsLazy() || type switch
    {
        IArrayTypeSymbol array => array.ElementType.HoldsLazy(),
        INamedTypeSymbol { IsAnonymousType: true } => type.Parts()!.Exists(part => part.Type.HoldsLazy()),
        INamedTypeSymbol named => named.TypeArguments.Any(HoldsLazy),
        _ => false,
    };

    /// <summary>
    /// Whether nothing that can be reached from such a value is a model, or can be a variable's storage.
    /// </summary>
    public static bool IsApartFromVariables(this ITypeSymbol root, ModelScope model)
    {
        HashSet<ITypeSymbol> seen = new(SymbolEqualityComparer.Default) { root };
        Stack<ITypeSymbol> pending = new(seen);
        while (pending.Count > 0)
        {
            var type = pending.Pop();
            if (seen.Count > MaxTypes || model.IsA(type) || Ingredients(type, model) is not { } ingredients)
                return false;
            foreach (var ingredient in ingredients.Where(seen.Add))
                pending.Push(ingredient);
        }
        return true;
    }

    private static bool IsEnumerable(ITypeSymbol type) =>
        type.AllInterfaces.Any(face => face.IsSequence()) || !type.GetMembers("GetEnumerator").IsEmpty;

    /// <summary>
    /// The types of all that a value holds; null if they are not known, or it may be a variable's storage.
    /// </summary>
    private static IEnumerable<ITypeSymbol>? Ingredients(ITypeSymbol type, ModelScope model) => type switch
    {
        _ when type.HoldsNumbers() && model.Variables.Exists(variable => variable.Family is not null) => null,
        IArrayTypeSymbol array => array.Storage() is null ? [array.ElementType] : null,
        INamedTypeSymbol named when KnownCalls.IsImmutable(named) => named.TypeArguments,
        INamedTypeSymbol named when Copying.Contains(named.Name) && KnownCalls.IsFramework(named) =>
            named.TypeArguments,
        INamedTypeSymbol { TypeKind: TypeKind.Class or TypeKind.Struct } named
            when model.Sources.SyntaxOf(named).Any() =>
        [
            .. named.GetMembers().OfType<IFieldSymbol>().Where(field => !field.IsStatic).Select(field => field.Type),
            .. named.BaseType is { SpecialType: SpecialType.None } parent ? [parent] : Array.Empty<ITypeSymbol>(),
        ],
        _ => null,
    };
}
