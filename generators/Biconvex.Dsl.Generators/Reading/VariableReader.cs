using System.Globalization;
using Biconvex.Dsl.Generators.Diagnostics;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Reads the members marked <c>[Variable]</c>. One with an error is kept if its type allows, so that it causes no
/// others.
/// </summary>
internal sealed class VariableReader(ModelScope model, List<Finding> findings)
{
    private readonly FamilyReader _families = new(model);

    /// <param name="member">The field or property.</param>
    /// <param name="attribute">Its mark.</param>
    /// <param name="owner">The model, or a class of its parts.</param>
    public void Read(ISymbol member, AttributeData attribute, INamedTypeSymbol owner)
    {
        var namesakes = owner.Namesakes(member.Name, member.ContainingType);
        if (namesakes.FirstOrDefault(other => Hides(other, member)) is { } hider)
        {
            findings.Add(new(
                Catalogue.NameClash.Id,
                model.Origins.Of(hider, model.Type),
                $"{hider.Name} hides a variable of a base class; rename one of them"));
            return;
        }
        if (model.VariableIndices.ContainsKey(member.OriginalDefinition))
            return;
        var origin = model.Origins.Of(member, model.Type);
        void Report(DiagnosticDescriptor descriptor, string rest) =>
            findings.Add(new(descriptor.Id, origin, $"{member.Name} {rest}"));

        var declared = member.ValueType();
        if (declared is null or { TypeKind: TypeKind.Error })
            throw new BrokenCodeException();
        if (declared.Layout() is not { } type)
        {
            Report(
                Catalogue.VariableType,
                $"is of type {declared.Short()}, and variables are real or complex; declare it double, Complex, "
                + "an array, a Vector or a Matrix of those, or an array, a List or a Dictionary of such arrays");
            return;
        }
        var isOwn = Types.Same(owner, model.Type);
        var fault = StorageFault(member, declared, isOwn);
        if (fault is not null)
            Report(Catalogue.VariableStorage, fault);
        if (member.Name is "VariableValues")
            return;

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
        if (declared.HoldsComplex() && (!double.IsInfinity(lower) || !double.IsInfinity(upper)))
            Report(
                Catalogue.VariableSettings,
                "is complex, and complex numbers have no order; constrain its Real, Imaginary or Magnitude instead");
        if (member.IsStatic || member is IPropertySymbol { IsIndexer: true } || !member.CanBeReferencedByName)
            return;
        model.VariableIndices[member.OriginalDefinition] = model.Variables.Count;
        if (Getter(member) is { } getter && Storage.FieldBehind(getter) is { } field)
            model.VariableIndices[field.OriginalDefinition] = model.Variables.Count;
        var name = isOwn ? member.Name : $"{member.ContainingType.Name}.{member.Name}";
        model.Variables.Add(new(name, Types.Escape(member.Name), type, block < 1 ? null : block, lower, upper, origin)
        {
            Family = declared.Storage() is null || model.Parts.All.Count > 0 ? _families.Read(member, isOwn) : null,
        });
    }

    /// <summary>A private variable is never reached by its name, but results would still call it so.</summary>
    private static bool Hides(ISymbol other, ISymbol variable) =>
        variable.DeclaredAccessibility != Accessibility.Private || other.Attribute("VariableAttribute") is not null;

    private Microsoft.CodeAnalysis.Operations.IBlockOperation? Getter(ISymbol member) =>
        (member as IPropertySymbol)?.GetMethod is { } getter ? model.Sources.BodyOf(getter) : null;

    /// <summary>
    /// A number is assigned when a solve ends. The entries of anything else are overwritten where they are.
    /// </summary>
    private string? StorageFault(ISymbol member, ITypeSymbol type, bool isOwn) => member switch
    {
        { IsStatic: true } => "is static, and a variable belongs to one model; make it an instance field or property",
        IPropertySymbol { IsIndexer: true } or IPropertySymbol { GetMethod: null }
            or { CanBeReferencedByName: false } =>
                "cannot be read by its name; make it a field, or a property with a getter",
        _ when !isOwn && model.Accessors.Read(member, "", member.ContainingType) is null =>
            $"is private to a generic part, so {model.Type.Name} cannot reach it; make it internal",
        _ when isOwn && !model.CanReach((member as IPropertySymbol)?.GetMethod ?? member) =>
            $"is private to a base class, so {model.Type.Name} cannot reach it; make it protected",
        _ when Getter(member) is { } getter && Storage.FieldBehind(getter) is null && !model.Sources.IsBroken(getter) =>
            "is computed by its getter, so it has no storage of its own; make it a field, an automatic property, "
            + "or a property that returns a field",
        _ when !type.IsValueType => null,
        IFieldSymbol { IsReadOnly: true } => "is readonly, so the solution cannot be written to it; remove readonly",
        _ when model.Accessors.Write(member, "", isOwn ? null : member.ContainingType, "") is null
            || isOwn && member is IPropertySymbol { SetMethod: { } setter } && !model.CanReach(setter) =>
            "has no setter that the model can use, so the solution cannot be written to it; give it a set accessor, "
            + "which may be private",
        _ => null,
    };
}
