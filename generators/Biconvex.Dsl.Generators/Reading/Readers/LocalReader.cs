using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads locals, parameters and results.</summary>
internal sealed class LocalReader(MemberReader member) : Reader(member)
{
    /// <summary>Arrays of data that were copied into a local, which would not see a later change.</summary>
    public HashSet<Slot> Copied { get; } = [];

    /// <summary>The same value, as it is now, in a form that stays valid and cheap however often it is used.</summary>
    public Value Pin(Value value, string hint)
    {
        if (value.IsStable)
            return value;
        switch (value)
        {
            case DataValue data:
                var name = Builder.Names.Claim(hint);
                Builder.Emit(new DataStatement(
                    data.Code with { Text = $"{Builder.TypeName(data.Type)} {name} = {data.Code.Text};" }, [name]));
                return data with { Code = Codes.Name(name), Known = data.Known as Constant, IsStable = true };
            case Real real:
                return real with
                {
                    Expr = Builder.Keep(real.Expr, hint, isCells: real.Cells is not null),
                    IsStable = true,
                };
            case Group group:
                return GroupOf(group.Record, group.Parts.Select(part => Pin(part, hint))) with { IsStable = true };
            case Sequence { Collection: { } collection }:
                return Collections.Pinned(collection, hint);
            case Sequence { StoredVector: { } vector }:
                var extent = Pin(vector.Extent, hint);
                return VectorLists.VectorOf(vector with { Extent = extent }) with { IsStable = true };
            default:
                return value;
        }
    }

    /// <summary>A new local that holds the present value of code.</summary>
    public Code Pin(Code code, string hint, ITypeSymbol? type = null) =>
        ((DataValue)Pin(new DataValue(code, type, Origin.None), hint)).Code;

    /// <summary>
    /// Declares a local or a parameter. One that is never assigned again is only a name for its value.
    /// </summary>
    public void Declare(ISymbol symbol, ITypeSymbol? type, Value? value, IOperation at)
    {
        var lifetime = Scope.Lifetime(at);
        var slot =
            new Slot(symbol.Name, Builder.Resolve(type), Frame.Memo[symbol])
            {
                IsInMemory = lifetime.IsInMemory(symbol),
            };
        value = value is null ? null : DataCode.ConvertTo(slot.Type, value, at.Syntax);

        // A closure must keep a copy of a loop's counter, and not the counter.
        if (value is DataValue { Code.Reads.Count: > 0, Type.IsValueType: true }
            && symbol is ILocalSymbol
            && lifetime.Captured.Contains(symbol))
            value = value with { IsStable = false };
        var isChanged = lifetime.Assigned.Contains(symbol)
            || slot.Type is { IsValueType: true } && lifetime.Handed.Contains(symbol) && value is DataValue;
        var isDictionary = slot.Memo.Level == Level.Mutated && LocalDictionaryReader.Reads(slot.Type) && !isChanged;
        if (isDictionary && value is DataValue entries)
            value = LocalDictionaries.Adopted(entries, at.Syntax);
        var isVectorList = slot.Memo.Level == Level.Mutated && slot.Type.IsVectorList();
        if (isVectorList && (isChanged || value is not Sequence { VectorList: not null }))
            throw NotOwnVectorList(
                at is IVariableDeclaratorOperation
                    ? at.Syntax
                    : symbol.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() ?? at.Syntax);
        if (value is not null && !isChanged && (slot.Memo.Level == Level.Data || isVectorList || isDictionary))
            slot.Value =
                Named(slot, Pin(value, symbol.Name), isParameter: symbol is IParameterSymbol, isFresh: value.IsFresh);
        else if (value is DataValue data && slot.Memo.Level == Level.Data)
            Open(slot, data, isSteady: !lifetime.Reassigned.Contains(symbol) && lifetime.Assigned.Contains(symbol), at);
        else
            Start(slot, value is null ? null : VectorLists.Detached(value, at.Syntax), at.Syntax);
        Frame.Bind(symbol, slot);
    }

    /// <summary>Messages name a local as it is written, and a parameter by the argument that was passed.</summary>
    private static Value Named(Slot slot, Value value, bool isParameter, bool isFresh) => value switch
    {
        DataValue data =>
            data with
            {
                Owner = isFresh ? slot : data.Owner ?? slot,
                IsFresh = false,
                Origin = isParameter ? data.Origin : Origin.None,
            },
        Real => value with { Owner = isFresh ? slot : value.Owner ?? slot, IsFresh = false },
        _ => Shared(value),
    };

    /// <summary>
    /// Declares data that changes. A loop's counter is steady: it keeps its value for as long as the body runs.
    /// </summary>
    private void Open(Slot slot, DataValue first, bool isSteady, IOperation at)
    {
        var pinned = (DataValue)Pin(first with { IsStable = false, Type = slot.Type }, slot.Name);
        slot.Value = new DataValue(pinned.Code, slot.Type, Origin.None)
        {
            Owner = slot,
            IsStable = isSteady && at.Parent?.Parent?.Parent is IForLoopOperation,
        };
    }

    private void Start(Slot slot, Value? first, SyntaxNode at)
    {
        if (first is not null && slot.Memo.Level < LevelOf(first, slot, at))
            slot.Memo.Level = LevelOf(first, slot, at);
        Allocate(slot, at);
        if (first is not null)
            Assign(slot, first, at);
    }

    /// <summary>A place for the result of code that has several ways out.</summary>
    public Slot NewResult(string hint, ITypeSymbol? type, Memo memo, SyntaxNode at)
    {
        var slot = new Slot(hint, type, memo);
        Allocate(slot, at);
        return slot;
    }

    private void Allocate(Slot slot, SyntaxNode at)
    {
        if (slot.Memo.Level == Level.Data)
        {
            var name = Builder.Names.Claim(slot.Name);
            Builder.Emit(new DataStatement(
                Codes.Literal($"{Builder.Qualifier.Type(slot.Type ?? throw Unsupported(at), at)} {name} = default;"),
                [name]));
            slot.Value = new DataValue(Codes.Name(name), slot.Type, Origin.None) { Owner = slot };
        }
        else if ((slot.Type.Parts() ?? Complex.PartsOf(slot.Type)) is { } parts)
        {
            slot.Parts = [.. parts.Select((part, i) => NewResult(slot.Name, part.Type, slot.Memo[part.Name], at))];
            slot.Value = new Group([]);
        }
        else
        {
            var local = Builder.NewLocal(
                slot.Name,
                slot.Type.Shape() ?? throw CannotHold(at, slot.Type),
                isCells: slot.Memo.Level >= Level.Cells);
            slot.Value = new Real(new LocalRef(local, Scope.Origins.Of(at))) { Owner = slot };
        }
    }

    public Value Read(Slot slot, IOperation at) => Decided(Current(slot)) switch
    {
        Real { Expr: LocalRef local } real when at is not IParameterReferenceOperation || !real.IsStable =>
            real with { Expr = local with { Origin = OriginOf(at) } },
        DataValue data when data.Origin == Origin.None => data with { Origin = OriginOf(at) },
        var value => value,
    };

    private static Level LevelOf(Value value, Slot slot, SyntaxNode at) => value switch
    {
        DataValue { IsModel: false } => Level.Data,
        Real { Cells: not null } => Level.Cells,
        Real or Group when slot.Type.Shape() is not null || slot.Type.Parts() is not null => Level.Real,
        Group when slot.Type.ComplexShape() is not null => Level.Real,
        Claim => throw Refusal.Of(
            Catalogue.SteeredByVariable,
            at,
            "keeps a comparison of variables in a bool that is not sure to reach the result; "
            + "only add to it with &= and return it, or give each row with yield return"),
        _ => throw Refusal.Of(
            Catalogue.Untranslatable,
            at,
            $"gives {slot.Name} one of several values that involve a variable, "
            + $"which a {slot.Type.Short()} cannot hold; assign it once, or use a double[], "
            + "a List<double> or a Vector<double>"),
    };

    /// <summary>
    /// Notes that a local must hold more than was thought. This reading goes on, to find others, and is then thrown
    /// away.
    /// </summary>
    public void Promote(Slot slot, Level level, SyntaxNode at)
    {
        Builder.Raise(slot, level);
        if (!Builder.MustReadAgain)
            throw Refusal.Of(
                Catalogue.Untranslatable,
                at,
                $"gives {slot.Name} what depends on a variable, which a local declared by a pattern or by out cannot "
                + "hold; copy it into a local of its own");
        Allocate(slot, at);
    }

    public void Assign(Slot slot, Value value, SyntaxNode at)
    {
        value = VectorLists.Detached(value, at);
        value = DataCode.ConvertTo(
            slot.Type, value is Sequence lazy && slot.Type.Shape() is not null ? Arrays.Collect(lazy, at) : value, at);
        var level = LevelOf(value, slot, at);
        if (level
            > (slot.Value is DataValue ? Level.Data
                : slot.Value is Real { Cells: not null } ? Level.Mutated
                : Level.Real))
            Promote(slot, level, at);
        if (slot.Parts is { } parts)
        {
            var values = PartsOf(Pin(value, slot.Name), parts.Count, at);
            for (var i = 0; i < parts.Count; i++)
                Assign(parts[i], values[i], at);
        }
        else if (slot.Value is DataValue target)
        {
            List<string> writes = [];
            Order.Wrote(target.Code, writes);
            if (slot.IsInMemory)
                writes.AddRange(Order.MemoryWrites(Traits.WritesMemory | Traits.WritesSharedMemory));
            Builder.Emit(new DataStatement(
                Codes.Of($"{target.Code.Text} = {((DataValue)value).Code.Text};", ((DataValue)value).Code),
                [.. writes]));
        }
        else
        {
            KeepAliasing(slot, value, at);
            Order.Update(
                slot.Value is Real { Expr: LocalRef local } ? local.Local : throw Unsupported(at),
                Operands.AsExpr(value, at));
        }
    }

    /// <summary>
    /// The IR copies all but cells, so a change of an entry must never be made where C# would show it under another
    /// name too.
    /// </summary>
    private void KeepAliasing(Slot slot, Value value, SyntaxNode at)
    {
        if (value.IsFresh || slot.Type.IsDouble())
            return;
        if (slot.Memo.Level < Level.Mutated)
        {
            if (value is DataValue { Owner: { } owner })
                Copied.Add(owner);
        }
        else if (value.Owner is null || value is Real { IsVariable: true })
        {
            throw Refusal.Of(
                Catalogue.Aliasing,
                at,
                $"makes {slot.Name} another name for something that is not new, "
                + $"and entries of {slot.Name} are assigned; give it a copy, with Clone() or ToArray()");
        }
        else if (value.Owner.Memo.Level < Level.Mutated)
        {
            Promote(value.Owner, Level.Mutated, at);
        }
    }

    /// <summary>As <see cref="Split"/>, for a value that is only stored. A record may then be null.</summary>
    public IReadOnlyList<Value> PartsOf(Value value, int count, SyntaxNode at)
    {
        if (value is not DataValue { IsModel: false, Type: { IsRecord: true } type } || type.Parts() is not { } parts)
            return Split(value, count, at);
        var whole = ((DataValue)Pin(value, "parts")).Code;
        var guard = type.IsValueType ? "" : $"{whole.Operand()} is null ? default : ";
        return parts.ConvertAll(part => new DataValue(
            Codes.Of($"{guard}{whole.Operand()}.{Types.Escape(part.Name)}", whole), part.Type, Origin.None));
    }

    /// <summary>The parts of a tuple, or of data that can be deconstructed.</summary>
    public IReadOnlyList<Value> Split(Value value, int count, SyntaxNode at)
    {
        if (value is Group group)
            return group.Parts.Count == count ? group.Parts : throw new BrokenCodeException();
        if (value is not DataValue { IsModel: false } data)
            throw Unsupported(at);
        if (data.Type.ComplexShape() is not null)
            return Complex.Split(data);
        if (data.Type is { IsRecord: false } && data.Type.Parts() is { } parts)
        {
            var whole = (DataValue)Pin(data, "parts");
            return
            [
                .. parts.Select((part, i) =>
                    new DataValue(
                        Codes.Member(whole.Code, data.Type!.IsTupleType ? $"Item{i + 1}" : Types.Escape(part.Name)),
                        part.Type,
                        Origin.None)),
            ];
        }
        List<string> names = [.. Enumerable.Range(0, count).Select(_ => Builder.Names.Claim("part"))];
        Builder.Emit(new DataStatement(
            data.Code with { Text = $"var ({string.Join(", ", names)}) = {data.Code.Text};" }, [.. names]));
        if (TraitScan.HasOwnDeconstruct(data.Type))
        {
            Order.Fence(Traits.Unknown);
            Hidden.MayVary = true;
        }
        return [.. names.Select(name => new DataValue(Codes.Name(name), null, Origin.None) { IsStable = true })];
    }

    /// <summary>
    /// Whether the code would mean the same if it were read later than it stands. Lists of vectors that it may reach
    /// are kept from changing.
    /// </summary>
    public bool IsSettled(IOperation operation)
    {
        VectorLists.FreezeLists(operation);
        var inside = operation.Syntax.Span;
        return Scope.EffectsOf(operation).Read
            .Where(symbol =>
                !symbol.Locations.Any(location =>
                    location.SourceTree == operation.Syntax.SyntaxTree && inside.Contains(location.SourceSpan)))
            .Select(Frame.Find)
            .All(slot => slot is null
                || slot.Memo.Level < Level.Mutated
                && slot.Value
                    is not (DataValue { IsStable: false } or Real { IsStable: false } or Group { IsStable: false })
                && slot.Value is not Sequence { Collection.Cells: not null }
                && slot.Value is not (Sequence { VectorList: not null } or Sequence { StoredVector: not null })
                && slot.Value.Owner?.Memo.Level != Level.Mutated);
    }
}
