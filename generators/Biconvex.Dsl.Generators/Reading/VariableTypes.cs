using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>The types that a variable may have: numbers, arrays of them, and collections of those.</summary>
internal static class VariableTypes
{
    public static bool IsComplexNumber(this ITypeSymbol? type) => type.Is("System.Numerics", "Complex");

    /// <summary>The shape of a complex number, or of a sequence, vector or matrix of them; else null.</summary>
    public static Shape? ComplexShape(this ITypeSymbol? type) =>
        type.IsComplexNumber() ? Shape.Scalar
        : type.IsIndexed() && type.Element().IsComplexNumber() ? Shape.Vector
        : type.Lineage().FirstOrDefault(IsComplexAlgebra)?.Name switch
        {
            "Vector" => Shape.Vector,
            "Matrix" => Shape.Matrix,
            _ => null,
        };

    public static bool IsCube(this ITypeSymbol? type) =>
        type is IArrayTypeSymbol { Rank: 3, ElementType.SpecialType: SpecialType.System_Double };

    /// <summary>The type of the members of a collection. A list of numbers is no collection, but one vector.</summary>
    public static ITypeSymbol? MemberType(this ITypeSymbol type) =>
        type.IsDictionary() ? ((INamedTypeSymbol)type).TypeArguments[1]
        : type.IsIndexed() && type.Element() is { } item && !item.IsDouble() && !item.IsComplexNumber() ? item
        : null;

    /// <summary>What a variable of this type, or each of its members, is laid out as. Null if it can be none.</summary>
    public static VariableType? Layout(this ITypeSymbol type)
    {
        if (type.MemberType() is { } member)
            return member.IsComplexNumber() ? null : member.Layout();
        if (type.IsMathNet() ? !type.IsIn(Types.LinearAlgebra) : type.Lineage().Any(Types.IsMathNet))
            return null;
        return type.Storage() ?? type.ComplexShape() switch
        {
            Shape.Scalar => VariableType.Double,
            Shape.Vector => VariableType.Vector,
            Shape.Matrix => VariableType.Matrix,
            _ => type.IsCube() ? VariableType.Array2D : type.IsIndexed() ? VariableType.Array : null,
        };
    }

    public static bool HoldsComplex(this ITypeSymbol type) =>
        type.MemberType()?.HoldsComplex() ?? type.ComplexShape() is not null;

    /// <summary>Whether it holds numbers that a family might overwrite.</summary>
    public static bool HoldsNumbers(this ITypeSymbol type) =>
        (type.MemberType() ?? type.Element()) is var item && (item.IsDouble() || item.IsComplexNumber());

    private static bool IsComplexAlgebra(INamedTypeSymbol type) =>
        type.TypeArguments is [var entry] && entry.IsComplexNumber() && type.IsIn(Types.LinearAlgebra);
}
