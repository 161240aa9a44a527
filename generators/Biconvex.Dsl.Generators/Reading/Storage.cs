using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Where a property keeps its value.</summary>
internal static class Storage
{
    public static bool IsAutomatic(IPropertySymbol property) =>
        property.ContainingType.GetMembers()
            .OfType<IFieldSymbol>()
            .Any(backing => Types.Same(backing.AssociatedSymbol, property));

    /// <summary>
    /// The field of the same object that a getter returns and does nothing else; null if it does more.
    /// </summary>
    public static IFieldSymbol? FieldBehind(IBlockOperation getter) =>
        getter.Operations is [IReturnOperation
        {
            ReturnedValue: IFieldReferenceOperation { Instance: IInstanceReferenceOperation } stored,
        }] ? stored.Field : null;
}
