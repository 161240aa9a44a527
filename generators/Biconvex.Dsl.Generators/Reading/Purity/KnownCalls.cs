using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// What is known of methods that have no source. One that is not listed here is never taken to be pure.
/// </summary>
internal static class KnownCalls
{
    /// <summary>Types of the framework whose values never change.</summary>
    private static readonly HashSet<string> ImmutableTypes =
    [
        "Math", "MathF", "Convert", "BitConverter", "DateTime", "DateTimeOffset", "DateOnly", "TimeOnly", "TimeSpan",
        "Index", "Range", "Nullable", "Tuple", "ValueTuple", "KeyValuePair", "Complex", "BigInteger", "Half", "Enum",
    ];

    /// <summary>The methods of the framework's arrays, spans and collections that only read.</summary>
    private static readonly HashSet<string> Queries =
    [
        "AsMemory", "AsReadOnly", "AsSpan", "BinarySearch", "Clone", "Contains", "ContainsKey", "ContainsValue",
        "ConvertAll", "Empty", "Equals", "Exists", "Find", "FindAll", "FindIndex", "FindLast", "FindLastIndex",
        "GetEnumerator", "GetLength", "GetLongLength", "GetLowerBound", "GetRange", "GetUpperBound", "GetValue",
        "GetValueOrDefault", "IndexOf", "IsSubsetOf", "IsSupersetOf", "LastIndexOf", "Overlaps", "Peek",
        "SequenceEqual", "SetEquals", "Slice", "ToArray", "TrueForAll", "TryGetValue", "TryPeek",
    ];

    /// <summary>The methods of collections and of <c>Random</c> that write into an argument.</summary>
    private static readonly HashSet<string> Fillers = ["CopyTo", "TryCopyTo", "Shuffle", "GetItems", "NextBytes"];

    private static readonly HashSet<string> ArrayTypes =
        ["Array", "ArraySegment", "Span", "ReadOnlySpan", "Memory", "ReadOnlyMemory", "MemoryExtensions"];

    /// <summary>Math.NET's classes of mathematical functions.</summary>
    private static readonly HashSet<string> Functions =
        ["SpecialFunctions", "Trig", "Distance", "Euclid", "Precision", "Statistics", "Correlation"];

    /// <summary>The traits of the call itself, apart from its operands and the delegates among them.</summary>
    public static Traits Of(IMethodSymbol method)
    {
        var type = method.ContainingType;
        if (method.MethodKind == MethodKind.DelegateInvoke || type.IsIn(Types.Library) && type.IsStatic)
            return Traits.ReadsMemory;
        if (method.IsMathNet())
            return OfMathNet(method);
        if (!IsFramework(type))
            return Traits.Unknown;
        if (IsRandom(method))
            return Traits.ReadsMemory | Traits.WritesMemory | Traits.MayVary;
        if (IsImmutable(type) || type.IsIn("System.Numerics") && type.TypeKind == TypeKind.Interface)
            return OfImmutable(method);
        if (method.MethodKind == MethodKind.Constructor)
            return Traits.ReadsMemory;
        if (type.IsIn("System.Linq") || IsCollection(type) && (IsGetter(method) || Queries.Contains(method.Name)))
            return Traits.ReadsMemory;

        // A dictionary is often a cache, whose filling changes no result.
        if (type.Name.EndsWith("Dictionary", StringComparison.Ordinal)
            || type.Name.StartsWith("Immutable", StringComparison.Ordinal))
            return Traits.Unknown;
        return IsStateful(type) ? Traits.ReadsMemory | Traits.WritesMemory : Traits.Unknown;
    }

    /// <summary>Of a method that may change something: whether it leaves its arguments alone.</summary>
    public static bool ChangesOnlyReceiver(IMethodSymbol method) => method.IsMathNet()
        ? method.MethodKind == MethodKind.PropertySet
        : IsFramework(method) && IsStateful(method.ContainingType) && !Fillers.Contains(method.Name);

    public static bool IsFramework(ISymbol symbol) => symbol.DeclaringSyntaxReferences.IsEmpty
        && symbol.ContainingNamespace?.ToDisplayString().Split('.')[0] == "System";

    public static bool IsImmutable(ITypeSymbol type) =>
        type.SpecialType is >= SpecialType.System_Boolean and <= SpecialType.System_UIntPtr
        || type.TypeKind == TypeKind.Enum
        || ImmutableTypes.Contains(type.Name) && IsFramework(type);

    private static Traits OfImmutable(IMethodSymbol method)
    {
        var destination = method.Parameters.Any(parameter => parameter.Type.Is("System", "Span"));
        if (destination || method.Name == "CopyTo")
            return Traits.ReadsMemory | Traits.WritesMemory;
        var readsObject = method.Parameters.Any(parameter => !IsImmutable(parameter.Type));
        return readsObject ? Traits.ReadsMemory : Traits.None;
    }

    private static Traits OfMathNet(IMethodSymbol method)
    {
        if (IsRandom(method))
            return Traits.ReadsMemory | Traits.WritesMemory | Traits.MayVary;
        if (method.MethodKind == MethodKind.Constructor)
            return Traits.ReadsMemory;

        // Every method that works in place, or into a result that it is given, returns nothing.
        if (method.ReturnsVoid)
            return Traits.ReadsMemory | Traits.WritesMemory;
        var space = method.ContainingNamespace.ToDisplayString();
        var isFunction = IsGetter(method)
            || space.StartsWith(Types.LinearAlgebra, StringComparison.Ordinal)
            || space is "MathNet.Numerics.Distributions" or "MathNet.Numerics.Interpolation"
            || Functions.Contains(method.ContainingType.Name);
        return isFunction && !method.Name.Contains("Inplace") ? Traits.ReadsMemory : Traits.Unknown;
    }

    /// <summary>Whether it draws from a source of chance, or reads the clock.</summary>
    private static bool IsRandom(IMethodSymbol method) =>
        method.Name is "Shuffle" or "get_Now" or "get_UtcNow" or "get_Today" or "get_Shared"
        || method is { MethodKind: MethodKind.Constructor, ContainingType.Name: "Random", Parameters.Length: 0 }
        || method.IsMathNet()
        && (method.Name.Contains("Random") || method.Name.Contains("Sample") || method.Name.Contains("Next"));

    private static bool IsStateful(INamedTypeSymbol type) =>
        IsCollection(type) || type.Name is "Random" or "Interlocked" or "StringBuilder";

    private static bool IsGetter(IMethodSymbol method) =>
        method.MethodKind is MethodKind.PropertyGet or MethodKind.Conversion;

    private static bool IsCollection(INamedTypeSymbol type) => ArrayTypes.Contains(type.Name)
        || type.ContainingNamespace.ToDisplayString().StartsWith("System.Collections", StringComparison.Ordinal);
}
