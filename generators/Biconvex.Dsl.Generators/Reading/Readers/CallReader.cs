using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads helpers, local functions and lambdas, by expanding them where they are called.</summary>
internal sealed class CallReader(MemberReader member) : Reader(member)
{
    public bool HasBody(IMethodSymbol method) => Scope.Sources.BodyOf(method) is not null;

    public Value Invocation(IInvocationOperation call)
    {
        var method = call.TargetMethod;
        if (method.MethodKind == MethodKind.DelegateInvoke)
        {
            List<IOperation> operands = [call.Instance!, .. call.Arguments.Select(argument => argument.Value)];
            return Operands.Operate(
                call,
                operands,
                Operands.Read(operands, operand => Referenced(operand) ?? Expressions.Evaluate(operand)),
                values => Decided(Invoke(values[0], ByPosition(call.Arguments, values, 1), call.Syntax)));
        }
        if (method.IsLinq() && Queries.Linq(call) is { } query)
            return query;
        if (method.Name == "ConvertAll" && KnownCalls.IsFramework(method) && TypeOf(call).Element().IsDouble())
            return Regroupings.AsData(call) ?? (Value)Queries.Converted(call);
        if (Collections.Lookup(call) is { } found)
            return found;
        if (Activity.Measured(call) is { } measured && !Touches(call.Arguments[0]))
            return Operands.Operate(call, [measured], values => Arrays.Measure(values[0], call));
        if (IsLibrary(method))
            return Libraries.LibraryCall(call);
        return method.DeclaringSyntaxReferences.IsEmpty && !Scope.Activity.Calls(call)
            ? DataCode.Around(call)
            : Helper(call, method, call.Instance, call.Arguments);
    }

    public Value Helper(
        IOperation call, IMethodSymbol method, IOperation? instance, IReadOnlyList<IArgumentOperation> arguments)
    {
        var (receiver, values) = Operate(call, method, instance, arguments);
        Value Expand(Value? self) => Overrides.Apply(method, instance)
            ? Overrides.ValueOf(call, method, (self, values))
            : ValueOf(CalleeOf(method, self, values, call.Syntax, isVirtual: !IsBase(instance)));
        return IsBase(instance) ? Expand(receiver) : Recursions.ValueOf(call, method, receiver, Expand);
    }

    /// <summary>C# reads <c>items[^1]</c> as <c>items[items.Count - 1]</c>.</summary>
    public Value IndexerFromEnd(IImplicitIndexerReferenceOperation element, IMethodSymbol getter)
    {
        var values = Operands.Read([element.Instance, element.Argument]);
        var items = Locals.Pin(values[0], "items") as DataValue ?? throw Unsupported(element);
        var count = Scope.Accessors.Read(element.LengthSymbol, items.Code.Operand(), items.Type)
            ?? throw Qualifier.Unreachable(element.Syntax);
        var index = OperandReader.Steering(values[1], element.Argument);
        var offset = ArrayReader.Offset(index, () => Order.ReadingMemory(Codes.Of(count, items.Code)));
        return ValueOf(CalleeOf(getter, items, [Builder.Integer(offset)], element.Syntax));
    }

    private static bool IsBase(IOperation? instance) =>
        instance?.Syntax is Microsoft.CodeAnalysis.CSharp.Syntax.BaseExpressionSyntax;

    /// <summary>Evaluates the receiver, if there is one, and the arguments.</summary>
    public (Value? Receiver, Value[] Arguments) Operate(
        IOperation call, IMethodSymbol method, IOperation? instance, IReadOnlyList<IArgumentOperation> arguments)
    {
        if (Structs.ChangedReceiver(call, Scope.Sources) is not null)
            throw Displaced(call.Syntax);
        IOperation[] receiver = instance is null || method.MethodKind == MethodKind.LocalFunction ? [] : [instance];
        var values = Operands.Read([.. receiver, .. arguments.Select(argument => argument.Value)], Argument);
        return (receiver.Length == 0 ? null : values[0], ByPosition(arguments, values, receiver.Length));
    }

    private Callee Prepare(
        IOperation call, IMethodSymbol method, IOperation? instance, IReadOnlyList<IArgumentOperation> arguments)
    {
        var (receiver, values) = Operate(call, method, instance, arguments);
        return CalleeOf(method, receiver, values, call.Syntax, isVirtual: !IsBase(instance));
    }

    /// <summary>The call of a helper with source that an operation is, if it is one.</summary>
    public Callee? AsHelper(IOperation operation) => operation switch
    {
        IInvocationOperation call
            when !call.TargetMethod.DeclaringSyntaxReferences.IsEmpty
                && call.TargetMethod.MethodKind != MethodKind.DelegateInvoke
                && !IsLibrary(call.TargetMethod) =>
            Prepare(call, call.TargetMethod, call.Instance, call.Arguments),
        IPropertyReferenceOperation { Property.GetMethod: { } getter } property
            when HasBody(getter) || Scope.Activity.Calls(property) =>
            Prepare(property, getter, property.Instance, property.Arguments),
        _ => null,
    };

    public Value Argument(IOperation operand) => Referenced(operand) ?? Expressions.Pending(operand);

    private Reference? Referenced(IOperation operand) => IsByReference(operand) ? new(SlotByReference(operand)) : null;

    /// <summary>An <c>in</c> argument is taken by value, unless it is a number that the call may change.</summary>
    private bool IsByReference(IOperation operand) => operand.Parent switch
    {
        IArgumentOperation { Parameter.RefKind: RefKind.Ref or RefKind.Out } => true,
        IArgumentOperation { Parameter.RefKind: not RefKind.None, Parent: { } call } =>
            operand is ILocalReferenceOperation or IArrayElementReferenceOperation or IFieldReferenceOperation
            && KnownCalls.IsImmutable(operand.Type!)
            && TraitsOf(operand).HasAny(Traits.ReadsMemory | Traits.ReadsChangingLocal)
            && TraitsOf(call).HasAny(Traits.HasEffect),
        _ => false,
    };

    public Slot SlotByReference(IOperation argument)
    {
        if (argument is IDiscardOperation)
            return Locals.NewResult("unused", TypeOf(argument), Frame.Memo[argument], argument.Syntax);
        if (argument
            is IDeclarationExpressionOperation { Expression: ILocalReferenceOperation { Local: var local } declared })
        {
            Locals.Declare(local, local.Type, null, declared);
            argument = declared;
        }
        return Assignments.SlotOf(argument) ?? throw (argument is IFieldReferenceOperation
            ? Changes(argument)
            : Refusal.Of(
                Catalogue.Aliasing,
                argument,
                "is passed by reference to a helper that touches a variable; pass a local, or return the value"));
    }

    public Callee CalleeOf(
        IMethodSymbol method, Value? receiver, IReadOnlyList<Value> arguments, SyntaxNode at, bool isVirtual = true)
    {
        if (Sources.ExtensionBehind(method) is { } extension)
            return method.IsGenericMethod ? throw Unsupported(at)
                : extension.IsStatic ? CalleeOf(extension, null, arguments, at)
                : CalleeOf(extension, arguments[0], [.. arguments.Skip(1)], at);
        var type = (receiver as DataValue)?.Type;
        if (isVirtual && (method.IsVirtual || method.IsAbstract || method.IsOverride))
        {
            method = ModelScope.Dispatch(method, type);
            if (ModelScope.IsOpen(method, type))
                throw Refusal.Of(
                    Catalogue.Overridable,
                    at,
                    "touches a variable and could be replaced by an override, "
                    + "which the generated code would not follow; seal it or its class, or drop virtual");
        }
        var body = Scope.Sources.BodyOf(method)
            ?? throw (Scope.Sources.SyntaxOf(method).Any()
                && arguments.Count == 0
                && !method.IsExtern
                && !method.IsPartialDefinition
                && method.AssociatedSymbol is null
            ? new BrokenCodeException()
            : Opaque(at, (method.AssociatedSymbol ?? method).Name));
        if (Scope.Sources.IsBroken(body))
            throw new BrokenCodeException();
        if (method.IsAsync || method.ReturnsByRef)
            throw Unsupported(at);
        for (var frame = Frame; frame is not null; frame = frame.Caller)
        {
            if (Types.Same(frame.Method, Sources.Definition(method)))
                throw Refusal.Of(
                    Catalogue.Recursion,
                    at,
                    $"calls {(method.AssociatedSymbol ?? method).Name} from within itself, "
                    + "and recursion that touches a variable cannot be expanded; write it as a loop");
        }
        return new(method, body, receiver, arguments, Frame, at);
    }

    public Value FunctionOf(IOperation operation) => operation switch
    {
        IDelegateCreationOperation { Target: IAnonymousFunctionOperation lambda } => new Function(lambda, Frame),
        IDelegateCreationOperation { Target: IMethodReferenceOperation group } =>
            new Function(
                group,
                Frame,
                group is { Instance: { } instance, Method.MethodKind: not MethodKind.LocalFunction }
                    ? Locals.Pin(Expressions.Evaluate(instance), "target")
                    : null),
        IDelegateCreationOperation => throw Unsupported(operation),
        _ => Locals.Pin(Expressions.Evaluate(operation), "function"),
    };

    /// <summary>Calls a delegate. A <c>bool</c> comes back as a <see cref="Claim"/>.</summary>
    public Value Invoke(Value callable, IReadOnlyList<Value> arguments, SyntaxNode at)
    {
        var isData = arguments.All(argument => argument is DataValue { IsModel: false });
        if (callable is DataValue opaque && isData)
        {
            var result = (opaque.Type as INamedTypeSymbol)?.DelegateInvokeMethod?.ReturnType;
            Code[] codes = [.. arguments.Select(argument => ((DataValue)argument).Code)];
            var call = Codes.Of(Codes.Call(opaque.Code.Operand(), codes).Text, [opaque.Code, .. codes]);
            return DataCode.RunNow(new(call, result, Scope.Origins.Of(at)), opaque, "result");
        }
        var function = callable as Function
            ?? (callable as DataValue)?.Function
            ?? throw Opaque(at, (callable as DataValue)?.Origin.Text ?? "a delegate");
        if (function.Target is IMethodReferenceOperation { Parent: { } creation }
            && isData
            && !Scope.Activity.Touches(creation, function.Frame))
            return Invoke(Builder.In(function.Frame, () => DataCode.Plain(creation)), arguments, at);
        if (function.Target is IMethodReferenceOperation { Method: var library } && IsLibrary(library))
            return Libraries.Library(new(library, function.Receiver, arguments, function.Target));
        var callee = function.Target switch
        {
            IAnonymousFunctionOperation lambda =>
                new(lambda.Symbol, lambda.Body, null, arguments, function.Frame, lambda.Syntax),
            IMethodReferenceOperation { Method: { IsExtensionMethod: true } method, Instance: not null } group =>
                Builder.In(
                    function.Frame,
                    () => CalleeOf(
                        method.GetConstructedReducedFrom() ?? method,
                        null,
                        [function.Receiver!, .. arguments],
                        group.Syntax)),
            var group =>
                Builder.In(
                    function.Frame,
                    () => CalleeOf(
                        ((IMethodReferenceOperation)group).Method, function.Receiver, arguments, group.Syntax)),
        };
        if (!callee.Method.ReturnType.IsBool())
            return ValueOf(callee);
        callee = Pinned(callee);
        return Postponement.Later(
            Postponement.Postpone(callee), new Claim(() => Constraints.State(callee), () => ValueOf(callee)));
    }

    /// <summary>Fixes the arguments of a call whose body runs later.</summary>
    private Callee Pinned(Callee callee) => callee with
    {
        Receiver = callee.Receiver is null ? null : Locals.Pin(callee.Receiver, "target"),
        Arguments =
        [
            .. callee.Arguments.Zip(
                callee.Method.Parameters, (argument, parameter) => Locals.Pin(argument, parameter.Name)),
        ],
    };

    public Value ValueOf(Callee callee)
    {
        var type = callee.Caller.Resolve(callee.Method.ReturnType, Scope.Compilation);
        var returns = Returns(callee.Body);
        var isStraight = returns is [{ Kind: OperationKind.Return } only] && only.Parent == callee.Body;
        if (returns.Any(exit => exit.Kind != OperationKind.Return) || !isStraight && type.IsSequence())
            return SequenceOf(callee);
        if (isStraight || callee.Method.ReturnsVoid)
        {
            Value value = Nothing;
            Run(callee, returned => value = Expressions.Evaluate(returned));
            return value is Real { Expr: LocalRef local } real
                ? real with { Expr = local with { Origin = Scope.Origins.Of(callee.At) } }
                : value;
        }
        var result = Locals.NewResult(Names.After(callee.Method), type, callee.Caller.Memo[callee.At], callee.At);
        Run(callee, returned => Locals.Assign(result, Arrays.Initial(result.Memo, returned), returned.Syntax));
        return Expressions.Final(result, callee.At);
    }

    public Sequence SequenceOf(Callee callee, bool statesResult = false)
    {
        var pinned = Pinned(callee);
        Sequence items = new((hint, consume) => Run(pinned, given =>
        {
            if (given.Parent?.Kind == OperationKind.YieldReturn)
                consume(Expressions.Pending(given));
            else
                Sequences.SequenceOf(given).Each(hint, consume);
        }, statesResult));

        // C# too runs an iterator only as its items are asked for, but any other method at once.
        return Sources.Definition(callee.Method).IsIterator
            ? items
            : Postponement.Later(Postponement.Postpone(pinned), items);
    }

    /// <summary>Reads the body, and hands on each expression that it returns or yields.</summary>
    public void Run(Callee callee, Action<IOperation> give, bool statesResult = false)
    {
        if (++Builder.Expansions > Limits.Expansions)
            throw Refusal.Of(
                Catalogue.TooLarge,
                callee.At,
                $"takes its member past {Limits.Expansions} expansions of helpers; "
                + "keep a result that is used twice in a local, or use a loop");
        Scope.Origins.NoteCall(callee.Body.Syntax, callee.At);
        var method = Sources.Definition(callee.Method);
        var isExtension = method.ContainingType.IsExtension && !callee.IsNested;
        var self = callee.IsNested ? (Value?)callee.Caller.This ?? callee.Caller.Record
            : isExtension || callee.Receiver is null ? null
            : Locals.Pin(callee.Receiver, "target");
        if (self is not (null or DataValue or Group { Record: not null }))
            throw Unsupported(callee.At);
        var frame = new Frame(callee.Caller.Memo[callee.At][method], self as DataValue)
        {
            Record = self is null ? null : Shared(self) as Group,
            Outer = callee.IsNested ? callee.Caller : null,
            Caller = callee.Caller,
            Method = method,
            TypeArguments = TypeArguments(callee),
            Give = give,
            StatesResult = statesResult,
            Return = new(Names.After(method) + "Done"),
        };
        Builder.In(frame, () => Builder.Leavable(frame.Return, () =>
        {
            if (isExtension && callee.Receiver is { } receiver)
                Pass(method.ContainingType.ExtensionParameter!, receiver, callee.Body);
            foreach (var (parameter, argument) in method.Parameters.Zip(
                callee.Arguments, (parameter, argument) => (parameter, argument)))
                Pass(parameter, argument, callee.Body);
            Statements.Block(callee.Body.Operations);
        }));
    }

    private void Pass(IParameterSymbol parameter, Value argument, IOperation body)
    {
        if (argument is Reference reference)
            Frame.Bind(parameter, reference.Slot);
        else
            Locals.Declare(parameter, parameter.Type, argument, body);
        if (parameter.ContainingSymbol is IMethodSymbol { AssociatedSymbol: IPropertySymbol indexer })
            Frame.Bind(indexer.Parameters[parameter.Ordinal], Frame.Find(parameter)!);
    }

    private Dictionary<ISymbol, ITypeSymbol> TypeArguments(Callee callee)
    {
        var known = callee.IsNested
            ? new Dictionary<ISymbol, ITypeSymbol>(callee.Caller.TypeArguments, SymbolEqualityComparer.Default)
            : new(SymbolEqualityComparer.Default);
        var types = callee.IsNested ? [] : callee.Method.ContainingType.Nesting().ToList();
        var parameters = Sources.Definition(callee.Method).TypeParameters
            .Concat(types.SelectMany(type => type.OriginalDefinition.TypeParameters));
        var arguments = callee.Method.TypeArguments.Concat(types.SelectMany(type => type.TypeArguments));
        foreach (var (parameter, argument) in parameters.Zip(arguments, (parameter, argument) => (parameter, argument)))
            known[parameter] = callee.Caller.Resolve(argument, Scope.Compilation)!;
        return known;
    }

    private sealed record Reference(Slot Slot) : Value;
}

/// <summary>A call whose arguments have been evaluated, and whose body has yet to be read.</summary>
/// <param name="Method">The method, with the caller's type arguments.</param>
/// <param name="Body">Its source.</param>
/// <param name="Receiver">What <c>this</c> is in it.</param>
/// <param name="Arguments">By position. A <see cref="Reference"/> stands for a <c>ref</c> or an <c>out</c>.</param>
/// <param name="Caller">The frame of the call; for a lambda, the frame that it captured.</param>
/// <param name="At">The call.</param>
internal sealed record Callee(
    IMethodSymbol Method,
    IBlockOperation Body,
    Value? Receiver,
    IReadOnlyList<Value> Arguments,
    Frame Caller,
    SyntaxNode At)
{
    public bool IsNested => Method.MethodKind is MethodKind.LocalFunction or MethodKind.AnonymousFunction;
}
