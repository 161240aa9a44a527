using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Finds the classes that a model's parts may be of, to any depth.</summary>
internal sealed class PartClasses(ModelScope model)
{
    /// <summary>A library's tree, such as a JSON token, is a collection of its own type, without end.</summary>
    private const int MaxCollectionDepth = 16;

    private readonly HashSet<ISymbol> _holders = new(SymbolEqualityComparer.Default);

    /// <summary>The declared classes, and all of this project that derive from them.</summary>
    public List<INamedTypeSymbol> All { get; } = [];

    /// <inheritdoc cref="Ir.Host.PartHolders"/>
    public List<string> Holders { get; } = [];

    /// <summary>
    /// Whether a part may be of the model's own class, so that <c>this</c> is one object among others.
    /// </summary>
    public bool IncludeModel => All.Exists(type => type.IsA(model.Type));

    public static bool IsHolder(ISymbol member) => member.Attribute("PartAttribute") is not null;

    /// <summary>The type itself, or that of the innermost items of a collection.</summary>
    public static INamedTypeSymbol? ItemOf(ITypeSymbol? type)
    {
        for (var depth = 0; depth < MaxCollectionDepth; depth++)
        {
            if (type is { SpecialType: SpecialType.System_String } or { Locations: [{ IsInSource: true }, ..] }
                || type.Element() is not { } item)
                break;
            type = item.IsPair() ? item.Parts()![1].Type : item;
        }
        return type as INamedTypeSymbol;
    }

    /// <summary>Whether any class of the project has parts that may be of this one.</summary>
    public static bool IsPartAnywhere(INamedTypeSymbol type) =>
        type.ContainingAssembly.GlobalNamespace.AllTypes()
            .SelectMany(owner => owner.GetMembers())
            .Any(member => IsHolder(member) && type.IsA(ItemOf(member.ValueType())));

    /// <summary>Those that an object of this type may be of.</summary>
    public List<INamedTypeSymbol> Of(ITypeSymbol? type) => All.FindAll(part => part.IsA(type));

    public void Find(List<Finding> findings)
    {
        for (var next = -1; next < All.Count; next++)
        {
            var owner = next < 0 ? model.Type : All[next];
            foreach (var member in owner.Lineage().Reverse().SelectMany(level => level.GetMembers()))
            {
                if (member.Attribute("PartAttribute") is { } attribute && attribute.Setting("Hold") is not true
                    && _holders.Add(member) && Take(member) is { } fault)
                    findings.Add(
                        new(Catalogue.NotAPart.Id, model.Origins.Of(member, model.Type), $"{member.Name} {fault}"));
            }
        }
    }

    /// <summary>Returns what is wrong with the member, if anything.</summary>
    private string? Take(ISymbol member)
    {
        var declared = ItemOf(member.ValueType());
        if (declared is { TypeKind: TypeKind.Error })
            throw new BrokenCodeException();
        if (declared is not null && declared.IsModel() && !model.Sources.SyntaxOf(declared).Any())
            return $"holds a {declared.Name}, whose source is not in this project; move it here, "
                + "or write [Part(Hold = true)] to use its values as data";
        var classes = declared is null ? [] : ClassesOf(declared);
        if (!classes.Exists(type => type.Lineage().Any(Types.IsModel)))
            return $"is of type {member.ValueType().Short()}, which is no model; "
                + "a part is a class with [BiconvexModel], "
                + "or an array, list or dictionary of them";
        if (classes.Find(type => !model.CanName(type)) is { } hidden)
            return $"may hold a {hidden.Name}, which {model.Type.Name} cannot name; make that class internal";
        if (classes.Find(type => All.Exists(other => IsOtherInstance(type, other))) is { } generic)
            return $"holds a {generic.Short()}, and another part is a {generic.Name} with other type arguments; "
                + "give them the same, or a class each";

        var holder = member.ContainingType;
        var name = "owner" + (Holders.Count + 1);
        if (member.IsStatic || member is IPropertySymbol { IsIndexer: true } or IPropertySymbol { GetMethod: null }
            || model.Accessors.Read(member, name, holder) is not { } value)
            return "cannot be read from its object; make it an instance field or property that is not private";
        All.AddRange(classes.Where(type => !All.Exists(other => Types.Same(type, other))));
        Holders.Add($"if (owner is {holder.Qualified()} {name}) binder.Part({Spelling.Quoted(member.Name)}, {value});");
        return null;
    }

    private static bool IsOtherInstance(INamedTypeSymbol type, INamedTypeSymbol other) =>
        type.Lineage().Any(level => level.GetMembers().Any(ModelReader.IsMarked) && other.Lineage().Any(
            twin => Types.Same(level.OriginalDefinition, twin.OriginalDefinition) && !Types.Same(level, twin)));

    private List<INamedTypeSymbol> ClassesOf(INamedTypeSymbol declared)
    {
        var derived = declared.IsSealed || declared.SpecialType != SpecialType.None
            ? []
            : model.Compilation.Assembly.GlobalNamespace.AllTypes().Where(type =>
                type.Nesting().All(level => level.Arity == 0)
                && type.Lineage().Skip(1).Concat(type.AllInterfaces).Any(level => Types.Same(level, declared)));
        return [.. derived.Prepend(declared).Where(type => type is { TypeKind: TypeKind.Class, IsAbstract: false })];
    }
}
