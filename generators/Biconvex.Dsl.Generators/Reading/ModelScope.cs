using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>What the readings of all of a model's members share.</summary>
internal sealed class ModelScope
{
    private readonly Dictionary<IOperation, Effects> _effects = [];

    public ModelScope(INamedTypeSymbol type, Compilation compilation, Origins origins, CancellationToken cancellationToken)
    {
        (Type, Compilation, Origins, Cancellation) = (type, compilation, origins, cancellationToken);
        Sources = new(compilation, cancellationToken);
        Activity = new(this);
    }

    public INamedTypeSymbol Type { get; }

    public Compilation Compilation { get; }

    public Origins Origins { get; }

    public CancellationToken Cancellation { get; }

    public Sources Sources { get; }

    public Activity Activity { get; }

    public List<Variable> Variables { get; } = [];

    /// <summary>The index of the variable that each field or property stands for.</summary>
    public Dictionary<ISymbol, int> VariableIndices { get; } = new(SymbolEqualityComparer.Default);

    /// <summary>Classes whose extension members pasted code uses in ways that cannot be qualified.</summary>
    public SortedSet<string> Imports { get; } = new(StringComparer.Ordinal);

    /// <summary>The parameters of the primary constructor, which are in scope in all generated code.</summary>
    public IEnumerable<IParameterSymbol> PrimaryParameters => Type.InstanceConstructors
        .Where(constructor => Sources.SyntaxOf(constructor).Any(syntax => syntax is Microsoft.CodeAnalysis.CSharp.Syntax.TypeDeclarationSyntax))
        .SelectMany(constructor => constructor.Parameters);

    public Effects EffectsOf(IOperation operation) => _effects.TryGetValue(operation, out var effects) ? effects : _effects[operation] = new(operation, Sources);

    public int? VariableOf(ISymbol member)
    {
        for (var symbol = member; symbol is not null; symbol = (symbol as IPropertySymbol)?.OverriddenProperty)
        {
            if (VariableIndices.TryGetValue(symbol.OriginalDefinition, out var index))
                return index;
        }
        return null;
    }

    /// <summary>Whether the model is of this class or interface, whatever its type arguments.</summary>
    public bool IsA(ITypeSymbol? type) => Type.Lineage().Concat(Type.AllInterfaces).Any(level => Types.Same(level.OriginalDefinition, type?.OriginalDefinition));

    public bool CanReach(ISymbol symbol, ITypeSymbol? through = null) => Compilation.IsSymbolAccessibleWithin(symbol, Type, through);

    /// <summary>The method that a virtual call runs on an object of this type.</summary>
    public static IMethodSymbol Dispatch(IMethodSymbol method, ITypeSymbol? receiver)
    {
        var found = method.ConstructedFrom;
        if (method.ContainingType is { TypeKind: TypeKind.Interface })
            found = receiver?.FindImplementationForInterfaceMember(found) as IMethodSymbol ?? found;
        if (found.IsVirtual || found.IsAbstract || found.IsOverride)
            found = receiver.Lineage().SelectMany(level => level.GetMembers(found.Name)).OfType<IMethodSymbol>().FirstOrDefault(other => Overrides(other, found)) ?? found;
        return found.Arity > 0 ? found.Construct([.. method.TypeArguments]) : found;
    }

    private static bool Overrides(IMethodSymbol? method, IMethodSymbol other)
    {
        while (method is not null && !Types.Same(method.OriginalDefinition, other.OriginalDefinition))
            method = method.OverriddenMethod;
        return method is not null;
    }
}
