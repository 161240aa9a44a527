using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>How much a local must be able to hold. Each level includes those before it.</summary>
internal enum Level
{
    Data,
    Real,

    /// <summary>It is another name for cells.</summary>
    Cells,

    /// <summary>Entries are assigned through it, so whatever it is given must be new, or be cells as well.</summary>
    Mutated,
}

/// <summary>
/// What one reading of a member leaves for the next: the level of each local, along each chain of calls.
/// </summary>
internal sealed class Memo
{
    private Dictionary<object, Memo>? _inner;

    public Level Level { get; set; }

    /// <summary>Whether it is a <c>bool</c> or a list of them to which comparisons of variables are added.</summary>
    public bool GathersRows { get; set; }

    /// <summary>Of a member: whether any of its data code may change memory.</summary>
    public bool WritesMemory { get; set; }

    /// <summary>Of a <c>for</c> loop: whether its body may change its end.</summary>
    public bool HasMovingEnd { get; set; }

    /// <summary>Of a method: whether it calls itself on the parts of its object.</summary>
    public bool IsRecursive { get; set; }

    public Memo this[object key] => (_inner ??= []).TryGetValue(key, out var memo) ? memo : _inner[key] = new();
}

/// <summary>A local, a parameter or a result.</summary>
internal sealed class Slot(string name, ITypeSymbol? type, Memo memo)
{
    public string Name => name;

    public ITypeSymbol? Type => type;

    public Memo Memo => memo;

    /// <summary>Set as soon as the slot is declared.</summary>
    public Value Value { get; set; } = null!;

    /// <summary>The slots of a tuple's parts, once one of them depends on a variable.</summary>
    public List<Slot>? Parts { get; set; }

    /// <summary>Whether code that does not name it may read or assign it.</summary>
    public bool IsInMemory { get; init; }

    /// <summary>Whether pasted code names it. A local function that none names is left out.</summary>
    public bool IsNamed { get; set; }
}

/// <summary>One expansion of a member, a helper, a lambda or a loop's body: what its names stand for.</summary>
internal sealed class Frame(Memo memo, DataValue? self)
{
    private readonly Dictionary<ISymbol, Slot> _slots = new(SymbolEqualityComparer.Default);

    public Memo Memo => memo;

    /// <summary>Null in a static helper.</summary>
    public DataValue? This => self;

    /// <summary>What <c>this</c> is instead, in a member of a record that holds what depends on a variable.</summary>
    public Group? Record { get; init; }

    /// <summary>The frame whose names are in scope here too.</summary>
    public Frame? Outer { get; init; }

    public Frame? Caller { get; init; }

    public IMethodSymbol? Method { get; init; }

    public Dictionary<ISymbol, ITypeSymbol> TypeArguments { get; init; } = new(SymbolEqualityComparer.Default);

    /// <summary>Where each <c>break</c> and <c>continue</c> goes.</summary>
    public Dictionary<ISymbol, Jump> Jumps { get; init; } = new(SymbolEqualityComparer.Default);

    /// <summary>What to do with a value that is returned or yielded.</summary>
    public Action<IOperation>? Give { get; init; }

    public Jump? Return { get; init; }

    /// <summary>Whether all that is returned becomes rows. An inner scope does not inherit this.</summary>
    public bool StatesResult { get; init; }

    /// <summary>A scope inside this frame, for names that are declared anew each time its code is read.</summary>
    public Frame Inner() =>
        new(Memo, This)
        {
            Record = Record,
            Outer = this,
            Caller = Caller,
            Method = Method,
            TypeArguments = TypeArguments,
            Jumps = Jumps,
            Give = Give,
            Return = Return,
        };

    public Slot? Find(ISymbol symbol) => Holder(symbol)?._slots[symbol];

    public Frame? Holder(ISymbol symbol)
    {
        var frame = this;
        while (frame is not null && !frame._slots.ContainsKey(symbol))
            frame = frame.Outer;
        return frame;
    }

    public Slot Bind(ISymbol symbol, Slot slot) => _slots[symbol] = slot;

    /// <summary>The type with the type arguments of this call put in.</summary>
    public ITypeSymbol? Resolve(ITypeSymbol? type, Compilation compilation) =>
        TypeArguments.Count == 0 ? type : type switch
        {
            ITypeParameterSymbol => TypeArguments.TryGetValue(type, out var argument) ? argument : type,
            IArrayTypeSymbol array =>
                compilation.CreateArrayTypeSymbol(Resolve(array.ElementType, compilation)!, array.Rank),
            INamedTypeSymbol { IsTupleType: true, TupleElements.Length: > 1 } tuple =>
                compilation.CreateTupleTypeSymbol(
                    [.. tuple.TupleElements.Select(element => Resolve(element.Type, compilation)!)],
                    [
                        .. tuple.TupleElements.Select(
                            element => Types.Same(element, element.CorrespondingTupleField) ? null : element.Name),
                    ]),
            INamedTypeSymbol { IsGenericType: true, IsUnboundGenericType: false, IsAnonymousType: false } named =>
                Construct(named, compilation),
            _ => type,
        };

    private INamedTypeSymbol Construct(INamedTypeSymbol type, Compilation compilation)
    {
        var open = Resolve(type.ContainingType, compilation)?.GetTypeMembers(type.Name, type.Arity).FirstOrDefault()
            ?? type.OriginalDefinition;
        return type.Arity == 0
            ? open
            : open.Construct([.. type.TypeArguments.Select(argument => Resolve(argument, compilation)!)]);
    }
}

/// <summary>The end of a body, which gets a label only if something jumps to it.</summary>
internal sealed class Jump(string hint)
{
    public string Hint => hint;

    public string? Label { get; set; }

    public int Uses { get; set; }
}
