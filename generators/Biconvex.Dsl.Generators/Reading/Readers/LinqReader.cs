using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads the methods of LINQ.</summary>
internal sealed class LinqReader(MemberReader member) : Reader(member)
{
    /// <summary>Null for a method that is not translated, which may still be data.</summary>
    public Value? Linq(IInvocationOperation call)
    {
        var arguments = Operands.InOrder(call.Arguments);
        return Operator(call, arguments) ?? Reduction(call, arguments) ?? Pick(call, arguments)
            ?? Regroupings.Read(call, arguments) ?? LocalDictionaries.Collected(call, arguments);
    }

    private Code Amount(IOperation operation) =>
        Operands.Steering(operation) is var amount && amount.Known is Constant && amount.Code.IsSimple()
            ? amount.Code
            : ((DataValue)Locals.Pin(amount, "count")).Code;

    public static bool TakesPosition(IOperation function) =>
        (function.Type as INamedTypeSymbol)?.DelegateInvokeMethod?.Parameters.Length == 2;

    private Value? Operator(IInvocationOperation call, IOperation[] arguments) =>
        (call.TargetMethod.Name, arguments.Length) switch
        {
            ("Range", 2) => Range(Amount(arguments[0]), Amount(arguments[1])),
            ("Select", 2) => Selected(call, arguments),
            ("Where", 2) => Filtered(Sequences.SequenceOf(arguments[0]), Calls.FunctionOf(arguments[1]), arguments[1]),
            ("SelectMany", 2 or 3) => Flattened(
                Sequences.SequenceOf(arguments[0]),
                arguments[1],
                arguments.Length == 3 ? Calls.FunctionOf(arguments[2]) : null),
            ("Zip", 2 or 3) => Zip(call, arguments),
            ("Concat", 2) => Concatenated([Sequences.SequenceOf(arguments[0]), Sequences.SequenceOf(arguments[1])]),
            ("Append", 2) => Concatenated(
                [Sequences.SequenceOf(arguments[0]), One(Locals.Pin(Expressions.Pending(arguments[1]), "last"))]),
            ("Prepend", 2) when Sequences.SequenceOf(arguments[0]) is var rest =>
                Concatenated([One(Locals.Pin(Expressions.Pending(arguments[1]), "first")), rest]),
            ("Skip", 2) => Sequences.Skipped(Sequences.Unordered(arguments[0]), Amount(arguments[1])),
            ("SkipLast", 2) => Sequences.Shortened(Sequences.Unordered(arguments[0]), Amount(arguments[1]), call),
            ("TakeLast", 2) => Regroupings.AsData(call) ?? (Value)Sequences.Tail(
                Sequences.Unordered(arguments[0]), Amount(arguments[1]), call),
            ("Take", 2) when arguments[1].Type.IsInt() =>
                Sequences.Taken(Sequences.Unordered(arguments[0]), Amount(arguments[1])),
            ("Reverse", 1) => Reversed(arguments[0]),
            ("Chunk", 2) when TypeOf(arguments[0]).Element().IsDouble() && Touches(arguments[0]) =>
                Chunked(Sequences.Unordered(arguments[0]), Amount(arguments[1]), arguments[0]),
            ("DefaultIfEmpty", _) when TypeOf(call).Element().IsDouble() => Regroupings.AsData(call) ?? (Value)OrElse(
                Sequences.SequenceOf(arguments[0]),
                arguments is [_, var other]
                    ? Locals.Pin(Expressions.Evaluate(other), "otherwise")
                    : new Real(new Constant(0, OriginOf(call)))),
            ("Index", 1) =>
                Sequences.Mapped(
                    Sequences.SequenceOf(arguments[0]),
                    "item",
                    (item, position) => new Group([position!, item]),
                    needsPosition: true),
            ("AsEnumerable" or "Cast", 1)
                when Types.Same(TypeOf(call).Element(), TypeOf(Unconverted(arguments[0])).Element()) =>
                    Sequences.SequenceOf(arguments[0]),
            ("ToArray" or "ToList", 1) => Materialised(call, arguments[0]),
            _ => null,
        };

    private Sequence Range(Code start, Code count) => new(
        (hint, consume) => Builder.Repeat(hint, start, Codes.Plus(start, count), consume),
        new(count, i => Builder.Integer(Codes.Plus(start, i.Code))));

    /// <summary>LINQ copies the items when the first is asked for, which shows if what they read changes.</summary>
    private Sequence Reversed(IOperation source)
    {
        Sequence Backwards(Indexed index) => Sequences.Counted(index with
        {
            At = i => index.At(Builder.Integer(Codes.Join(Codes.Join(index.Count, "-", Number(1)), "-", i.Code))),
        });

        var items = Sequences.Unordered(source);
        var type = TypeOf(source).Element();
        var isCopied = (type.IsDouble() || type.Parts() is not null) && !Locals.IsSettled(source);
        return items.Index is { } known && !isCopied
            ? Backwards(known)
            : new((hint, consume) =>
                Backwards(Sequences.IndexOf(items with { Index = null }, source)).Each(hint, consume));
    }

    private Sequence Chunked(Sequence source, Code size, IOperation at) => new((_, consume) =>
    {
        var items = Sequences.Counted(Sequences.IndexOf(source, at));
        var count = Codes.Join(Codes.Join(Codes.Plus(items.Index!.Count, size), "-", Number(1)), "/", size);
        Builder.Repeat("chunk", Codes.Zero, count, k => consume(
            Arrays.Collect(Sequences.Taken(Sequences.Skipped(items, Codes.Join(k.Code, "*", size)), size), at.Syntax)));
    });

    private Sequence OrElse(Sequence source, Value otherwise) => new((hint, consume) =>
    {
        var count = Builder.Counter("count", start: "0");
        source.Each(hint, item =>
        {
            Builder.Step(count);
            consume(item);
        });
        Builder.If(Codes.Join(count, "==", Codes.Zero), () => consume(otherwise));
    });

    /// <summary>The <c>ConvertAll</c> of an array or a list, which is <c>Select</c> done at once.</summary>
    public Real Converted(IInvocationOperation call)
    {
        var arguments = Operands.InOrder(call.Arguments);
        var items = Selected(call, call.Instance is { } list ? [list, .. arguments] : arguments);
        return Arrays.Collect(items, call.Syntax);
    }

    public Sequence Selected(IInvocationOperation call, IOperation[] arguments)
    {
        var source = Sequences.SequenceOf(arguments[0]);
        if (arguments.Length == 1)
            return source;
        var function = Calls.FunctionOf(arguments[1]);
        var needsPosition = TakesPosition(arguments[1]);
        return Sequences.Mapped(
            source,
            Names.Item(function, "item"),
            (item, position) => Calls.Invoke(function, needsPosition ? [item, position!] : [item], call.Syntax),
            needsPosition);
    }

    /// <summary>
    /// For each item, the group of arguments that the function takes. The item is kept, since it is used again after
    /// the call.
    /// </summary>
    private Sequence ArgumentsFor(Value function, Sequence source, bool needsPosition) =>
        Sequences.Mapped(
            source,
            Names.Item(function, "item"),
            (item, position) =>
                new Group(needsPosition ? [Locals.Pin(item, "item"), position!] : [Locals.Pin(item, "item")]),
            needsPosition);

    private Sequence Filtered(Sequence source, Value test, IOperation at)
    {
        var needsPosition = TakesPosition(at);
        var pairs = ArgumentsFor(test, source, needsPosition);
        return new((hint, consume) => pairs.Each(hint, pair =>
            Builder.If(
                OperandReader.Steering(Calls.Invoke(test, ((Group)pair).Parts, at.Syntax), at).Code,
                () => consume(((Group)pair).Parts[0]))));
    }

    private Sequence Flattened(Sequence source, IOperation selector, Value? pair)
    {
        var select = Calls.FunctionOf(selector);
        var needsPosition = TakesPosition(selector);
        var pairs = ArgumentsFor(select, source, needsPosition);
        return new((hint, consume) => pairs.Each(
            hint,
            outer => Sequences.SequenceOf(Calls.Invoke(select, ((Group)outer).Parts, selector.Syntax), selector.Syntax)
                .Each(
                    hint,
                    inner => consume(
                        pair is null
                            ? inner
                            : Calls.Invoke(pair, [((Group)outer).Parts[0], inner], selector.Syntax)))));
    }

    private Sequence Zip(IInvocationOperation call, IOperation[] arguments)
    {
        var first = ZipSide(arguments[0]);
        var second = ZipSide(arguments[1]);
        if (arguments.Length == 3
            && arguments[2].Type?.TypeKind == TypeKind.Delegate
            && Calls.FunctionOf(arguments[2]) is var pair)
            return Sequences.Zipped(
                first, second, (left, right) => Calls.Invoke(pair, [left, right], call.Syntax), call);
        var pairs = Sequences.Zipped(first, second, (left, right) => new Group([left, right]), call);
        return arguments.Length == 2
            ? pairs
            : Sequences.Zipped(
                pairs,
                Sequences.Unordered(arguments[2]),
                (left, right) => new Group([.. ((Group)left).Parts, right]),
                call);
    }

    /// <summary>
    /// Data is enumerated just as <c>Zip</c> does it. What depends on a variable may be fetched by position.
    /// </summary>
    private Sequence ZipSide(IOperation side) => Touches(side) ? Sequences.Unordered(side) : Sequences.SequenceOf(side);

    private Indexed IndexOf(IOperation source) => Sequences.IndexOf(Sequences.Unordered(source), source);

    /// <summary>An iterator is run only as far as the item, since it may have no end.</summary>
    private Value ItemAt(Sequence items, DataValue place, IOperation source)
    {
        var stopsEarly = items.Index is null && place.Type.IsInt();
        var needed = stopsEarly ? Sequences.Taken(items, Codes.Plus(place.Code, Number(1))) : items;
        var index = Sequences.IndexOf(needed, source);
        var offset = Builder.Integer(ArrayReader.Offset(place, () => index.Count));
        return index.At(offset with { IsStable = place.IsStable && offset.IsStable });
    }

    /// <summary>
    /// Only numbers can be kept in cells. Other items are computed anew when they are read, which is the same as long
    /// as nothing changes.
    /// </summary>
    private Value? Materialised(IInvocationOperation call, IOperation source)
    {
        if (TypeOf(call).Element().IsDouble())
            return Arithmetic.Copy(Operands.AsExpr(Expressions.Evaluate(source), source));
        if (TypeOf(call).Element() is { SpecialType: not (SpecialType.None or SpecialType.System_Boolean) })
            return null;
        if (!Locals.IsSettled(call)
            && call.Parent is not (IReturnOperation or IConversionOperation { Parent: IReturnOperation }))
            throw CannotHold(call.Syntax, TypeOf(call));
        static Value Kept(Value item, DataValue? position) => item with { Owner = null, IsFresh = false };

        var items = Sequences.Mapped(Sequences.SequenceOf(source), "item", Kept, needsPosition: false);
        return Postponement.Later(Postponement.Postpone(call, call.Syntax), items);
    }

    private Value? Reduction(IInvocationOperation call, IOperation[] arguments)
    {
        var name = call.TargetMethod.Name;
        if (name == "Aggregate" && arguments.Length is 2 or 3)
            return Aggregate(call, arguments);
        if (name is not ("Sum" or "Average" or "Max" or "Min")
            || !TypeOf(call).IsDouble()
            || arguments.Length == 2 && arguments[1].Type?.TypeKind != TypeKind.Delegate)
            return null;
        var origin = OriginOf(call);
        var items = arguments.Length == 1 ? Expressions.Evaluate(arguments[0]) : Selected(call, arguments);
        if (name is "Max" or "Min")
            return New(new Apply(
                name == "Max" ? Atom.MaxEntry : Atom.MinEntry, [Operands.AsExpr(items, call)], Shape.Scalar, origin));
        var (sum, count) = items is Real whole
            ? (new Apply(Atom.Sum, [whole.Expr], Shape.Scalar, origin), name == "Sum" ? null : Arrays.Count(whole))
            : Total(Sequences.SequenceOf(items, call.Syntax), call, name == "Average");
        return New(
            count is null
                ? sum
                : new Quotient(
                    sum,
                    new Data(
                        Codes.Cast("double", count),
                        Shape.Scalar,
                        origin with { Text = $"the count of {origin.Text}" }),
                    Shape.Scalar,
                    origin));
    }

    private (Expr Sum, Code? Count) Total(Sequence items, IOperation at, bool isCounted)
    {
        var sum = Builder.Keep(new Constant(0, OriginOf(at)), "sum");
        var counter = isCounted && items.Index is null ? Builder.Counter("count", start: "0") : null;
        items.Each("item", item =>
        {
            Builder.Emit(new Assign(sum.Local, Sum(sum.Origin, sum, Operands.AsExpr(item, at))));
            if (counter is not null)
                Builder.Step(counter);
        });
        return (sum, isCounted ? counter ?? items.Index!.Count : null);
    }

    private Value Aggregate(IInvocationOperation call, IOperation[] arguments)
    {
        var source = Sequences.SequenceOf(arguments[0]);
        var result = Locals.NewResult("aggregate", TypeOf(call), Frame.Memo[call], call.Syntax);
        if (arguments.Length == 3)
            Locals.Assign(result, Expressions.Evaluate(arguments[1]), call.Syntax);
        var fold = Calls.FunctionOf(arguments[arguments.Length - 1]);
        void Fold(Value item) =>
            Locals.Assign(result, Calls.Invoke(fold, [Current(result), item], call.Syntax), call.Syntax);

        if (arguments.Length == 3)
        {
            source.Each("item", Fold);
            return Expressions.Final(result, call.Syntax);
        }
        var count = Builder.Counter("count", start: "0");
        source.Each("item", item =>
        {
            var pinned = Locals.Pin(item, "item");
            Builder.If(
                Codes.Join(count, "==", Codes.Zero),
                () => Locals.Assign(result, pinned, call.Syntax),
                () => Fold(pinned));
            Builder.Step(count);
        });
        Builder.Emit(new DataStatement(
            count with
            {
                Text = $"if ({count.Text} == 0) throw new global::System.InvalidOperationException(\"Sequence "
                    + "contains no elements\");",
            },
            []));
        return Expressions.Final(result, call.Syntax);
    }

    private Value? Pick(IInvocationOperation call, IOperation[] arguments) =>
        (call.TargetMethod.Name, arguments.Length) switch
        {
            ("First", _) => ItemAt(Passing(arguments), Builder.Integer(Codes.Zero), arguments[0]),
            ("Last", _) when Sequences.IndexOf(Passing(arguments), arguments[0]) is var index =>
                index.At(Builder.Integer(Codes.Join(index.Count, "-", Number(1)))),
            ("ElementAt", 2) =>
                ItemAt(Sequences.Unordered(arguments[0]), Operands.Steering(arguments[1]), arguments[0]),
            ("Count", 1) => Builder.Integer(IndexOf(arguments[0]).Count) with { IsStable = false },
            _ => null,
        };

    /// <summary>The items of the first argument that pass the test which is the second, if there is one.</summary>
    private Sequence Passing(IOperation[] arguments) => arguments switch
    {
        [_, var test] when TraitsOf(test).HasAny(Traits.HasEffect) => throw Displaced(test.Syntax),
        [var source, var test] => Filtered(Sequences.Unordered(source), Calls.FunctionOf(test), test),
        _ => Sequences.Unordered(arguments[0]),
    };
}
