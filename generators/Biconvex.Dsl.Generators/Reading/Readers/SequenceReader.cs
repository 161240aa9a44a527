using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads sequences, as loops around their consumer.</summary>
internal sealed class SequenceReader(MemberReader member) : Reader(member)
{
    /// <summary>A sequence whose items LINQ may skip, or fetch in any order, must have no effect.</summary>
    public Sequence Unordered(IOperation source) =>
        Unconverted(source).Type.IsLazy() && TraitsOf(source).HasAny(Traits.MakesStatefulClosure)
            ? throw Displaced(source.Syntax)
            : SequenceOf(source);

    /// <summary>
    /// Ranges and simple filters become loops even where they are data, since that allocates nothing.
    /// </summary>
    public Sequence SequenceOf(IOperation operation)
    {
        while (operation is IConversionOperation
            {
                IsImplicit: true,
                Conversion.IsUserDefined: false,
                Operand: { Type: not null } and not ICollectionExpressionOperation,
            } conversion
            && !MayHaveTwoEnumerators(conversion.Operand.Type))
            operation = conversion.Operand;
        var value = operation is IInvocationOperation call && IsOverRange(call)
            ? Builder.Nested(call.Syntax, () => Queries.Linq(call))
            : null;
        return SequenceOf(value ?? Expressions.Evaluate(operation), operation.Syntax);
    }

    /// <summary>A <c>foreach</c> over a class of the user's need not find the enumerator of its interface.</summary>
    private static bool MayHaveTwoEnumerators(ITypeSymbol type) => type.Lineage().Any(level =>
        level.TypeKind != TypeKind.Interface
        && !KnownCalls.IsFramework(level)
        && !level.IsMathNet()
        && !level.GetMembers("GetEnumerator").IsEmpty);

    private static bool IsOverRange(IInvocationOperation call)
    {
        while (call.TargetMethod.IsLinq()
            && call is
            {
                TargetMethod.Name: "Where",
                Arguments: [{ Value: IInvocationOperation source },
                {
                    Value: IDelegateCreationOperation { Target: IAnonymousFunctionOperation { Body.IsImplicit: true } },
                }],
            })
            call = source;
        return call.TargetMethod.IsLinq() && call.TargetMethod.Name == "Range";
    }

    public Sequence SequenceOf(Value value, SyntaxNode at) => value switch
    {
        Sequence => Limited((Sequence)Locals.Pin(value, "source"), at),
        Real { Expr.Shape: not Shape.Scalar } => Entries((Real)Locals.Pin(value, "source"), byColumn: false),
        Group => Complex.Entries((Group)Locals.Pin(value, "source"), at),
        DataValue { IsModel: false } => Pasted((DataValue)Locals.Pin(value, "items")),
        _ => throw Unsupported(at),
    };

    /// <summary>
    /// A query that is made of others reads them when it is enumerated. That counts against the limits, since through
    /// locals such a chain may be of any length, and may double at each step.
    /// </summary>
    private Sequence Limited(Sequence items, SyntaxNode at) => items with
    {
        Each = (hint, consume) => Builder.Nested(at, () => items.Each(hint, consume)),
        Index = items.Index switch
        {
            null => null,
            { Count.Text.Length: > Limits.Operations } => throw TooLong(at),
            var index => index with { At = i => Builder.Nested(at, () => index.At(i)) },
        },
    };

    public Sequence Pasted(DataValue items)
    {
        var type = items.Type;
        var element = items.Type.Element();
        var count = type is IArrayTypeSymbol { Rank: 1 } || type.IsSpan() ? "Length"
            : type.IsList() || type.Storage() == VariableType.Vector ? "Count"
            : null;
        var index = count is null ? null : new Indexed(
            type.IsList() ? Order.ReadingMemory(Codes.Member(items.Code, count)) : Codes.Member(items.Code, count),
            i => new DataValue(Order.ReadingMemory(Codes.Item(items.Code, i.Code)), element, items.Origin));
        return new((hint, consume) => ForEach(items, hint, consume), index, items);
    }

    private void ForEach(DataValue items, string hint, Action<Value> consume)
    {
        var name = Builder.Names.Claim(hint);
        var item = new DataValue(Codes.Name(name), items.Type.Element(), Origin.None) { IsStable = true };
        Builder.Emit(new Loop(
            items.Code with { Text = $"foreach (var {name} in {items.Code.Text})" },
            [name],
            Builder.Capture(() =>
            {
                Order.Fence(Order.TraitsOfRunning(items));
                consume(item);
            })));
        Order.Fence(Order.TraitsOfRunning(items));
    }

    public Sequence Counted(Indexed index) =>
        new((_, consume) => Builder.Repeat("i", Codes.Zero, index.Count, i => consume(index.At(i))), index);

    public Sequence Entries(Real source, bool byColumn)
    {
        if (source.Expr.Shape == Shape.Vector)
            return Counted(new(Arrays.Size(source, 0), i => EntryOf(source, i.Code)));
        var outer = Arrays.Size(source, byColumn ? 1 : 0);
        var inner = Arrays.Size(source, byColumn ? 0 : 1);
        Real At(Code line, Code place) => byColumn ? EntryOf(source, place, line) : EntryOf(source, line, place);

        return new(
            (_, consume) => Builder.Repeat(
                byColumn ? "j" : "i",
                Codes.Zero,
                outer,
                line => Builder.Repeat(
                    byColumn ? "i" : "j", Codes.Zero, inner, place => consume(At(line.Code, place.Code)))),
            new(
                Codes.Join(outer, "*", inner),
                k => At(Codes.Join(k.Code, "/", inner), Codes.Join(k.Code, "%", inner))));
    }

    /// <summary>
    /// An array written out in the source whose items are not numbers, such as <c>new[] { U, V }</c>. Its consumer is
    /// written once for each.
    /// </summary>
    public Sequence Items(IOperation creation, IReadOnlyList<IOperation> items, Value[] values)
    {
        if (values.Any(value => value is Claim)
            && !Locals.IsSettled(creation)
            && creation.Parent is not (IReturnOperation or IConversionOperation { Parent: IReturnOperation }))
            throw CannotHold(creation.Syntax, TypeOf(creation));
        var type = TypeOf(creation).Element();
        Sequence Spread(Value source, SyntaxNode at) => Mapped(
            SequenceOf(source, at), "item", (item, _) => DataCode.ConvertTo(type, item, at), needsPosition: false);

        List<Sequence> parts =
        [
            .. items.Zip(
                values,
                (item, value) =>
                    item is ISpreadOperation ? Spread(value, item.Syntax) : One(Shared(Locals.Pin(value, "item")))),
        ];
        var whole = Concatenated(parts);
        if (items.Any(item => item is ISpreadOperation))
            return whole;
        var memo = Frame.Memo[creation];
        Value At(DataValue index)
        {
            var result = Locals.NewResult("item", type, memo, creation.Syntax);
            Expressions.FirstOf(
                [
                    .. parts.Select((part, i) =>
                        new Case(
                            creation,
                            () => Codes.Join(index.Code, "==", Number(i)),
                            () => part.Each("item", item => Locals.Assign(result, item, creation.Syntax)))),
                ],
                () => Builder.Emit(
                    new DataStatement(Codes.Literal("throw new global::System.IndexOutOfRangeException();"), [])));
            return Expressions.Final(result, creation.Syntax);
        }

        return whole with { Index = new(Number(parts.Count), At) };
    }

    /// <summary>Enumerates with the position of each item.</summary>
    private void EachIndexed(Sequence source, string hint, Action<Value, DataValue> consume)
    {
        if (source.Index is { } index)
        {
            Builder.Repeat("i", Codes.Zero, index.Count, i => consume(index.At(i), i));
            return;
        }
        var position = Builder.Counter("position", start: "-1");
        source.Each(hint, item =>
        {
            Builder.Step(position);
            consume(item, Builder.Integer(position));
        });
    }

    public Sequence Mapped(Sequence source, string hint, Func<Value, DataValue?, Value> map, bool needsPosition) => new(
        (_, consume) =>
        {
            if (needsPosition)
                EachIndexed(source, hint, (item, position) => consume(map(item, position)));
            else
                source.Each(hint, item => consume(map(item, null)));
        },
        source.Index is { } index ? index with { At = i => map(index.At(i), i) } : null);

    /// <summary>One side drives the loop, and the other must give its items on demand.</summary>
    public Sequence Zipped(Sequence first, Sequence second, Func<Value, Value, Value> pair, IOperation at)
    {
        if (first.Index is { } left && second.Index is { } right)
            return Counted(new(
                Codes.Call("global::System.Math.Min", left.Count, right.Count), i => pair(left.At(i), right.At(i))));
        if (second is { Index: null, Source: null })
        {
            if (first.Index is { } known)
                return Beside(known, second, pair);
            return first is { Index: null, Source: null }
                ? new((hint, consume) => Zipped(
                    first, Entries(Arrays.Collect(second, at.Syntax), byColumn: false), pair, at).Each(hint, consume))
                : Zipped(second, first, (other, item) => pair(item, other), at);
        }
        return new((hint, consume) =>
        {
            var end = new Jump("zipped");
            var cursor = second.Index is null ? Cursor(second.Source!) : null;
            Builder.Leavable(end, () => EachIndexed(first, hint, (item, position) =>
            {
                var isOver = cursor is null
                    ? Codes.Join(position.Code, ">=", second.Index!.Count)
                    : Codes.Not(Advance(cursor, second.Source!));
                Builder.If(isOver, () => Builder.Leave(end));
                consume(pair(
                    item,
                    cursor is null
                        ? second.Index!.At(position)
                        : new DataValue(
                            Codes.Member(cursor, "Current"), second.Source!.Type.Element(), second.Source.Origin)));
            }));
        });
    }

    /// <summary>As in LINQ, no item is asked for past the last that is used: it might throw.</summary>
    private Sequence Beside(Indexed first, Sequence items, Func<Value, Value, Value> pair) => new((hint, consume) =>
    {
        var end = new Jump("zipped");
        Builder.If(Codes.Join(first.Count, ">", Codes.Zero), () => Builder.Leavable(end, () =>
            EachIndexed(items, hint, (item, position) =>
            {
                consume(pair(first.At(position), item));
                var isLast = Codes.Join(Codes.Plus(position.Code, Number(1)), ">=", first.Count);
                Builder.If(isLast, () => Builder.Leave(end));
            })));
    });

    private Code Cursor(DataValue items) => Locals.Pin(
        Codes.Member(Codes.Call("global::System.Linq.Enumerable.AsEnumerable", items.Code), "GetEnumerator()"),
        "cursor");

    private Code Advance(Code cursor, DataValue source)
    {
        var name = Builder.Names.Claim("hasNext");
        Builder.Emit(new DataStatement(
            cursor with { Text = $"bool {name} = {cursor.Text}.MoveNext();" }, [name, .. cursor.Reads]));
        Order.Wrote(cursor, []);
        Order.Fence(Order.TraitsOfRunning(source));
        return Codes.Name(name);
    }

    public Sequence Skipped(Sequence source, Code count)
    {
        if (source.Index is not { } index)
            return new((hint, consume) => EachIndexed(
                source,
                hint,
                (item, position) => Builder.If(Codes.Join(position.Code, ">=", count), () => consume(item))));
        var skipped = Codes.Call("global::System.Math.Clamp", count, Codes.Zero, index.Count);
        return Counted(
            new(Codes.Join(index.Count, "-", skipped), i => index.At(Builder.Integer(Codes.Plus(i.Code, skipped)))));
    }

    public Sequence Shortened(Sequence source, Code count, IOperation at) => source.Index is { } index
        ? Counted(
            index with
            {
                Count = Codes.Join(
                    index.Count, "-", Codes.Call("global::System.Math.Clamp", count, Codes.Zero, index.Count)),
            })
        : new((hint, consume) => Shortened(Counted(IndexOf(source, at)), count, at).Each(hint, consume));

    public Sequence Tail(Sequence source, Code count, IOperation at) => source.Index is { } index
        ? Skipped(source, Codes.Join(index.Count, "-", Codes.Call("global::System.Math.Max", count, Codes.Zero)))
        : new((hint, consume) => Tail(Counted(IndexOf(source, at)), count, at).Each(hint, consume));

    /// <summary>Its items by position. If it cannot give them so, it is run here and they are kept.</summary>
    public Indexed IndexOf(Sequence items, IOperation source) =>
        items.Index ?? (TypeOf(source).Element().IsDouble()
            ? Entries(Arrays.Collect(items, source.Syntax), byColumn: false).Index!
            : Regroupings.Buffered(items, source));

    public Sequence Taken(Sequence source, Code count) => source.Index is { } index
        ? Counted(index with { Count = Codes.Call("global::System.Math.Clamp", count, Codes.Zero, index.Count) })
        : Beside(new(count, i => i), source, (_, item) => item);
}
