using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>What the reader needs to know of types and of where symbols come from.</summary>
internal static class Types
{
    public const string Library = "Biconvex.Dsl";
    public const string LinearAlgebra = "MathNet.Numerics.LinearAlgebra";

    public static bool IsDouble(this ITypeSymbol? type) => type?.SpecialType == SpecialType.System_Double;

    public static bool IsBool(this ITypeSymbol? type) => type?.SpecialType == SpecialType.System_Boolean;

    public static bool IsInt(this ITypeSymbol? type) => type?.SpecialType == SpecialType.System_Int32;

    public static bool IsIn(this ISymbol? symbol, string space) =>
        symbol?.ContainingNamespace is { } inner && IsNamed(inner, space, space.Length);

    public static bool Is(this ISymbol? symbol, string space, string name) =>
        symbol?.Name == name && symbol.IsIn(space);

    public static bool IsMathNet(this ISymbol? symbol) => symbol?.ContainingAssembly?.Name == "MathNet.Numerics";

    public static bool IsLinq(this IMethodSymbol method) => method.ContainingType.Is("System.Linq", "Enumerable");

    public static bool IsList(this ITypeSymbol? type) => type.Is("System.Collections.Generic", "List");

    /// <summary>Whether it is an array or a list whose items are vectors, matrices or arrays of numbers.</summary>
    public static bool IsVectorList(this ITypeSymbol? type) =>
        (type is IArrayTypeSymbol { Rank: 1 } || type.IsList())
        && type.Element().Storage() > VariableType.Double;

    public static bool IsDictionary(this ITypeSymbol? type) => type.Is("System.Collections.Generic", "Dictionary");

    public static bool IsPair(this ITypeSymbol? type) => type.Is("System.Collections.Generic", "KeyValuePair");

    /// <summary>Whether it is an array or a list, whose items are reached by their position.</summary>
    public static bool IsIndexed(this ITypeSymbol? type) =>
        type is IArrayTypeSymbol { Rank: 1 }
        || type.IsList()
        || type?.OriginalDefinition.SpecialType is SpecialType.System_Collections_Generic_IList_T
            or SpecialType.System_Collections_Generic_IReadOnlyList_T;

    public static bool IsSpan(this ITypeSymbol? type) => type.Is("System", "Span") || type.Is("System", "ReadOnlySpan");

    public static bool Same(ISymbol? left, ISymbol? right) => SymbolEqualityComparer.Default.Equals(left, right);

    /// <summary>The type and its base classes, nearest first.</summary>
    public static IEnumerable<INamedTypeSymbol> Lineage(this ITypeSymbol? type)
    {
        for (var level = type as INamedTypeSymbol; level is not null; level = level.BaseType)
            yield return level;
    }

    /// <summary>The type and those that it is nested in, innermost first.</summary>
    public static IEnumerable<INamedTypeSymbol> Nesting(this INamedTypeSymbol type)
    {
        for (var level = type; level is not null; level = level.ContainingType)
            yield return level;
    }

    /// <summary>Whether a value of this type is also of the other, whatever their type arguments.</summary>
    public static bool IsA(this INamedTypeSymbol type, ITypeSymbol? other) =>
        type.Lineage()
            .Concat(type.AllInterfaces)
            .Any(level => Same(level.OriginalDefinition, other?.OriginalDefinition));

    /// <summary>The members of the same name that stand between this type and a base class, overrides aside.</summary>
    public static IEnumerable<ISymbol> Namesakes(this ITypeSymbol? type, string name, ITypeSymbol? ancestor) =>
        type.Lineage()
            .TakeWhile(level => !Same(level.OriginalDefinition, ancestor?.OriginalDefinition))
            .SelectMany(level => level.GetMembers(name))
            .Where(member => !member.IsOverride);

    /// <summary>The types that are declared in it, at any depth.</summary>
    public static IEnumerable<INamedTypeSymbol> AllTypes(this INamespaceOrTypeSymbol within) =>
        within.GetMembers()
            .OfType<INamespaceOrTypeSymbol>()
            .SelectMany(inner => inner is INamedTypeSymbol type ? inner.AllTypes().Prepend(type) : inner.AllTypes());

    /// <summary>The type of a field, a property or a parameter.</summary>
    public static ITypeSymbol? ValueType(this ISymbol symbol) =>
        (symbol as IFieldSymbol)?.Type ?? (symbol as IPropertySymbol)?.Type ?? (symbol as IParameterSymbol)?.Type;

    public static AttributeData? Attribute(this ISymbol symbol, string name) =>
        symbol.GetAttributes().FirstOrDefault(attribute => attribute.AttributeClass.Is(Library, name));

    public static bool IsModel(this INamedTypeSymbol type) =>
        type.TypeKind == TypeKind.Class && type.Attribute("BiconvexModelAttribute") is not null;

    public static object? Setting(this AttributeData attribute, string name) =>
        attribute.NamedArguments.FirstOrDefault(setting => setting.Key == name).Value.Value;

    /// <summary>Which of the five types of data this is, or derives from.</summary>
    public static VariableType? Storage(this ITypeSymbol? type) => type switch
    {
        { SpecialType: SpecialType.System_Double } => VariableType.Double,
        IArrayTypeSymbol { Rank: <= 2 } array when array.ElementType.IsDouble() =>
            array.Rank == 1 ? VariableType.Array : VariableType.Array2D,
        _ => type.Lineage()
            .FirstOrDefault(level =>
                level.TypeArguments is [{ SpecialType: SpecialType.System_Double }]
                && level.IsIn(LinearAlgebra))?.Name switch
        {
            "Vector" => VariableType.Vector,
            "Matrix" => VariableType.Matrix,
            _ => null,
        },
    };

    /// <summary>
    /// The shape of what depends on a variable and has this type; null if the type cannot hold such a value.
    /// </summary>
    public static Shape? Shape(this ITypeSymbol? type) => type.Storage() switch
    {
        VariableType.Double => Ir.Shape.Scalar,
        VariableType.Array or VariableType.Vector => Ir.Shape.Vector,
        VariableType.Array2D or VariableType.Matrix => Ir.Shape.Matrix,
        _ =>
            (type.IsList() || type.IsSpan() || type.IsSequence()) && type.Element().IsDouble() ? Ir.Shape.Vector : null,
    };

    /// <summary>Whether it is one of the framework's interfaces of sequences and lists.</summary>
    public static bool IsSequence(this ITypeSymbol? type) => type?.OriginalDefinition.SpecialType
        is SpecialType.System_Collections_IEnumerable
        or SpecialType.System_Collections_Generic_IEnumerable_T
        or SpecialType.System_Collections_Generic_ICollection_T
        or SpecialType.System_Collections_Generic_IList_T
        or SpecialType.System_Collections_Generic_IReadOnlyCollection_T
        or SpecialType.System_Collections_Generic_IReadOnlyList_T;

    public static ITypeSymbol? Element(this ITypeSymbol? type) => type switch
    {
        IArrayTypeSymbol array => array.ElementType,
        INamedTypeSymbol named when named.IsSpan() || named.IsSequence() => named.TypeArguments.FirstOrDefault(),
        _ =>
            type?.AllInterfaces.FirstOrDefault(face =>
                face.OriginalDefinition.SpecialType
                == SpecialType.System_Collections_Generic_IEnumerable_T)?.TypeArguments[0],
    };

    /// <summary>The types and names of the parts of a tuple, a pair, an anonymous object or a plain record.</summary>
    public static List<(ITypeSymbol Type, string Name)>? Parts(this ITypeSymbol? type) => type switch
    {
        INamedTypeSymbol { IsTupleType: true } tuple =>
            [.. tuple.TupleElements.Select(element => (element.Type, element.Name))],
        INamedTypeSymbol { TypeArguments: [var key, var value] } when type.IsPair() => [(key, "Key"), (value, "Value")],
        INamedTypeSymbol { IsRecord: true } record => Positions(record),
        { IsAnonymousType: true } =>
            [.. type.GetMembers().OfType<IPropertySymbol>().Select(property => (property.Type, property.Name))],
        _ => null,
    };

    /// <summary>Whether C# has a name for it, which an anonymous type and all that is built from one lack.</summary>
    public static bool IsNameable(this ITypeSymbol? type) => type switch
    {
        null or { IsAnonymousType: true } => false,
        IArrayTypeSymbol array => array.ElementType.IsNameable(),
        INamedTypeSymbol named => named.Nesting().SelectMany(level => level.TypeArguments).All(IsNameable),
        _ => true,
    };

    public static string Qualified(this ISymbol symbol) =>
        symbol.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);

    public static string Short(this ISymbol? symbol) =>
        symbol?.ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat) ?? "?";

    public static string Escape(string name) => SyntaxFacts.GetKeywordKind(name) == SyntaxKind.None ? name : "@" + name;

    /// <summary>
    /// The parameters of a record that does no more than keep each in its property; null for any other record.
    /// </summary>
    private static List<(ITypeSymbol Type, string Name)>? Positions(INamedTypeSymbol record)
    {
        var declaration = record.DeclaringSyntaxReferences.Select(part => part.GetSyntax())
            .OfType<RecordDeclarationSyntax>()
            .FirstOrDefault(part => part.ParameterList is not null);
        var members = record.GetMembers().Where(member => !member.IsStatic).ToList();
        var stored = members.OfType<IFieldSymbol>().Select(field => field.AssociatedSymbol as IPropertySymbol).ToList();
        var isPlain = stored.Count == declaration?.ParameterList!.Parameters.Count
            && stored.TrueForAll(property => property?.DeclaringSyntaxReferences[0].GetSyntax() is ParameterSyntax)
            && record is { IsAbstract: false, BaseType.SpecialType: not SpecialType.None }
            && record.Element() is null
            && !record.IsModel()
            && !members.Exists(ModelReader.IsMarked)
            && members.OfType<IMethodSymbol>().All(method => method.IsImplicitlyDeclared || !IsSpecial(method));
        return isPlain ? stored.ConvertAll(property => (property!.Type, property.Name)) : null;

        // The methods that take a record apart or copy it.
        bool IsSpecial(IMethodSymbol method) => method.Name == "Deconstruct"
            || method is { MethodKind: MethodKind.Constructor, Parameters: [var only] } && Same(only.Type, record);
    }

    /// <summary>Compares without building the namespace's name, since this runs for most operations.</summary>
    private static bool IsNamed(INamespaceSymbol space, string name, int end)
    {
        var start = end - space.Name.Length;
        if (space.IsGlobalNamespace
            || start < 0
            || string.CompareOrdinal(name, start, space.Name, 0, space.Name.Length) != 0)
            return false;
        return start == 0
            ? space.ContainingNamespace.IsGlobalNamespace
            : name[start - 1] == '.' && IsNamed(space.ContainingNamespace, name, start - 1);
    }
}
