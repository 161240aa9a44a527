using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// What a piece of C# does to locals and parameters, by itself and through the local functions that it calls.
/// </summary>
internal sealed class Effects
{
    private readonly HashSet<ISymbol> _followed = new(SymbolEqualityComparer.Default);
    private readonly HashSet<ISymbol> _read = new(SymbolEqualityComparer.Default);
    private readonly HashSet<ISymbol> _inMemory = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<ISymbol, IOperation> _initializers = new(SymbolEqualityComparer.Default);
    private readonly Sources _sources;

    public Effects(IOperation root, Sources sources)
    {
        _sources = sources;
        Stack<(IOperation Operation, bool IsDeferred, bool IsScoped)> pending = new([(root, false, false)]);
        while (pending.Count > 0)
        {
            var (operation, isDeferred, isScoped) = pending.Pop();
            Note(operation, isDeferred, isScoped);
            var callee = (operation as IInvocationOperation)?.TargetMethod
                ?? (operation as IMethodReferenceOperation)?.Method;
            if (callee is { MethodKind: MethodKind.LocalFunction }
                && _followed.Add(callee.OriginalDefinition)
                && sources.BodyOf(callee) is { } body)
                pending.Push((body, true, true));
            isDeferred |= operation is IAnonymousFunctionOperation or ILocalFunctionOperation;
            isScoped |= isDeferred || operation is ISwitchExpressionArmOperation;
            foreach (var child in operation.ChildOperations.Reverse())
                pending.Push((child, isDeferred, isScoped));
        }
    }

    /// <summary>Every local and parameter that it mentions, in source order.</summary>
    public List<ISymbol> Read { get; } = [];

    /// <summary>Those that a lambda or a local function mentions.</summary>
    public HashSet<ISymbol> Captured { get; } = new(SymbolEqualityComparer.Default);

    /// <summary>Those that get a new value.</summary>
    public HashSet<ISymbol> Assigned { get; } = new(SymbolEqualityComparer.Default);

    /// <summary>Those that get one elsewhere than in the header of their own <c>for</c>.</summary>
    public HashSet<ISymbol> Reassigned { get; } = new(SymbolEqualityComparer.Default);

    /// <summary>Those that get one in a lambda or a local function, and so at any time.</summary>
    public HashSet<ISymbol> AssignedLater { get; } = new(SymbolEqualityComparer.Default);

    /// <summary>Those whose entries or members are assigned.</summary>
    public HashSet<ISymbol> Stored { get; } = new(SymbolEqualityComparer.Default);

    /// <summary>Those handed to a call that is made for its effect, as in <c>list.Add(i);</c>.</summary>
    public HashSet<ISymbol> Handed { get; } = new(SymbolEqualityComparer.Default);

    /// <summary>The <c>out</c> and pattern variables that stay in scope after it.</summary>
    public List<ILocalSymbol> Declared { get; } = [];

    /// <summary>The first write to something that outlives the member.</summary>
    public IOperation? StateWrite { get; private set; }

    /// <summary>Whether <c>checked</c> could change its meaning.</summary>
    public bool MayOverflow { get; private set; }

    public bool Changes(ISymbol symbol) =>
        Assigned.Contains(symbol) || Stored.Contains(symbol) || Handed.Contains(symbol);

    /// <summary>Whether a local may be read or assigned by code that does not name it.</summary>
    public bool IsInMemory(ISymbol symbol) => _inMemory.Contains(symbol)
        || symbol is ILocalSymbol { IsRef: true } or IParameterSymbol { RefKind: not RefKind.None };

    /// <summary>The initializer of a local that is never assigned again; null for any other.</summary>
    public IOperation? OnlyValueOf(ISymbol symbol) =>
        !Assigned.Contains(symbol) && _initializers.TryGetValue(symbol, out var value) ? value : null;

    /// <summary>The places that the operation itself assigns, or hands out to be assigned.</summary>
    public static IEnumerable<IOperation> Targets(IOperation operation, Sources sources) => Places(operation switch
    {
        ISimpleAssignmentOperation { IsRef: true } alias => alias.Value,
        IAssignmentOperation assignment => assignment.Target,
        IIncrementOrDecrementOperation step => step.Target,
        IArgumentOperation { Parameter.RefKind: RefKind.Ref or RefKind.Out } argument => argument.Value,
        IVariableDeclaratorOperation { Symbol.RefKind: RefKind.Ref } alias => alias.GetVariableInitializer()?.Value,
        IAddressOfOperation pointer => pointer.Reference,
        IConversionOperation { Operand: { Type: { IsValueType: true, IsRefLikeType: false } } buffer } span
            when span.Type.IsSpan() && span.OperatorMethod is null => buffer,
        _ => Structs.ChangedReceiver(operation, sources) is { } receiver && IsLocalStorage(receiver) ? receiver : null,
    });

    /// <summary>The user-defined operator or conversion that the operation applies, if any.</summary>
    public static IMethodSymbol? OperatorOf(IOperation operation) => operation switch
    {
        IBinaryOperation binary => binary.OperatorMethod,
        IUnaryOperation unary => unary.OperatorMethod,
        IConversionOperation conversion => conversion.OperatorMethod,
        ICompoundAssignmentOperation compound => compound.OperatorMethod,
        IIncrementOrDecrementOperation step => step.OperatorMethod,
        _ => null,
    };

    public static ISymbol? SymbolOf(IOperation? operation) => operation switch
    {
        ILocalReferenceOperation local => local.Local,
        IParameterReferenceOperation parameter => parameter.Parameter,
        _ => null,
    };

    public static bool IsPrimaryParameter(ISymbol symbol) =>
        symbol is IParameterSymbol { ContainingSymbol: IMethodSymbol { MethodKind: MethodKind.Constructor } };

    /// <summary>What holds the entry or member.</summary>
    public static IOperation? Container(IOperation operation) => operation switch
    {
        IArrayElementReferenceOperation element => element.ArrayReference,
        IImplicitIndexerReferenceOperation element => element.Instance,
        IInlineArrayAccessOperation element => element.Instance,
        IMemberReferenceOperation member => member.Instance,
        IConversionOperation conversion => conversion.Operand,
        IConditionalAccessInstanceOperation => Tested(operation),
        _ => null,
    };

    /// <summary>What stands before the <c>?.</c> whose value this is.</summary>
    private static IOperation? Tested(IOperation inside)
    {
        while (inside.Parent is { } parent && (parent as IConditionalAccessOperation)?.WhenNotNull != inside)
            inside = parent;
        return (inside.Parent as IConditionalAccessOperation)?.Operation;
    }

    private void Note(IOperation operation, bool isDeferred, bool isScoped)
    {
        var symbol = SymbolOf(operation);
        if (symbol is not null && _read.Add(symbol))
            Read.Add(symbol);
        if (symbol is not null && isDeferred)
            Captured.Add(symbol);
        if (!isScoped && DeclaredBy(operation) is ILocalSymbol declared)
            Declared.Add(declared);
        MayOverflow |= operation is IBinaryOperation or IUnaryOperation or IConversionOperation
            or ICompoundAssignmentOperation or IIncrementOrDecrementOperation
            && !operation.Type.IsDouble() && !operation.Type.IsBool();
        foreach (var target in Targets(operation, _sources))
            Write(target, operation, isDeferred);
        foreach (var place in Places(PointedTo(operation)))
        {
            if (Root(place) is (var root, false) && SymbolOf(root) is { } pointedTo)
                _inMemory.Add(pointedTo);
        }
        if (operation is IVariableDeclaratorOperation { Symbol: { IsRef: false } local, Initializer: { } initial })
            _initializers[local] = initial.Value;
        if (operation is IInvocationOperation { Parent: IExpressionStatementOperation } call)
            Hand(call);
    }

    private static IEnumerable<IOperation> Places(IOperation? target) => target switch
    {
        null => [],
        ITupleOperation tuple => tuple.Elements.SelectMany(Places),
        IDeclarationExpressionOperation => [],
        IConditionalOperation choice => Places(choice.WhenTrue).Concat(Places(choice.WhenFalse)),
        _ => [target],
    };

    /// <summary>What the operation takes a reference to that outlives it.</summary>
    private static IOperation? PointedTo(IOperation operation) => operation switch
    {
        ISimpleAssignmentOperation { IsRef: true } alias => alias.Value,
        IVariableDeclaratorOperation { Symbol.IsRef: true } alias => alias.GetVariableInitializer()?.Value,
        IArgumentOperation { Parameter.RefKind: not RefKind.None, Parent: { } call } argument
            when call is { Type.IsRefLikeType: true }
                or IInvocationOperation { TargetMethod.RefKind: not RefKind.None } => argument.Value,
        IAddressOfOperation pointer => pointer.Reference,
        IConversionOperation { Operand: { Type: { IsValueType: true, IsRefLikeType: false } } buffer } span
            when span.Type.IsSpan() => buffer,
        _ => null,
    };

    /// <summary>A loop's item is left out, since C# calls its methods on a copy.</summary>
    private static bool IsLocalStorage(IOperation place) => Root(place) is (var root, false)
        && SymbolOf(root) is { } symbol and not ILocalSymbol { IsForEach: true } && !IsPrimaryParameter(symbol);

    private static IMethodSymbol? FunctionAround(IOperation? operation)
    {
        while (operation is not (null or IAnonymousFunctionOperation or ILocalFunctionOperation))
            operation = operation.Parent;
        return (operation as IAnonymousFunctionOperation)?.Symbol ?? (operation as ILocalFunctionOperation)?.Symbol;
    }

    private static ISymbol? DeclaredBy(IOperation operation) => operation switch
    {
        ILocalReferenceOperation { IsDeclaration: true } local => local.Local,
        IDeclarationPatternOperation pattern => pattern.DeclaredSymbol,
        IRecursivePatternOperation pattern => pattern.DeclaredSymbol,
        IListPatternOperation pattern => pattern.DeclaredSymbol,
        _ => null,
    };

    private void Write(IOperation target, IOperation write, bool isDeferred)
    {
        var (root, isInside) = Root(target);
        if (SymbolOf(root) is not { } symbol || IsPrimaryParameter(symbol))
        {
            if (root is IMemberReferenceOperation or IParameterReferenceOperation
                or IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance })
                StateWrite ??= target;
        }
        else if (isInside)
        {
            Stored.Add(symbol);
        }
        else
        {
            Assigned.Add(symbol);
            if (!IsStepOfOwnLoop(write, symbol))
                Reassigned.Add(symbol);
            if (isDeferred)
                AssignedLater.Add(symbol);
            if (isDeferred && !Types.Same(FunctionAround(write), symbol.ContainingSymbol))
                _inMemory.Add(symbol);
        }
    }

    private void Hand(IInvocationOperation call)
    {
        foreach (var operand in call.Arguments.Select(argument => argument.Value).Append(call.Instance))
        {
            if (operand is { Type: { SpecialType: SpecialType.None or > SpecialType.System_Array } }
                && SymbolOf(Root(operand).Root) is { } symbol)
                Handed.Add(symbol);
        }
    }

    /// <summary>A member of a struct is part of the local that holds it, and not inside another object.</summary>
    public static (IOperation Root, bool IsInside) Root(IOperation target)
    {
        var isInside = false;
        while (Container(target) is { } container)
        {
            target = container;
            isInside = isInside || container.Type is not { IsValueType: true, IsRefLikeType: false };
        }
        return (target, isInside);
    }

    private static bool IsStepOfOwnLoop(IOperation write, ISymbol symbol) =>
        write.Parent is IExpressionStatementOperation { Parent: IForLoopOperation loop } step
        && loop.AtLoopBottom.Contains(step) && loop.Locals.Any(local => Types.Same(local, symbol));
}
