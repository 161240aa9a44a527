using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>What the readings of all of a model's members share.</summary>
internal sealed class ModelScope
{
    private readonly Dictionary<IOperation, Effects> _effects = [];
    private readonly Dictionary<ISymbol, bool> _isAssigned = new(SymbolEqualityComparer.Default);

    public ModelScope(
        INamedTypeSymbol type, Compilation compilation, Origins origins, CancellationToken cancellationToken)
    {
        Type = type;
        Compilation = compilation;
        Origins = origins;
        Cancellation = cancellationToken;
        Sources = new(compilation, cancellationToken);
        Activity = new(this);
        Purity = new(this);
        Accessors = new(this);
        Parts = new(this);
    }

    public INamedTypeSymbol Type { get; }

    public Compilation Compilation { get; }

    public Origins Origins { get; }

    public CancellationToken Cancellation { get; }

    public Sources Sources { get; }

    public Activity Activity { get; }

    public Purity Purity { get; }

    public Accessors Accessors { get; }

    public PartClasses Parts { get; }

    public List<Variable> Variables { get; } = [];

    /// <summary>The index of the variable that each field or property stands for.</summary>
    public Dictionary<ISymbol, int> VariableIndices { get; } = new(SymbolEqualityComparer.Default);

    /// <summary>Whether a variable has a setter with code of its own, which may pass its value on to data.</summary>
    public bool HasWatchedVariable => VariableIndices.Keys.Any(member =>
        member is IPropertySymbol { SetMethod: { } setter }
            && (setter.IsVirtual || setter.IsOverride || Sources.BodyOf(setter) is not null));

    /// <summary>Classes whose extension members pasted code uses in ways that cannot be qualified.</summary>
    public SortedSet<string> Imports { get; } = new(StringComparer.Ordinal);

    /// <summary>The parameters of the primary constructor, which are in scope in all generated code.</summary>
    public IEnumerable<IParameterSymbol> PrimaryParameters => Type.InstanceConstructors
        .Where(constructor => Sources.SyntaxOf(constructor).Any(syntax => syntax is TypeDeclarationSyntax))
        .SelectMany(constructor => constructor.Parameters);

    public Effects EffectsOf(IOperation operation) =>
        _effects.TryGetValue(operation, out var effects) ? effects : _effects[operation] = new(operation, Sources);

    /// <summary>What the whole member around an operation, lambdas and all, does to its locals.</summary>
    public Effects Lifetime(IOperation inside)
    {
        while (inside.Parent is { } parent)
            inside = parent;
        return EffectsOf(inside);
    }

    /// <summary>
    /// Whether its class may give a parameter of the primary constructor a new value. Only names are compared.
    /// </summary>
    public bool IsAssigned(ISymbol parameter)
    {
        if (_isAssigned.TryGetValue(parameter, out var known))
            return known;
        var isStruct = parameter is IParameterSymbol { Type: { IsValueType: true, IsReadOnly: false } type }
            && !KnownCalls.IsImmutable(type);
        return _isAssigned[parameter] = isStruct || Sources.SyntaxOf(parameter.ContainingType)
            .SelectMany(part => part.DescendantNodes().OfType<IdentifierNameSyntax>())
            .Any(name => name.Identifier.ValueText == parameter.Name && IsWritten(name));
    }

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
    public bool IsA(ITypeSymbol? type) => Type.IsA(type);

    public bool CanName(ITypeSymbol? type) => type.IsNameable() && CanReach(type!) && !IsFileLocal(type!);

    public bool CanReach(ISymbol symbol, ITypeSymbol? through = null) =>
        Compilation.IsSymbolAccessibleWithin(symbol, Type, through);

    /// <summary>Whether an override could replace the method, on a receiver of this type if one is given.</summary>
    public static bool IsOpen(IMethodSymbol method, ITypeSymbol? receiver = null) =>
        (method.IsVirtual || method.IsAbstract || method.IsOverride) && !method.IsSealed
        && receiver is not { IsSealed: true };

    /// <summary>The method that a virtual call runs on an object of this type.</summary>
    public static IMethodSymbol Dispatch(IMethodSymbol method, ITypeSymbol? receiver)
    {
        var found = method.ConstructedFrom;
        if (method.ContainingType is { TypeKind: TypeKind.Interface })
            found = receiver?.FindImplementationForInterfaceMember(found) as IMethodSymbol ?? found;
        if (found.IsVirtual || found.IsAbstract || found.IsOverride)
            found = receiver.Lineage()
                .SelectMany(level => level.GetMembers(found.Name))
                .OfType<IMethodSymbol>()
                .FirstOrDefault(other => Overrides(other, found)) ?? found;
        return found.Arity > 0 ? found.Construct([.. method.TypeArguments]) : found;
    }

    public static bool IsWritten(ExpressionSyntax place) => place.Parent switch
    {
        AssignmentExpressionSyntax assignment => assignment.Left == place,
        ArgumentSyntax { Parent: TupleExpressionSyntax tuple } => IsWritten(tuple),
        ArgumentSyntax argument => !argument.RefKindKeyword.IsKind(SyntaxKind.None),
        ParenthesizedExpressionSyntax outer => IsWritten(outer),
        MemberAccessExpressionSyntax access => IsWritten(access),
        var other => other?.Kind() is SyntaxKind.RefExpression or SyntaxKind.PreIncrementExpression
            or SyntaxKind.PreDecrementExpression or SyntaxKind.PostIncrementExpression
            or SyntaxKind.PostDecrementExpression,
    };

    private static bool Overrides(IMethodSymbol? method, IMethodSymbol other)
    {
        while (method is not null && !Types.Same(method.OriginalDefinition, other.OriginalDefinition))
            method = method.OverriddenMethod;
        return method is not null;
    }

    private static bool IsFileLocal(ITypeSymbol type) => type switch
    {
        IArrayTypeSymbol array => IsFileLocal(array.ElementType),
        INamedTypeSymbol named =>
            named.Nesting()
                .Any(level => level.IsFileLocal || !level.IsUnboundGenericType && level.TypeArguments.Any(IsFileLocal)),
        _ => false,
    };
}
