using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Reads the variables that are families. The user's own expression for a member is kept as data, and while binding
/// the object that it gives leads to the member's slots.
/// </summary>
internal sealed class CollectionReader(MemberReader member) : Reader(member)
{
    /// <summary>A variable of the model or of a part.</summary>
    public Value Variable(int index, ISymbol member, DataValue owner, IOperation at)
    {
        var type = Builder.Resolve(member.ValueType())!;
        var text = Scope.Accessors.Read(member, owner.Code.Operand(), owner.Type)
            ?? throw Qualifier.Unreachable(at.Syntax);
        var value = new DataValue(owner.Code with { Text = text }, type, OriginOf(at));
        if (type.IsComplexNumber())
            return Halves(
                Located(index, Shape.Vector, value.Origin, "ComplexSlots", owner.Code, value.Code), Shape.Scalar);
        var found = type.IsDouble()
            ? Located(index, Shape.Scalar, value.Origin, "Slot", owner.Code, value.Code)
            : MemberOf(index, value);
        return found is Real { Expr: VariableRef only } real && IsSole(member, owner)
            ? real with { Expr = only with { Sole = text } }
            : found;
    }

    /// <summary>A member by its index or its key, or an entry of a three-way array.</summary>
    public Value Element(Collection collection, DataValue[] indices, IOperation at)
    {
        var whole = collection.Object;
        if (whole.Type.IsCube())
        {
            Code[] place = [.. indices.Select(index => ArrayReader.Offset(index, () => Codes.Zero))];
            var name = Codes.Literal(Spelling.Quoted(whole.Origin.Text));
            var row = Codes.Call("Bcx::View.RowOf", whole.Code, place[0], place[1], name);
            return new Real(new Entry(Flattened(collection).Expr, row, place[2], OriginOf(at)));
        }
        return indices[0].Type.Is("System", "Range") && whole.Type.IsIndexed()
            ? MemberOf(collection.Variable, new(Codes.Item(whole.Code, indices[0].Code), whole.Type, OriginOf(at)))
            : Entry(collection, indices[0].Code, OriginOf(at));
    }

    /// <summary>A property of a collection.</summary>
    public Value Property(Sequence items, IMemberReferenceOperation reference) => reference.Member.Name switch
    {
        "Values" => Sequences.Mapped(items, "member", (pair, _) => ((Group)pair).Parts[1], needsPosition: false),
        "Keys" or "Count" or "Length" or "LongLength" => AsData(items.Collection!, reference),
        _ => throw Unsupported(reference),
    };

    /// <summary>What the operation gives when it is applied to the user's own object.</summary>
    public DataValue AsData(Collection collection, IOperation operation)
    {
        if (operation is IInvocationOperation call)
        {
            var argument = Operands.Steering(call.Arguments[0].Value).Code;
            return new(Method(collection, call.TargetMethod.Name, argument), TypeOf(call), OriginOf(call));
        }
        var name = ((IMemberReferenceOperation)operation).Member.Name;
        var type = name == "Keys" ? KeysOf(collection.Object).Type : TypeOf(operation);
        return new(Codes.Member(collection.Object.Code, name), type, OriginOf(operation));
    }

    /// <summary>A key, which may be a tuple that was read part by part.</summary>
    public static DataValue KeyOf(Value key, SyntaxNode at) => Decided(key) switch
    {
        DataValue data => data,
        Group { Record: null } tuple =>
            new(Codes.Call("", [.. tuple.Parts.Select(part => KeyOf(part, at).Code)]), null, Origin.None),
        _ => throw Steers(at),
    };

    /// <summary>Null unless it looks up a key in a dictionary of variables.</summary>
    public Value? Lookup(IInvocationOperation call)
    {
        var name = call.TargetMethod.Name;
        if (name is not ("Add" or "ContainsKey" or "TryGetValue" or "GetValueOrDefault")
            || !KnownCalls.IsFramework(call.TargetMethod))
            return null;
        IOperation[] operands =
            [.. call.Instance is null ? [] : new[] { call.Instance }, .. Operands.InOrder(call.Arguments)];
        if (name == "Add" && LocalDictionaryReader.Reads(TypeOf(operands[0])))
            return Operands.Operate(call, [.. operands], values =>
            {
                LocalDictionaries.Assign(values[0], values[1], values[2], isNew: true, call);
                return Nothing;
            });
        if (name == "Add" || !TypeOf(OperationFacts.Unconverted(operands[0])).IsDictionary() || !Touches(operands[0]))
            return null;
        var source = Locals.Pin(Expressions.Evaluate(operands[0]), "members");
        var collection = (source as Sequence)?.Collection ?? throw Unsupported(call);
        var key = (DataValue)Locals.Pin(KeyOf(Expressions.Evaluate(operands[1]), operands[1].Syntax), "key");
        var has = new DataValue(Method(collection, "ContainsKey", key.Code), Builder.Bool, OriginOf(call));
        if (name == "ContainsKey")
            return has;

        var type = ((INamedTypeSymbol)TypeOf(OperationFacts.Unconverted(operands[0]))!).TypeArguments[1];
        var result = name == "TryGetValue"
            ? Calls.SlotByReference(operands[2])
            : Locals.NewResult("found", type, Frame.Memo[call], call.Syntax);
        var otherwise = name != "TryGetValue" && operands.Length > 2 ? Expressions.Evaluate(operands[2])
            : type.IsDouble() ? new Real(new Constant(0, OriginOf(call)))
            : null;
        if (otherwise is null && name != "TryGetValue")
            throw Refusal.Of(Catalogue.Untranslatable, call, "may give null for a variable; test with ContainsKey");
        Builder.If(
            has.Code,
            () => Locals.Assign(result, Entry(collection, key.Code, OriginOf(call)), call.Syntax),
            otherwise is null ? null : () => Locals.Assign(result, otherwise, call.Syntax));
        return name == "TryGetValue" ? has : Expressions.Final(result, call.Syntax);
    }

    /// <summary>The same collection, however the indices that led to it change.</summary>
    public Value Pinned(Collection collection, string hint) =>
        Items(collection with { Object = (DataValue)Locals.Pin(collection.Object, hint) }) with { IsStable = true };

    /// <summary>The members of a collection, or the pairs of a dictionary.</summary>
    public Sequence Items(Collection collection)
    {
        var value = collection.Object;
        var type = collection.Object.Type;
        Value At(Code key) => Entry(collection, key, value.Origin with { Text = $"{value.Origin.Text}[{key.Text}]" });
        Value Pair(Value key, DataValue? _) => new Group([key, At(((DataValue)key).Code)]);
        var count = Codes.Member(value.Code, type is IArrayTypeSymbol ? "Length" : "Count");
        var items = type.IsCube() ? Sequences.Entries(Flattened(collection), byColumn: false)
            : type.IsDictionary() ? Sequences.Mapped(Sequences.Pasted(KeysOf(value)), "key", Pair, needsPosition: false)
            : Sequences.Counted(new(count, i => At(i.Code)));
        return items with { Collection = collection, IsStable = value.Code.Reads.Count == 0 };
    }

    private static DataValue KeysOf(DataValue dictionary) => new(
        Codes.Member(dictionary.Code, "Keys"), dictionary.Type!.GetMembers("Keys")[0].ValueType(), dictionary.Origin);

    private static Code Method(Collection collection, string name, Code argument) =>
        Codes.Of($"{collection.Object.Code.Operand()}.{name}({argument.Text})", collection.Object.Code, argument);

    /// <summary>The real and the imaginary parts of a complex member.</summary>
    private static Group Halves(Real whole, Shape shape)
    {
        var variable = (VariableRef)whole.Expr;
        Real Half(bool isImaginary)
        {
            var slots = $".Part(imaginary: {Spelling.Bool(isImaginary)}){(shape == Shape.Scalar ? ".Offset" : "")}";
            return whole with
            {
                Expr = variable with
                {
                    Shape = shape,
                    Origin = ComplexValue.PartOf(variable.Origin, isImaginary),
                    Locator = variable.Locator! with { Text = variable.Locator.Text + slots },
                },
            };
        }
        return new([Half(isImaginary: false), Half(isImaginary: true)]);
    }

    /// <summary>Whether every object that has the variable is one for which the present member is bound.</summary>
    private bool IsSole(ISymbol variable, DataValue owner)
    {
        var classes = Scope.Parts.Of(variable.ContainingType).Count + (Scope.IsA(variable.ContainingType) ? 1 : 0);
        return owner.Code == Builder.Self.Code && classes == 1;
    }

    private Real Located(int index, Shape shape, Origin origin, string method, params Code[] arguments)
    {
        var locator = Codes.Call($"bcxModel.{Scope.Variables[index].Family!.Field}.{method}", arguments);
        return new(new VariableRef(index, shape, origin) { Locator = locator })
        {
            IsVariable = true,
            IsStable = locator.Reads.Count == 0,
        };
    }

    private Real Flattened(Collection cube) =>
        Located(cube.Variable, Shape.Matrix, cube.Object.Origin, "Slots", cube.Object.Code);

    private Value Entry(Collection collection, Code key, Origin origin)
    {
        var whole = collection.Object;
        if (collection.Cells is { } cells)
            return new Real(new Entry(new LocalRef(cells, origin), Codes.Item(whole.Code, key), null, origin));
        var type = whole.Type!.MemberType();
        return type.IsDouble()
            ? Located(collection.Variable, Shape.Scalar, origin, "SlotAt", whole.Code, key)
            : MemberOf(collection.Variable, new(Codes.Item(whole.Code, key), type, origin));
    }

    private Value MemberOf(int index, DataValue value)
    {
        var type = value.Type!;
        if (type.ComplexShape() is { } complex)
            return Halves(Located(index, complex, value.Origin, "Slots", value.Code), complex);
        return type.Shape() is { } shape
            ? Located(index, shape, value.Origin, "Slots", value.Code)
            : Items(new(index, value));
    }
}
