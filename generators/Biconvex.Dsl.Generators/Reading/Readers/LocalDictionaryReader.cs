using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.Refusals;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Reads a local <c>Dictionary</c> of numbers that depend on variables. Its values are cells, and a dictionary of data
/// gives each key's place among them.
/// </summary>
internal sealed class LocalDictionaryReader(MemberReader member) : Reader(member)
{
    public static bool Reads(ITypeSymbol? type) => type.IsDictionary() && type!.MemberType().IsDouble();

    /// <summary>A copy of a new dictionary of data, which is about to be given more.</summary>
    public Sequence Adopted(DataValue data, SyntaxNode at)
    {
        if (!data.IsFresh)
            throw CannotHold(at, data.Type);
        data = (DataValue)Locals.Pin(data, "entries");
        var dictionary = New(data.Type!, Codes.Member(data.Code, "Comparer"), at);
        Sequences.Pasted(data).Each("pair", pair =>
        {
            var parts = Locals.Split(pair, 2, at);
            Put(dictionary, parts[0], parts[1], isNew: true, at);
        });
        return Collections.Items(dictionary);
    }

    /// <summary>Null unless it is a <c>ToDictionary</c> of numbers.</summary>
    public Sequence? Collected(IInvocationOperation call, IOperation[] arguments)
    {
        if (call.TargetMethod.Name != "ToDictionary" || arguments is not [_, _, { Type.TypeKind: TypeKind.Delegate }]
            || !Reads(TypeOf(call)))
            return null;
        var source = Sequences.SequenceOf(arguments[0]);
        var key = Calls.FunctionOf(arguments[1]);
        var value = Calls.FunctionOf(arguments[2]);
        var dictionary = New(TypeOf(call)!, Codes.Literal(""), call.Syntax);
        source.Each("item", item =>
        {
            item = Locals.Pin(item, "item");
            var name = Locals.Pin(Calls.Invoke(key, [item], call.Syntax), "key");
            Put(dictionary, name, Calls.Invoke(value, [item], call.Syntax), isNew: true, call.Syntax);
        });
        return Collections.Items(dictionary);
    }

    /// <summary>Reads <c>d[key] = value</c>, or for a key that must be new <c>d.Add(key, value)</c>.</summary>
    public void Assign(Value target, Value key, Value value, bool isNew, IOperation at)
    {
        if (target is Sequence { Collection: { } dictionary })
        {
            Put(dictionary.Cells is null ? throw Changes(at) : dictionary, key, value, isNew, at.Syntax);
            return;
        }

        // The next reading adopts the local. The refusal stands only if that was tried already.
        if (target.Owner is { } owner)
            Builder.Raise(owner, Level.Mutated);
        throw CannotHold(at.Syntax, (target as DataValue)?.Type);
    }

    private Collection New(ITypeSymbol like, Code comparer, SyntaxNode at)
    {
        var named = (INamedTypeSymbol)like;
        var type = named.OriginalDefinition.Construct(named.TypeArguments[0], Builder.Int);
        var places = new DataValue(
            Codes.Call($"new {Builder.Qualifier.Type(type, at)}", comparer), type, Scope.Origins.Of(at));
        return new(-1, (DataValue)Locals.Pin(places, "places")) { Cells = Arrays.Zeros([Codes.Zero], at).Cells };
    }

    private void Put(Collection dictionary, Value key, Value value, bool isNew, SyntaxNode at)
    {
        var places = dictionary.Object.Code;
        var name = ((DataValue)Locals.Pin(CollectionReader.KeyOf(key, at), "key")).Code;
        var entry = Operands.AsExpr(Locals.Pin(value, "value"), at);
        void Add()
        {
            List<string> writes = [];
            Order.Wrote(places, writes);
            Builder.Emit(new DataStatement(
                Codes.Of($"{places.Text}.Add({name.Text}, {places.Text}.Count);", places, name), [.. writes]));
            Order.Change(new Append(dictionary.Cells!, entry));
        }
        if (isNew)
            Add();
        else
            Builder.If(
                Codes.Of($"{places.Text}.ContainsKey({name.Text})", places, name),
                () => Order.Change(
                    new Store(dictionary.Cells!, Codes.Item(places, name), null, entry, Scope.Origins.Of(at))),
                Add);
    }
}
