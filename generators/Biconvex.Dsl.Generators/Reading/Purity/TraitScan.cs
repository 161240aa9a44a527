using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// The traits of one piece of code by itself, and the other code that it may run. A delegate or a query is charged
/// where it is made or fetched, so that calling or enumerating it adds nothing.
/// </summary>
internal sealed class TraitScan
{
    private readonly ModelScope _model;
    private readonly IOperation _root;

    /// <summary>The innermost lambda around the operation that is being visited, or else the root.</summary>
    private IOperation _scope;

    public TraitScan(IOperation root, ModelScope model)
    {
        _model = model;
        _root = root;
        _scope = root;
        Stack<(IOperation Operation, IOperation Scope)> pending = new([(root, root)]);
        while (pending.Count > 0)
        {
            (var operation, _scope) = pending.Pop();
            if (operation.ConstantValue.HasValue || operation is ILocalFunctionOperation && operation != root)
                continue;
            Visit(operation);
            foreach (var child in operation.ChildOperations)
                pending.Push((child, operation is IAnonymousFunctionOperation ? operation : _scope));
        }
    }

    public Traits Traits { get; private set; }

    public List<Link> Links { get; } = [];

    /// <summary>The arrays, vectors and matrices of data that it reads, as paths of fields from the model.</summary>
    public List<List<ISymbol>> Tensors { get; } = [];

    /// <summary>
    /// The fields, properties and parameters of primary constructors of which it reads more than a size.
    /// </summary>
    public List<ISymbol> Fetched { get; } = [];

    private void Add(Traits traits, bool isShared = true)
    {
        Traits |= traits;
        if (isShared && traits.HasAny(Traits.WritesMemory))
            Traits |= Traits.WritesSharedMemory;
        if (_scope != _root && traits.HasAny(Traits.WritesMemory))
            Traits |= Traits.MakesStatefulClosure;
    }

    private void Visit(IOperation operation)
    {
        foreach (var target in Effects.Targets(operation, _model.Sources))
            Write(target, operation);
        if (Effects.OperatorOf(operation) is { } method)
            Call(method, null);
        switch (operation)
        {
            case ILocalReferenceOperation or IParameterReferenceOperation:
                ReadLocal(Effects.SymbolOf(operation)!, operation);
                break;
            case IFieldReferenceOperation field:
                var isPartOfStruct = field.Instance?.Type is { IsValueType: true };
                Fetch(field.Field, field, isFixed: field.Field.IsReadOnly || isPartOfStruct);
                break;
            case IPropertyReferenceOperation property:
                ReadProperty(property);
                break;
            case IInvocationOperation call:
                Call(call.TargetMethod, call.Instance, call.Arguments);
                break;
            case IMethodReferenceOperation group:
                Call(group.Method, group.Instance, isGroup: true);
                break;
            case IObjectCreationOperation { Constructor: { } constructor }:
                Call(constructor, null);
                break;
            case IImplicitIndexerReferenceOperation element:
                var isKnown = element.IndexerSymbol is { } by && (KnownCalls.IsFramework(by) || by.IsMathNet());
                Add(isKnown ? Traits.ReadsMemory : Traits.Unknown);
                break;
            case IArrayElementReferenceOperation or ISpreadOperation or IForEachLoopOperation or IListPatternOperation:
                Add(Traits.ReadsMemory);
                break;
            default:
                Add(RunsHiddenCode(operation) ? Traits.Unknown : Traits.None);
                break;
        }

        // A class of the user's may run any code when it is enumerated.
        var makesObject = operation is IObjectCreationOperation or IInvocationOperation;
        if (makesObject && operation.Type is { TypeKind: TypeKind.Class or TypeKind.Struct } && operation.Type.IsLazy())
            Add(Traits.Unknown);
    }

    /// <summary>Whether the compiler makes calls for it that are not among its operands.</summary>
    private static bool RunsHiddenCode(IOperation operation) => operation switch
    {
        IConversionOperation conversion => conversion.Type.HoldsLazy()
            && conversion.Operand.Type is { SpecialType: SpecialType.System_Object } or ITypeParameterSymbol,
        IDeconstructionAssignmentOperation { Value.Type: { IsTupleType: false } whole } => HasOwnDeconstruct(whole),
        IRecursivePatternOperation { DeconstructSymbol: IMethodSymbol } pattern =>
            HasOwnDeconstruct(pattern.MatchedType),
        { Kind: OperationKind.None } =>
            operation.Syntax is PrefixUnaryExpressionSyntax or ElementAccessExpressionSyntax,
        IUsingOperation or IUsingDeclarationOperation or IAwaitOperation or IEventReferenceOperation => true,
        IFunctionPointerInvocationOperation or ITypeParameterObjectCreationOperation => true,
        _ => operation.Type?.TypeKind == TypeKind.Dynamic,
    };

    /// <summary>Whether taking it apart runs more than the reading of a tuple or of a positional record.</summary>
    public static bool HasOwnDeconstruct(ITypeSymbol? type) => type is null
        || !KnownCalls.IsImmutable(type) && type.GetMembers("Deconstruct") is not [{ IsImplicitlyDeclared: true }];

    private void ReadLocal(ISymbol symbol, IOperation reference)
    {
        if (Effects.IsPrimaryParameter(symbol) && !IsDeclaredIn(_root, symbol))
        {
            Fetch(symbol, reference, isFixed: !_model.IsAssigned(symbol));
            return;
        }
        var lifetime = _model.Lifetime(reference);
        if (lifetime.IsInMemory(symbol))
            Add(Traits.ReadsMemory);
        if (IsDeclaredIn(_root, symbol))
            return;
        if (lifetime.Assigned.Contains(symbol))
            Add(Traits.ReadsChangingLocal);
        if (!reference.Type.HoldsLazy() || IsMeasured(reference))
            return;
        if (reference.Type.IsLazy() && lifetime.OnlyValueOf(symbol) is { } definition)
            Links.Add(new(definition, Route.Stored));
        else
            Add(Traits.RunsUnknownCode | Traits.ReadsMemory);
    }

    private void ReadProperty(IPropertyReferenceOperation reference)
    {
        var property = reference.Property;
        var isOnlyWritten = reference.Parent is ISimpleAssignmentOperation assignment && assignment.Target == reference;
        if (isOnlyWritten || property.GetMethod is not { } getter || property.ContainingType.IsAnonymousType)
            return;
        if (!IsMeasured(reference))
            Fetched.Add(property);
        if (IsMeasured(reference.Instance) && HasFixedSize(reference.Instance!.Type))
            return;
        var isFixed = property.SetMethod is null or { IsInitOnly: true } || property.ContainingType.IsValueType;
        if (IsAutomatic(property) && !ModelScope.IsOpen(getter, reference.Instance?.Type))
            Fetch(property, reference, isFixed);
        else
            Call(getter, reference.Instance);
    }

    /// <summary>Reads a field, or what is as good as one.</summary>
    private void Fetch(ISymbol member, IOperation reference, bool isFixed)
    {
        if (!IsMeasured(reference))
            Fetched.Add(member);
        if (_model.VariableOf(member) is not null)
        {
            Add(IsMeasured(reference) ? Traits.None : Traits.MayVary);
            return;
        }
        Add(isFixed ? Traits.None : Traits.ReadsMemory);
        if (IsMeasured(reference) && (HasFixedSize(reference.Type) || reference.Type.IsList()))
            return;
        if (reference.Type.HoldsLazy() && !IsMeasured(reference))
            Add(Traits.Unknown);
        if (IsStored(reference.Parent) && Effects.Container(reference.Parent!) == reference)
            return;
        if (reference.Type.Storage() > VariableType.Double && PathTo(reference) is { } path)
            Tensors.Add(path);
        else if (!member.IsMathNet() && reference.Type?.IsApartFromVariables(_model) != true)
            Add(Traits.MayVary);
    }

    /// <summary>Whether it reads an instance field, or a property that is no more than one.</summary>
    private bool IsStored(IOperation? operation) => operation switch
    {
        IFieldReferenceOperation { Instance: not null } => true,
        IPropertyReferenceOperation { Instance: { } holder, Property: { GetMethod: { } getter } property } =>
            IsAutomatic(property) && !ModelScope.IsOpen(getter, holder.Type),
        _ => false,
    };

    private bool IsAutomatic(IPropertySymbol property) => HasSource(property.ContainingType)
        && Storage.IsAutomatic(property)
        && (property.GetMethod is not { } getter || _model.Sources.BodyOf(getter) is null);

    /// <summary>The fields that lead from the model to a value; null if anything else is on the way.</summary>
    private List<ISymbol>? PathTo(IOperation reference)
    {
        List<ISymbol> path = [];
        while (IsStored(reference) && reference is IMemberReferenceOperation step)
        {
            path.Insert(0, step.Member);
            reference = step.Instance!;
        }
        if (Effects.SymbolOf(reference) is { } parameter && Effects.IsPrimaryParameter(parameter))
            path.Insert(0, parameter);
        else if (reference is not IInstanceReferenceOperation)
            return null;
        return _model.IsA(path[0].ContainingType) ? path : null;
    }

    private void Call(
        IMethodSymbol method, IOperation? receiver, IEnumerable<IArgumentOperation>? arguments = null,
            bool isGroup = false)
    {
        var isDeferred = _scope != _root || method.IsIterator || isGroup;
        var hasScratch = (arguments ?? []).Select(argument => argument.Value).Append(receiver)
            .Any(operand => operand?.Type is { } type && !KnownCalls.IsImmutable(type) && IsInOwnLocal(operand));
        var route = Route.Called | (isDeferred ? Route.Deferred : 0) | (hasScratch ? Route.WithScratch : 0);
        if (receiver is { Syntax: not BaseExpressionSyntax } && ModelScope.IsOpen(method))
            method = Dispatch(method, receiver);
        var hasSource = HasSource(method.ContainingType);
        if (hasSource && method.MethodKind == MethodKind.Constructor)
            Initialize(method.ContainingType, route);
        if (_model.Sources.CodeOf(method) is { } code && !method.IsAbstract && !method.IsExtern)
            Links.Add(new(code, route));
        else if (!hasSource || method.MethodKind == MethodKind.DelegateInvoke)
            CallLibrary(method, receiver, route);
        else if (method.IsAbstract || method.IsExtern || method.IsPartialDefinition)
            Add(Traits.Unknown);
        else if (method.MethodKind != MethodKind.Constructor)
            Add(Traits.ReadsMemory | (method.ReturnType.IsApartFromVariables(_model) ? Traits.None : Traits.MayVary));
    }

    /// <summary>
    /// The override that runs, as far as that is known. The library's own are trusted to keep its contract.
    /// </summary>
    private IMethodSymbol Dispatch(IMethodSymbol method, IOperation receiver)
    {
        var exactType = (Definition(receiver) as IObjectCreationOperation)?.Type;
        var isModel = receiver is IInstanceReferenceOperation && _model.IsA(receiver.Type);
        var type = exactType ?? (isModel ? _model.Type : receiver.Type);
        var found = ModelScope.Dispatch(method, type);
        if (!HasSource(found.ContainingType))
            return method;
        if (exactType is null && ModelScope.IsOpen(found, type) && !found.IsImplicitlyDeclared)
            Add(Traits.Unknown);
        return found;
    }

    private void CallLibrary(IMethodSymbol method, IOperation? receiver, Route route)
    {
        var traits = KnownCalls.Of(method);
        if (route.HasFlag(Route.Deferred) && traits.HasAny(Traits.WritesMemory) && !route.HasFlag(Route.WithScratch))
            Add(Traits.MakesStatefulClosure);
        if (!traits.HasAny(Traits.MayWriteMemory))
            Add(traits);
        else if (receiver is not null && KnownCalls.ChangesOnlyReceiver(method) && IsFresh(receiver))
            Change(receiver);
        else
            Add(route.HasFlag(Route.WithScratch) ? Traits.Unknown : traits | Traits.MayVary);
    }

    /// <summary>The initializers of fields and properties run with every constructor.</summary>
    private void Initialize(INamedTypeSymbol type, Route route)
    {
        if (type.BaseType is { SpecialType: SpecialType.None }
            && !type.Lineage().Any(level => level.Is("System", "Exception")))
            Add(Traits.Unknown);
        foreach (var syntax in type.GetMembers().Where(member => !member.IsStatic).SelectMany(_model.Sources.SyntaxOf))
        {
            if (syntax.ChildNodes().OfType<EqualsValueClauseSyntax>().FirstOrDefault() is { } initializer
                && _model.Sources.OperationOf(initializer) is { } code)
            {
                Links.Add(new(code, route));
            }
        }
    }

    private void Write(IOperation target, IOperation write)
    {
        if (target is IDiscardOperation)
            return;
        if (target is IPropertyReferenceOperation { Property.SetMethod: { } setter } property
            && (!Storage.IsAutomatic(property.Property) || _model.Sources.BodyOf(setter) is not null))
        {
            Call(setter, property.Instance);
            return;
        }

        // A member of a struct is part of what holds the struct.
        while (Effects.Container(target) is { Type: { IsValueType: true, IsRefLikeType: false } } whole)
            target = whole;
        if (Effects.SymbolOf(target) is { } symbol && !Effects.IsPrimaryParameter(symbol))
            Assign(symbol, target);
        else if ((Effects.Container(target) ?? target) is var holder && IsFresh(holder))
            Change(holder);
        else if (write is ICoalesceAssignmentOperation || IsInOwnLocal(target))
            Add(Traits.Unknown);
        else
            Add(Traits.WritesMemory | Traits.MayVary);
    }

    private void Assign(ISymbol local, IOperation target)
    {
        // What a reference points to was charged where the reference was taken.
        if (!IsDeclaredIn(_scope, local))
            Add(_model.Lifetime(target).IsInMemory(local) ? Traits.HasEffect : Traits.AssignsLocal);
    }

    /// <summary>Changes a new object. Nothing outside can tell, if this code made it.</summary>
    private void Change(IOperation holder)
    {
        if (!IsUnderConstruction(holder) && !(Effects.SymbolOf(holder) is { } local && IsDeclaredIn(_scope, local)))
            Add(Traits.ReadsMemory | Traits.WritesMemory, isShared: false);
    }

    /// <summary>
    /// Whether it is reached from a local of this code, and so is likely scratch space, though not shown to be.
    /// </summary>
    private bool IsInOwnLocal(IOperation place)
    {
        while (Effects.Container(place) is { } container)
            place = container;
        return place is ILocalReferenceOperation { Local: var local } && IsDeclaredIn(_scope, local);
    }

    private bool HasSource(ISymbol symbol) => _model.Sources.SyntaxOf(symbol).Any();

    private bool IsFresh(IOperation holder) =>
        IsUnderConstruction(holder) || NewObjects.OwnsStorage(Definition(holder));

    private bool IsUnderConstruction(IOperation operation) => operation is IInstanceReferenceOperation self
        && (self.ReferenceKind == InstanceReferenceKind.ImplicitReceiver || _scope is IConstructorBodyOperation);

    /// <summary>The one value that a local ever has; null for anything else.</summary>
    private IOperation? Definition(IOperation? reference)
    {
        var value = reference is ILocalReferenceOperation local
            ? _model.Lifetime(local).OnlyValueOf(local.Local)
            : null;
        while (value is IConversionOperation { OperatorMethod: null } conversion)
            value = conversion.Operand;
        return value;
    }

    private static bool HasFixedSize(ITypeSymbol? type) =>
        type is IArrayTypeSymbol || type.Storage() is not null || type.IsSpan();

    private static bool IsMeasured(IOperation? operation) =>
        operation is not null && Activity.Measured(operation.Parent) == operation;

    public static bool IsDeclaredIn(IOperation code, ISymbol symbol) => symbol.Locations.Any(location =>
        location.SourceTree == code.Syntax.SyntaxTree && code.Syntax.Span.Contains(location.SourceSpan));
}
