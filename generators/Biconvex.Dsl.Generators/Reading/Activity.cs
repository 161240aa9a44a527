using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Tells data, which can be pasted as it is, from code that touches a variable. Nothing here recurses, since data may
/// be of any depth.
/// </summary>
internal sealed class Activity(ModelScope model)
{
    private readonly Dictionary<ISymbol, bool> _reaches = new(SymbolEqualityComparer.Default);

    /// <summary>
    /// Whether the code uses a variable, the model as a whole, or a local that is more than data, itself or through
    /// what it calls.
    /// </summary>
    public bool Touches(IOperation root, Frame frame)
    {
        HashSet<ISymbol>? followed = null;
        Stack<IOperation> pending = new([root]);
        while (pending.Count > 0)
        {
            var operation = pending.Pop();
            if (IsInert(operation, frame, pending))
                continue;
            if (IsSource(operation, frame))
                return true;
            foreach (var used in Used(operation))
            {
                if (used is not IMethodSymbol { MethodKind: MethodKind.LocalFunction } function)
                {
                    if (Reaches(used))
                        return true;
                }
                else if ((followed ??= new(SymbolEqualityComparer.Default)).Add(function.OriginalDefinition)
                    && model.Sources.BodyOf(function) is { } body)
                {
                    pending.Push(body);
                }
            }
            foreach (var child in operation.ChildOperations)
                pending.Push(child);
        }
        return false;
    }

    /// <summary>Whether a method uses a variable however it is called, or a field holds a lambda that does.</summary>
    public bool Reaches(ISymbol root)
    {
        root = root.OriginalDefinition;
        if (_reaches.TryGetValue(root, out var known))
            return known;
        Dictionary<ISymbol, ISymbol?> users = new(SymbolEqualityComparer.Default) { [root] = null };
        Queue<ISymbol> pending = new([root]);
        while (pending.Count > 0)
        {
            model.Cancellation.ThrowIfCancellationRequested();
            var symbol = pending.Dequeue();
            if (_reaches.TryGetValue(symbol, out known) ? known : Scan(symbol, users, pending))
            {
                for (var user = symbol; user is not null; user = users[user])
                    _reaches[user] = true;
                return true;
            }
        }
        foreach (var symbol in users.Keys)
            _reaches[symbol] = false;
        return false;
    }

    /// <summary>Whether the operation itself, apart from its operands, runs code that uses a variable.</summary>
    public bool Calls(IOperation operation) => Used(operation).Any(Reaches);

    /// <summary>The vector, matrix or array whose size alone the operation reads.</summary>
    public static IOperation? Measured(IOperation? operation) => operation switch
    {
        IPropertyReferenceOperation
        {
            Property.Name: "Length" or "LongLength" or "Count" or "RowCount" or "ColumnCount",
            Property.ContainingType.IsExtension: false,
        } size => size.Instance,
        IInvocationOperation
        {
            TargetMethod:
            {
                Name: "GetLength" or "GetUpperBound", ContainingType.SpecialType: SpecialType.System_Array,
            },
        } size => size.Instance,
        _ => null,
    };

    /// <summary>The dictionary whose keys alone the operation reads.</summary>
    public static IOperation? Keyed(IOperation operation) => operation switch
    {
        IPropertyReferenceOperation { Property.Name: "Keys", Instance: { } keyed } when keyed.Type.IsDictionary() =>
            keyed,
        IInvocationOperation { TargetMethod.Name: "ContainsKey", Instance: { } keyed } when keyed.Type.IsDictionary() =>
            keyed,
        _ => null,
    };

    private bool Scan(ISymbol symbol, Dictionary<ISymbol, ISymbol?> users, Queue<ISymbol> symbols)
    {
        // An interface or a base class may lead to a part's variable.
        if (symbol is IMethodSymbol { AssociatedSymbol: { } property } && model.VariableOf(property) is not null
            && model.Parts.Of(property.ContainingType).Count > 0)
            return true;
        Stack<IOperation> pending = new(
            symbol is IMethodSymbol method ? model.Sources.CodeOf(method) is { } code ? [code] : [] : Closures(symbol));
        while (pending.Count > 0)
        {
            var operation = pending.Pop();
            if (IsInert(operation, null, pending))
                continue;
            if (IsSource(operation, null))
                return true;
            foreach (var used in Used(operation)
                .Select(used => used.OriginalDefinition)
                .Where(used => !users.ContainsKey(used)))
            {
                users[used] = symbol;
                symbols.Enqueue(used);
            }
            foreach (var child in operation.ChildOperations)
                pending.Push(child);
        }
        return false;
    }

    /// <summary>
    /// Constants are data, and so are the sizes and keys of variables. Of those, only the arguments are left to look
    /// at.
    /// </summary>
    private bool IsInert(IOperation operation, Frame? frame, Stack<IOperation> pending)
    {
        var whole = Measured(operation) ?? Keyed(operation);
        List<IOperation> indices = whole is not null && operation is IInvocationOperation call
            ? [.. call.Arguments]
            : [];
        for (; whole is IArrayElementReferenceOperation or IImplicitIndexerReferenceOperation
            or IPropertyReferenceOperation { Property.IsIndexer: true }; whole = Effects.Container(whole))
            indices.AddRange(whole.ChildOperations.Skip(1));
        if (whole is not IMemberReferenceOperation member || model.VariableOf(member.Member) is null)
            return operation.ConstantValue.HasValue;
        indices.ForEach(pending.Push);
        if (member.Instance is { } instance && !IsModel(instance, frame))
            pending.Push(instance);
        return true;
    }

    private bool IsSource(IOperation operation, Frame? frame)
    {
        if (operation is IMemberReferenceOperation member)
            return model.VariableOf(member.Member) is not null;
        if (IsModel(operation, frame))
            return !IsReceiver(operation);
        if (operation is IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance })
            return frame?.Record is not null;
        if (frame is null || Effects.SymbolOf(operation) is not { } symbol)
            return false;
        if (frame.Find(symbol) is { } slot)
            return slot.Value is not DataValue || IsRangeVariable(symbol);
        return operation is ILocalReferenceOperation { IsDeclaration: true } && frame.Memo[symbol].Level > Level.Data;
    }

    private bool IsModel(IOperation operation, Frame? frame) =>
        operation is IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance }
            ? frame is null ? model.IsA(operation.Type) && !model.Parts.IncludeModel : frame.This is { IsModel: true }
            : Effects.SymbolOf(operation) is { } symbol && frame?.Find(symbol)?.Value is DataValue { IsModel: true };

    private static bool IsReceiver(IOperation operation) =>
        operation
        == ((operation.Parent as IMemberReferenceOperation)?.Instance
            ?? (operation.Parent as IInvocationOperation)?.Instance);

    /// <summary>
    /// Once a query is taken apart, its range variables are parameters of lambdas that have no source to paste.
    /// </summary>
    private static bool IsRangeVariable(ISymbol symbol) =>
        symbol is IParameterSymbol
        {
            ContainingSymbol: IMethodSymbol { MethodKind: MethodKind.AnonymousFunction, IsImplicitlyDeclared: true },
        };

    /// <summary>The code with source that the operation may run.</summary>
    private IEnumerable<ISymbol> Used(IOperation operation)
    {
        var method = operation switch
        {
            IInvocationOperation call => call.TargetMethod,
            IPropertyReferenceOperation property => property.Property.GetMethod,
            IImplicitIndexerReferenceOperation element =>
                (element.IndexerSymbol as IPropertySymbol)?.GetMethod ?? element.IndexerSymbol as IMethodSymbol,
            IMethodReferenceOperation group => group.Method,
            IObjectCreationOperation creation => creation.Constructor,
            _ => Effects.OperatorOf(operation),
        };
        if (method is { DeclaringSyntaxReferences.IsEmpty: false })
            yield return method;
        if (method is { IsStatic: false } and ({ IsVirtual: true } or { IsAbstract: true } or { IsOverride: true })
            && model.IsA(method.ContainingType)
            && (method.ContainingType.SpecialType != SpecialType.System_Object
                || operation is IInvocationOperation { Instance: IInstanceReferenceOperation }))
        {
            yield return ModelScope.Dispatch(method, model.Type);
        }
        if (method is not null && ModelScope.IsOpen(method) && method.ContainingType.SpecialType == SpecialType.None)
        {
            foreach (var part in model.Parts.Of(method.ContainingType))
                yield return ModelScope.Dispatch(method, part);
        }
        if (operation is IFieldReferenceOperation or IPropertyReferenceOperation
            && IsDeferred(operation.Type)
            && operation is IMemberReferenceOperation { Member: var holder }
            && model.IsA(holder.ContainingType))
            yield return holder;
    }

    private static bool IsDeferred(ITypeSymbol? type) =>
        type?.TypeKind == TypeKind.Delegate || type.IsSequence() || type.Is("System", "Lazy");

    /// <summary>The lambdas and method groups that the constructors store in a field or a property.</summary>
    private IEnumerable<IOperation> Closures(ISymbol holder) => holder.ContainingType.InstanceConstructors
        .SelectMany(constructor => model.Sources.CodeOf(constructor).Descendants())
        .OfType<ISimpleAssignmentOperation>()
        .Where(assignment =>
            assignment.Target is IMemberReferenceOperation target
            && Types.Same(target.Member.OriginalDefinition, holder))
        .SelectMany(assignment => assignment.Value.DescendantsAndSelf().OfType<IDelegateCreationOperation>());
}
