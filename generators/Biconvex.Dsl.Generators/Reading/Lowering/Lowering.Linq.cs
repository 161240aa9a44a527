using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

// The methods of LINQ.
internal sealed partial class Lowering
{
    /// <summary>Null for a method that is not translated, which may still be data.</summary>
    private Value? Linq(IInvocationOperation call)
    {
        IOperation[] arguments = [.. call.Arguments.OrderBy(argument => argument.Parameter?.Ordinal).Select(argument => argument.Value)];
        return Operator(call, arguments) ?? Reduction(call, arguments) ?? Pick(call, arguments);
    }

    private Code Amount(IOperation operation) => Steering(operation) is var amount && amount.Known is Constant && amount.Code.IsSimple()
        ? amount.Code
        : ((DataValue)Pin(amount, "count")).Code;

    private static bool TakesPosition(IOperation function) => (function.Type as INamedTypeSymbol)?.DelegateInvokeMethod?.Parameters.Length == 2;

    private Value? Operator(IInvocationOperation call, IOperation[] arguments) => (call.TargetMethod.Name, arguments.Length) switch
    {
        ("Range", 2) => Range(Amount(arguments[0]), Amount(arguments[1])),
        ("Select", 2) => Selected(call, arguments),
        ("Where", 2) => Filtered(SequenceOf(arguments[0]), FunctionOf(arguments[1]), arguments[1]),
        ("SelectMany", 2 or 3) => Flattened(SequenceOf(arguments[0]), arguments[1], arguments.Length == 3 ? FunctionOf(arguments[2]) : null),
        ("Zip", 2 or 3) => Zip(call, arguments),
        ("Concat", 2) => Concatenated([SequenceOf(arguments[0]), SequenceOf(arguments[1])]),
        ("Append", 2) => Concatenated([SequenceOf(arguments[0]), One(Pin(Pending(arguments[1]), "last"))]),
        ("Prepend", 2) when SequenceOf(arguments[0]) is var rest => Concatenated([One(Pin(Pending(arguments[1]), "first")), rest]),
        ("Skip", 2) => Skipped(Unordered(arguments[0]), Amount(arguments[1])),
        ("SkipLast", 2) => Shortened(Unordered(arguments[0]), Amount(arguments[1]), call),
        ("Take", 2) when arguments[1].Type.IsInt() => Taken(Unordered(arguments[0]), Amount(arguments[1]), call),
        ("Reverse", 1) when IndexOf(arguments[0]) is var index => Counted(index with { At = i => index.At(Integer(Codes.Join(Codes.Join(index.Count, "-", Number(1)), "-", i.Code))) }),
        ("Index", 1) => Mapped(SequenceOf(arguments[0]), "item", (item, position) => new Group([position!, item]), needsPosition: true),
        ("AsEnumerable" or "Cast", 1) when Types.Same(TypeOf(call).Element(), TypeOf(Unconverted(arguments[0])).Element()) => SequenceOf(arguments[0]),
        ("ToArray" or "ToList", 1) => Materialised(call, arguments[0]),
        _ => null,
    };

    private static IOperation Unconverted(IOperation operation) => operation is IConversionOperation { IsImplicit: true } conversion ? conversion.Operand : operation;

    private Sequence Range(Code start, Code count) => new(
        (hint, consume) => Repeat(hint, start, Codes.Plus(start, count), consume),
        new(count, i => Integer(Codes.Plus(start, i.Code))));

    private Sequence Selected(IInvocationOperation call, IOperation[] arguments)
    {
        var source = SequenceOf(arguments[0]);
        if (arguments.Length == 1)
            return source;
        var (function, needsPosition) = (FunctionOf(arguments[1]), TakesPosition(arguments[1]));
        return Mapped(source, Names.Item(function, "item"), (item, position) => Invoke(function, needsPosition ? [item, position!] : [item], call.Syntax), needsPosition);
    }

    /// <summary>For each item, the group of arguments that the function takes. The item is kept, since it is used again after the call.</summary>
    private Sequence ArgumentsFor(Value function, Sequence source, bool needsPosition) =>
        Mapped(source, Names.Item(function, "item"), (item, position) => new Group(needsPosition ? [Pin(item, "item"), position!] : [Pin(item, "item")]), needsPosition);

    private Sequence Filtered(Sequence source, Value test, IOperation at)
    {
        var needsPosition = TakesPosition(at);
        var pairs = ArgumentsFor(test, source, needsPosition);
        return new((hint, consume) => pairs.Each(hint, pair =>
            If(Steering(Invoke(test, ((Group)pair).Parts, at.Syntax), at).Code, () => consume(((Group)pair).Parts[0]))));
    }

    private Sequence Flattened(Sequence source, IOperation selector, Value? pair)
    {
        var (select, needsPosition) = (FunctionOf(selector), TakesPosition(selector));
        var pairs = ArgumentsFor(select, source, needsPosition);
        return new((hint, consume) => pairs.Each(hint, outer => SequenceOf(Invoke(select, ((Group)outer).Parts, selector.Syntax), selector.Syntax)
            .Each(hint, inner => consume(pair is null ? inner : Invoke(pair, [((Group)outer).Parts[0], inner], selector.Syntax)))));
    }

    private Sequence Zip(IInvocationOperation call, IOperation[] arguments)
    {
        var (first, second) = (ZipSide(arguments[0]), ZipSide(arguments[1]));
        if (arguments.Length == 3 && arguments[2].Type?.TypeKind == TypeKind.Delegate && FunctionOf(arguments[2]) is var pair)
            return Zipped(first, second, (left, right) => Invoke(pair, [left, right], call.Syntax), call);
        var pairs = Zipped(first, second, (left, right) => new Group([left, right]), call);
        return arguments.Length == 2
            ? pairs
            : Zipped(pairs, Unordered(arguments[2]), (left, right) => new Group([.. ((Group)left).Parts, right]), call);
    }

    /// <summary>
    /// Data is enumerated just as <c>Zip</c> does it. What depends on a variable may be fetched by position.
    /// </summary>
    private Sequence ZipSide(IOperation side) => Touches(side) ? Unordered(side) : SequenceOf(side);

    private Indexed IndexOf(IOperation operation) =>
        Unordered(operation) is var sequence && sequence.Index is { } index ? index
        : TypeOf(operation).Element().IsDouble() ? Entries(Collect(sequence, operation.Syntax), byColumn: false).Index!
        : throw Unsupported(operation);

    /// <summary>Only numbers can be kept in cells. Other items are computed anew when they are read, which is the same as long as nothing changes.</summary>
    private Value? Materialised(IInvocationOperation call, IOperation source)
    {
        if (TypeOf(call).Element().IsDouble())
            return Copy(AsExpr(Evaluate(source), source));
        if (TypeOf(call).Element() is { SpecialType: not (SpecialType.None or SpecialType.System_Boolean) })
            return null;
        if (!IsSettled(call) && call.Parent is not (IReturnOperation or IConversionOperation { Parent: IReturnOperation }))
            throw CannotHold(call.Syntax, TypeOf(call));
        static Value Kept(Value item, DataValue? position) => item with { Owner = null, IsFresh = false };

        var items = Mapped(SequenceOf(source), "item", Kept, needsPosition: false);
        return Later(Postpone(call, call.Syntax), items);
    }

    private Value? Reduction(IInvocationOperation call, IOperation[] arguments)
    {
        var name = call.TargetMethod.Name;
        if (name == "Aggregate" && arguments.Length is 2 or 3)
            return Aggregate(call, arguments);
        if (name is not ("Sum" or "Average" or "Max" or "Min") || !TypeOf(call).IsDouble() || arguments.Length == 2 && arguments[1].Type?.TypeKind != TypeKind.Delegate)
            return null;
        var origin = OriginOf(call);
        var items = arguments.Length == 1 ? Evaluate(arguments[0]) : Selected(call, arguments);
        if (name is "Max" or "Min")
            return New(new Apply(name == "Max" ? Atom.MaxEntry : Atom.MinEntry, [AsExpr(items, call)], Shape.Scalar, origin));
        var (sum, count) = items is Real whole ? (new Apply(Atom.Sum, [whole.Expr], Shape.Scalar, origin), name == "Sum" ? null : Count(whole)) : Total(SequenceOf(items, call.Syntax), call, name == "Average");
        return New(count is null ? sum : new Quotient(sum, new Data(Codes.Cast("double", count), Shape.Scalar, origin with { Text = $"the count of {origin.Text}" }), Shape.Scalar, origin));
    }

    private (Expr Sum, Code? Count) Total(Sequence items, IOperation at, bool isCounted)
    {
        var sum = Keep(new Constant(0, OriginOf(at)), "sum");
        var counter = isCounted && items.Index is null ? Counter("count", start: "0") : null;
        items.Each("item", item =>
        {
            Emit(new Assign(sum.Local, Sum(sum.Origin, sum, AsExpr(item, at))));
            if (counter is not null)
                Step(counter);
        });
        return (sum, isCounted ? counter ?? items.Index!.Count : null);
    }

    private Value Aggregate(IInvocationOperation call, IOperation[] arguments)
    {
        var source = SequenceOf(arguments[0]);
        var result = NewResult("aggregate", TypeOf(call), _frame.Memo[call], call.Syntax);
        if (arguments.Length == 3)
            Assign(result, Evaluate(arguments[1]), call.Syntax);
        var fold = FunctionOf(arguments[arguments.Length - 1]);
        void Fold(Value item) => Assign(result, Invoke(fold, [Current(result), item], call.Syntax), call.Syntax);

        if (arguments.Length == 3)
        {
            source.Each("item", Fold);
            return Final(result, call.Syntax);
        }
        var count = Counter("count", start: "0");
        source.Each("item", item =>
        {
            var pinned = Pin(item, "item");
            If(Codes.Join(count, "==", Codes.Zero), () => Assign(result, pinned, call.Syntax), () => Fold(pinned));
            Step(count);
        });
        Emit(new DataStatement(count with { Text = $"if ({count.Text} == 0) throw new global::System.InvalidOperationException(\"Sequence contains no elements\");" }, []));
        return Final(result, call.Syntax);
    }

    private Value? Pick(IInvocationOperation call, IOperation[] arguments) => (call.TargetMethod.Name, arguments.Length) switch
    {
        ("First", 1) => IndexOf(arguments[0]).At(Integer(Codes.Zero)),
        ("Last", 1) when IndexOf(arguments[0]) is var index => index.At(Integer(Codes.Join(index.Count, "-", Number(1)))),
        ("ElementAt", 2) when IndexOf(arguments[0]) is var index => index.At(Integer(Offset(Steering(arguments[1]), () => index.Count)) with { IsStable = false }),
        ("Count", 1) => Integer(IndexOf(arguments[0]).Count) with { IsStable = false },
        _ => null,
    };
}
