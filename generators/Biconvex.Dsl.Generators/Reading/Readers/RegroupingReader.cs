using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Reads the methods of LINQ that group, sort and join by keys that are data. The items are stored with their keys,
/// and LINQ itself then arranges their positions.
/// </summary>
internal sealed class RegroupingReader(MemberReader member) : Reader(member)
{
    private const string Linq = "global::System.Linq.Enumerable";

    /// <summary>Null for any other method.</summary>
    public Value? Read(IInvocationOperation call, IOperation[] arguments)
    {
        Func<Value>? read = (call.TargetMethod.Name, arguments.Length) switch
        {
            ("GroupBy", 2) => () => Grouped(call, arguments),
            ("GroupBy", 3) when call.TargetMethod.Parameters[2].Name == "elementSelector" =>
                () => Grouped(call, arguments),
            ("OrderBy" or "OrderByDescending" or "ThenBy" or "ThenByDescending", 2) => () => Sorted(call),
            ("ToLookup", 2 or 3) when TakesOnlyFunctions(arguments) && Scope.CanName(KeyType(call)) =>
                () => LookedUp(call, arguments),
            ("MinBy" or "MaxBy", 2) => () => Extreme(call, arguments),
            ("Join", 5) => () => Joined(call, arguments),
            _ => null,
        };
        return read is null ? null : AsData(call) ?? read();
    }

    /// <summary>Runs a sequence here, and keeps its items, so that they can be fetched by position.</summary>
    public Indexed Buffered(Sequence source, IOperation at)
    {
        var count = Builder.Counter("count", start: "0");
        var columns = Columns(source, at, item =>
        {
            Builder.Step(count);
            return [item];
        });
        return new(count, place => (columns ?? throw Unsupported(at))[0].At(place.Code));
    }

    /// <summary>It may touch a variable only for a size, and is then pasted as any data is.</summary>
    public DataValue? AsData(IInvocationOperation call)
    {
        try
        {
            DataValue? data = null;
            Builder.Body.AddRange(HasSource(call) ? Builder.Capture(() => data = DataCode.Around(call)) : []);
            return data;
        }
        catch (RefusalException)
        {
            return null;
        }
    }

    private Sequence Grouped(IInvocationOperation call, IOperation[] arguments)
    {
        var source = Sequences.Unordered(arguments[0]);
        var key = Calls.FunctionOf(arguments[1]);
        var select = arguments.Length > 2 ? Calls.FunctionOf(arguments[2]) : null;
        return new((hint, consume) => Arranged(
            call, source, [("GroupBy", key)], select, (group, itemAt) => consume(Keyed(call, group, itemAt))));
    }

    private ITypeSymbol? KeyType(IInvocationOperation call) => Builder.Resolve(call.TargetMethod.TypeArguments[1]);

    private static bool TakesOnlyFunctions(IOperation[] arguments) =>
        arguments.Skip(1).All(argument => argument.Type?.TypeKind == TypeKind.Delegate);

    private Sequence ItemsAt(Code positions, Func<Code, Value> itemAt)
    {
        var places = Locals.Pin(Codes.Call($"{Linq}.ToArray", positions), "places");
        var items = Sequences.Counted(new(Codes.Member(places, "Length"), i => itemAt(Codes.Item(places, i.Code))));
        return items with { IsStable = true };
    }

    private Sequence Keyed(IInvocationOperation call, Code group, Func<Code, Value> itemAt) =>
        ItemsAt(group, itemAt) with { Key = Unflattened(Codes.Member(group, "Key"), KeyType(call), OriginOf(call)) };

    /// <summary>Unlike <c>GroupBy</c>, a lookup is filled at once.</summary>
    private Sequence LookedUp(IInvocationOperation call, IOperation[] arguments)
    {
        var source = Sequences.SequenceOf(arguments[0]);
        var key = Calls.FunctionOf(arguments[1]);
        var select = arguments.Length > 2 ? Calls.FunctionOf(arguments[2]) : null;
        var (arranged, itemAt) = Stored(call, source, [("ToLookup", key)], select) ?? throw Unsupported(call);
        var lookup = Locals.Pin(arranged, "lookup");
        return new((_, consume) => Each(lookup, group => consume(Keyed(call, group, itemAt))))
        {
            ByKey = wanted => ItemsAt(Codes.Item(lookup, wanted), itemAt),
            IsStable = true,
        };
    }

    private Value Extreme(IInvocationOperation call, IOperation[] arguments)
    {
        var source = Sequences.SequenceOf(arguments[0]);
        var key = Calls.FunctionOf(arguments[1]);
        var (place, itemAt) = Stored(call, source, [(call.TargetMethod.Name, key)], null) ?? throw Unsupported(call);
        return itemAt(Locals.Pin(place, "place"));
    }

    private Sequence Sorted(IInvocationOperation last)
    {
        List<IInvocationOperation> calls = [last];
        while (calls[0].TargetMethod.Name.StartsWith("ThenBy", StringComparison.Ordinal))
            calls.Insert(
                0,
                Unconverted(calls[0].Arguments[0].Value) is IInvocationOperation { Arguments.Length: 2 } earlier
                && earlier.TargetMethod.IsLinq() ? earlier : throw Unsupported(last));
        var source = Sequences.Unordered(calls[0].Arguments[0].Value);
        var keys = calls.ConvertAll(call => (call.TargetMethod.Name, Calls.FunctionOf(call.Arguments[1].Value)));
        return new((_, consume) => Arranged(last, source, keys, null, (place, itemAt) => consume(itemAt(place))));
    }

    /// <summary>Each outer item looks its key up among those of the stored inner ones.</summary>
    private Sequence Joined(IInvocationOperation call, IOperation[] arguments)
    {
        var outer = Sequences.Unordered(arguments[0]);
        var inner = Sequences.Unordered(arguments[1]);
        List<Value> functions = [.. arguments.Skip(2).Select(Calls.FunctionOf)];
        return new((hint, consume) =>
        {
            if (Stored(call, inner, [("ToLookup", functions[1])], null) is not var (arranged, itemAt))
                return;
            var lookup = Locals.Pin(arranged, "lookup");
            outer.Each(hint, item =>
            {
                item = Locals.Pin(item, "item");
                var key = ((DataValue)Locals.Pin(KeyOf(call, functions[0], item), "key")).Code;

                // LINQ joins no null key.
                Builder.If(
                    key with { Text = $"(object){key.Text} != null" },
                    () => Each(
                        Codes.Item(lookup, key),
                        place => consume(Calls.Invoke(functions[2], [item, itemAt(place)], call.Syntax))));
            });
        });
    }

    private void Arranged(
        IInvocationOperation call,
        Sequence source,
        List<(string Method, Value Function)> keys,
        Value? select,
        Action<Code, Func<Code, Value>> consume)
    {
        if (Stored(call, source, keys, select) is var (arranged, itemAt))
            Each(arranged, entry => consume(entry, itemAt));
    }

    /// <summary>
    /// The methods applied to the items' positions, and the item at a position. Null if there are none.
    /// </summary>
    private (Code Arranged, Func<Code, Value> ItemAt)? Stored(
        IInvocationOperation call, Sequence source, List<(string Method, Value Function)> keys, Value? select)
    {
        var columns = Columns(source, call, item =>
        [
            .. keys.Select(key => KeyOf(call, key.Function, item)),
            select is null ? item : Calls.Invoke(select, [item], call.Syntax),
        ]);
        if (columns is null)
            return null;
        var arranged = Codes.Call($"{Linq}.Range", Codes.Zero, Codes.Member(columns[0].List!, "Count"));
        for (var k = 0; k < keys.Count; k++)
            arranged = Codes.Call(
                $"{Linq}.{keys[k].Method}",
                arranged,
                columns[k].List! with { Text = $"bcxPlace => {columns[k].List!.Text}[bcxPlace]" });
        return (arranged, columns[keys.Count].At);
    }

    /// <summary>Stores a row of values for each item. Null if there are no items.</summary>
    private List<Column>? Columns(Sequence source, IOperation at, Func<Value, List<Value>> rowOf)
    {
        List<Column>? columns = null;
        EquatableArray<Statement> setUp = [];
        var filling = Builder.Capture(() => source.Each("item", item =>
        {
            var row = rowOf(Locals.Pin(item, "item"));
            if (columns is null)
                setUp = Builder.Capture(() => columns = row.ConvertAll(value => ColumnFor(value, at)));
            for (var k = 0; k < row.Count; k++)
                columns![k].Add(row[k]);
        }));
        Builder.Body.AddRange([.. setUp, .. filling]);
        return columns;
    }

    /// <summary>An anonymous object as a key becomes a tuple, which compares as it does and can be named.</summary>
    private DataValue KeyOf(IInvocationOperation call, Value function, Value item)
    {
        DataValue Flat(Value key) => Decided(key) switch
        {
            DataValue data when Scope.CanName(data.Type) => data,
            Group { Parts.Count: > 1, Record: null } group when group.Parts.Select(Flat).ToList() is var parts => new(
                Codes.Call("", [.. parts.Select(part => part.Code)]),
                Scope.Compilation.CreateTupleTypeSymbol([.. parts.Select(part => part.Type!)]),
                OriginOf(call)),
            DataValue { Type.IsRecord: false } data when data.Type.Parts() is { } parts =>
                Flat(new Group(Locals.Split(data, parts.Count, call.Syntax))),
            _ => throw Misapplied(call.TargetMethod, call.Syntax),
        };
        return Flat(Calls.Invoke(function, [item], call.Syntax));
    }

    /// <summary>A key as the user's code knows it.</summary>
    private static Value Unflattened(Code key, ITypeSymbol? type, Origin origin) =>
        !type.IsNameable() && type.Parts() is { } parts
            ? new Group(
                [.. parts.Select((part, k) => Unflattened(Codes.Member(key, $"Item{k + 1}"), part.Type, origin))])
            : new DataValue(type.IsNameable() ? Codes.Cast(type!.Qualified(), key) : key, type, origin);

    /// <summary>Makes a place for values that are like this one.</summary>
    private Column ColumnFor(Value first, IOperation at)
    {
        switch (first)
        {
            case DataValue { IsModel: false } data when Scope.CanName(data.Type):
                var list = Locals.Pin(
                    Codes.Literal($"new global::System.Collections.Generic.List<{data.Type!.Qualified()}>()"), "items");
                return new(
                    value => Builder.Emit(new DataStatement(
                        value is DataValue { Code: var code }
                            ? Codes.Of($"{list.Text}.Add({code.Text});", list, code)
                            : throw Unsupported(at),
                        list.Reads)),
                    place => new DataValue(Codes.Item(list, place), data.Type, data.Origin),
                    list);
            case Real { Expr.Shape: Shape.Scalar }:
                var cells = Arrays.Zeros([Codes.Zero], at.Syntax);
                return new(
                    value => Builder.Emit(new Append(cells.Cells!, Operands.AsExpr(value, at))),
                    place => EntryOf(cells, place));
            case Real real:
                var vectors = VectorLists.EmptyVectorList(at, Codes.Zero, real.Expr.Shape);
                return new(
                    value => VectorLists.Put(vectors, null, value, at.Syntax),
                    place => VectorLists.ItemOf(vectors, place, real.Expr.Origin));
            case Sequence { Key: { } key, Index: { } index }:
                return ColumnOfGroups(key, index, at);
            default:
                var samples = (first as Group)?.Parts
                    ?? (first as DataValue)?.Type.Parts()?.ConvertAll<Value>(part => Nothing with { Type = part.Type })
                    ?? throw Unsupported(at);
                List<Column> parts = [.. samples.Select(part => ColumnFor(part, at))];
                return new(
                    value => parts.Zip(Locals.PartsOf(value, parts.Count, at.Syntax), (part, entry) => (part, entry))
                        .ToList()
                        .ForEach(pair => pair.part.Add(pair.entry)),
                    place => GroupOf((first as Group)?.Record, parts.Select(part => part.At(place))));
        }
    }

    /// <summary>The items of all groups share one column, and a list says where each group starts.</summary>
    private Column ColumnOfGroups(Value firstKey, Indexed firstItems, IOperation at)
    {
        Value sample = Nothing;
        Builder.Capture(() => sample = firstItems.At(Builder.Integer(Codes.Zero)));
        var keys = ColumnFor(firstKey, at);
        var items = ColumnFor(sample, at);
        var starts = ColumnFor(Builder.Integer(Codes.Zero), at);
        var count = Builder.Counter("count", start: "0");
        starts.Add(Builder.Integer(count));
        void Add(Value value)
        {
            var group = value as Sequence;
            keys.Add(group?.Key ?? throw Unsupported(at));
            group.Each("item", item =>
            {
                items.Add(item);
                Builder.Step(count);
            });
            starts.Add(Builder.Integer(count));
        }

        return new(Add, place =>
        {
            var start = Codes.Item(starts.List!, place);
            var size = Codes.Join(Codes.Item(starts.List!, Codes.Plus(place, Number(1))), "-", start);
            var places = Codes.Call($"{Linq}.Range", start, size);
            return ItemsAt(places, items.At) with { Key = Locals.Pin(keys.At(place), "key") };
        });
    }

    private void Each(Code items, Action<Code> consume) =>
        Sequences.Pasted(new(items, null, Origin.None) { Latent = Traits.None })
            .Each("place", item => consume(((DataValue)item).Code));

    /// <param name="Add">Stores one more value.</param>
    /// <param name="At">The value at a position.</param>
    /// <param name="List">The list that holds them, if they are data.</param>
    private sealed record Column(Action<Value> Add, Func<Code, Value> At, Code? List = null);
}
