using System.Globalization;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Reads the members marked <c>[Variable]</c>. One with an error is kept if its type allows, so that it causes no
/// others.
/// </summary>
internal sealed class VariableReader(ModelScope model, List<Finding> findings)
{
    public void Read(ISymbol member, AttributeData attribute)
    {
        var origin = model.Origins.Of(member, model.Type);
        void Report(DiagnosticDescriptor descriptor, string rest) =>
            findings.Add(new(descriptor.Id, origin, $"{member.Name} {rest}"));

        var declared = (member as IFieldSymbol)?.Type ?? (member as IPropertySymbol)?.Type;
        if (declared is null or { TypeKind: TypeKind.Error })
            throw new BrokenCodeException();
        if (declared.Storage() is not { } type || type >= VariableType.Vector && !declared.IsIn(Types.LinearAlgebra))
        {
            Report(
                Catalogue.VariableType,
                $"is of type {declared.Short()}, and variables are real; declare it double, double[], double[,], "
                + "Vector<double> or Matrix<double>");
            return;
        }
        if (StorageFault(member, type) is { } fault)
            Report(Catalogue.VariableStorage, fault);
        if (member.Name is "VariableValues" || model.Variables.Any(other => other.Name == member.Name))
        {
            if (member.Name is not "VariableValues")
                Report(Catalogue.NameClash, "hides a variable of a base class; rename one of them");
            return;
        }
        var block = attribute.Setting("Block") as int?;
        var lower = attribute.Setting("Lower") as double? ?? double.NegativeInfinity;
        var upper = attribute.Setting("Upper") as double? ?? double.PositiveInfinity;
        if (block < 1)
            Report(
                Catalogue.VariableSettings,
                $"is in block {block.Value.ToString(CultureInfo.InvariantCulture)}, and blocks count from 1; "
                + "give 1 or more, or leave Block out");
        if (!(lower <= upper) || double.IsPositiveInfinity(lower) || double.IsNegativeInfinity(upper))
        {
            Report(
                Catalogue.VariableSettings,
                string.Format(
                    CultureInfo.InvariantCulture,
                    "has no finite value from Lower = {0} to Upper = {1}; give a Lower that is at most Upper",
                    lower,
                    upper));
            lower = upper = double.IsNaN(lower) || double.IsInfinity(lower) ? 0 : lower;
        }
        if (member.IsStatic || member is IPropertySymbol { IsIndexer: true } || !member.CanBeReferencedByName)
            return;
        model.VariableIndices[member.OriginalDefinition] = model.Variables.Count;
        if (Getter(member) is { } getter && Storage.FieldBehind(getter) is { } field)
            model.VariableIndices[field.OriginalDefinition] = model.Variables.Count;
        model.Variables.Add(
            new(member.Name, Types.Escape(member.Name), type, block < 1 ? null : block, lower, upper, origin));
    }

    private Microsoft.CodeAnalysis.Operations.IBlockOperation? Getter(ISymbol member) =>
        (member as IPropertySymbol)?.GetMethod is { } getter ? model.Sources.BodyOf(getter) : null;

    /// <summary>
    /// A number is assigned when a solve ends. The entries of anything else are overwritten where they are.
    /// </summary>
    private string? StorageFault(ISymbol member, VariableType type) => member switch
    {
        { IsStatic: true } => "is static, and a variable belongs to one model; make it an instance field or property",
        IPropertySymbol { IsIndexer: true } or IPropertySymbol { GetMethod: null }
            or { CanBeReferencedByName: false } =>
                "cannot be read by its name; make it a field, or a property with a getter",
        _ when !model.CanReach((member as IPropertySymbol)?.GetMethod ?? member) =>
            $"is private to a base class, so {model.Type.Name} cannot reach it; make it protected",
        _ when Getter(member) is { } getter && Storage.FieldBehind(getter) is null && !model.Sources.IsBroken(getter) =>
            "is computed by its getter, so it has no storage of its own; make it a field, an automatic property, "
            + "or a property that returns a field",
        _ when type != VariableType.Double => null,
        IFieldSymbol { IsReadOnly: true } => "is readonly, so the solution cannot be written to it; remove readonly",
        IPropertySymbol { SetMethod: var setter } when setter is null || setter.IsInitOnly || !model.CanReach(setter) =>
            "has no setter that the model can use, so the solution cannot be written to it; give it a set accessor, "
            + "which may be private",
        _ => null,
    };
}
