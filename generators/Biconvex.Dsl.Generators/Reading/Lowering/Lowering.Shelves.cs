using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

// Arrays and lists of vectors that are assigned into, jagged arrays among them.
internal sealed partial class Lowering
{
    private const string ExtentType = "(int Start, int Count)?";
    private const string TableType = $"global::System.Collections.Generic.List<{ExtentType}>";

    /// <summary>The vectors that were copied onto a shelf, where C# keeps a reference.</summary>
    private readonly List<(Value Vector, Append Copy, SyntaxNode At)> _loans = [];

    private readonly List<Pool> _pools = [];

    /// <summary>Whether pasted code changes the inside of a local.</summary>
    private bool _changesData;

    /// <summary>The shelf that an expression builds; null if it builds no new array or list.</summary>
    private Sequence? NewShelf(IOperation built)
    {
        if (built is IArrayCreationOperation { Initializer: null, DimensionSizes: [var length] })
            return Shelve(EmptyShelf(built, Offset(Steering(length), () => Codes.Zero)), built);
        if (built is IInvocationOperation { TargetMethod: { Name: "ToArray" or "ToList" } method, Arguments: [var source] } && method.IsLinq())
        {
            var collected = EmptyShelf(built, Codes.Zero);

            // Even a selector of data is expanded, which shows whether each vector that it gives is new.
            var selected = Unconverted(source.Value) is IInvocationOperation { TargetMethod.Name: "Select" } select && select.TargetMethod.IsLinq() ? Linq(select) as Sequence : null;
            (selected ?? SequenceOf(source.Value)).Each("item", item => Put(collected, null, item, built.Syntax));
            return Shelve(collected, built);
        }
        if (ItemsOf(built) is not { } items)
            return null;
        var shelf = EmptyShelf(built, Codes.Zero);
        foreach (var item in items)
            (item is ISpreadOperation spread ? SequenceOf(spread.Operand) : One(Evaluate(item))).Each("item", vector => Put(shelf, null, vector, item.Syntax));
        return Shelve(shelf, built);
    }

    private Shelf EmptyShelf(IOperation at, Code length)
    {
        var pool = new Pool(Zeros([Codes.Zero], at.Syntax).Cells!);
        _pools.Add(pool);
        return new(pool, NewTable(length with { Text = $"new {ExtentType}[{length.Text}]" }));
    }

    private Code NewTable(Code extents) => ((DataValue)Pin(new DataValue(Codes.Call($"new {TableType}", extents), null, Origin.None), "extents")).Code;

    private Sequence Shelve(Shelf shelf, IOperation at) =>
        Counted(new(Codes.Member(shelf.Table, "Count"), index => ItemOf(shelf, index.Code, OriginOf(at)))) with { Shelf = shelf };

    private Sequence ItemOf(Shelf shelf, Code index, Origin origin) => VectorOf(new(
        shelf.Pool,
        Codes.Of($"{shelf.Table.Text}[{index.Text}] ?? throw new global::System.InvalidOperationException(\"A vector in a local array is read before it is assigned.\")", shelf.Table, index),
        origin));

    private Sequence VectorOf(Shelved vector)
    {
        var (start, count) = (Codes.Member(vector.Extent, "Start"), Codes.Member(vector.Extent, "Count"));
        return new(
            (_, consume) => Repeat("k", start, Codes.Plus(start, count), k => consume(PoolEntry(vector, k.Code, vector.Origin))),
            new(count, index => PoolEntry(vector, PlaceIn(vector, index.Code), vector.Origin)))
        {
            Shelved = vector,
        };
    }

    private static Real PoolEntry(Shelved vector, Code place, Origin origin) => new(new Entry(new LocalRef(vector.Pool.Cells, vector.Origin), place, null, origin));

    /// <summary>The index is checked here, since past its vector's end lies another vector.</summary>
    private static Code PlaceIn(Shelved vector, Code index) => Codes.Of(
        $"({index.Operand()} >= 0 && {index.Operand()} < {vector.Extent.Operand()}.Count ? {vector.Extent.Operand()}.Start + {index.Operand()} : throw new global::System.IndexOutOfRangeException())",
        index,
        vector.Extent);

    private static Code Position(Sequence items, Value index, IOperation at) => Offset(Steering(index, at), () => items.Index!.Count);

    /// <summary>Assigns an item of a shelf or an entry of an item, if that is what the target is.</summary>
    private bool TryStoreOnShelf(Value[] place, IOperation target, Value value)
    {
        var container = Effects.Container(target)!;
        if (place[0] is Sequence { Shelved: { } vector } entries)
        {
            CheckUnfrozen(vector.Pool);
            vector.Pool.IsAssigned = true;
            CheckSharing(vector.Pool);
            Change(new Store(vector.Pool.Cells, PlaceIn(vector, Position(entries, place[1], target)), null, AsExpr(value, target), OriginOf(target)));
            return true;
        }
        if (Effects.Container(container) is { } outer && TypeOf(outer).IsShelf() && Effects.SymbolOf(outer) is { } symbol && _frame.Find(symbol) is { } slot)
            throw NotYetShelved(slot.Value, outer);
        if (!TypeOf(container).IsShelf())
            return false;
        Put(ShelfOf(place[0], container), Position((Sequence)place[0], place[1], target), value, target.Parent!.Syntax);
        return true;
    }

    private Shelf ShelfOf(Value value, IOperation at) => (value as Sequence)?.Shelf ?? throw NotYetShelved(value, at);

    /// <summary>Asks the next reading to make the local a shelf. The refusal stands only if that was already tried.</summary>
    private RefusalException NotYetShelved(Value value, IOperation at)
    {
        if ((value.Owner ?? (Effects.SymbolOf(at) is { } symbol ? _frame.Find(symbol) : null)) is { } slot)
            Raise(slot, Level.Mutated);
        return NotOwnShelf(at.Syntax);
    }

    private static RefusalException NotOwnShelf(SyntaxNode at) => Refusal.Of(
        Catalogue.Aliasing, at, "has vectors assigned into it, so it must be a local that is given a new array or list where it is declared, and never another");

    /// <summary>Stores a vector at an index, or with none at the end.</summary>
    private void Put(Shelf shelf, Code? index, Value vector, SyntaxNode at)
    {
        var cells = shelf.Pool.Cells;
        CheckUnfrozen(shelf.Pool);
        vector = Detached(vector, at);
        var copy = Located(new Append(cells, AsExpr(vector, at)));
        if (!vector.IsFresh)
        {
            Share(shelf.Pool, at);
            _loans.Add((vector, copy, at));
        }
        var end = Size(new LocalRef(cells, Origin.None), 0)!;
        var start = ((DataValue)Pin(new DataValue(end, Int, Origin.None), "start")).Code;
        Change(copy);
        var extent = $"({start.Text}, {end.Text} - {start.Text})";
        var text = index is null ? $"{shelf.Table.Text}.Add({extent});" : $"{shelf.Table.Text}[{index.Text}] = {extent};";
        Emit(new DataStatement(Codes.Of(text, shelf.Table, start, end, index ?? Codes.Zero), shelf.Table.Reads));
    }

    /// <summary>A vector of a shelf as a copy that stands for it, and so may not be assigned into. Any other value is left as it is.</summary>
    private Value Detached(Value value, SyntaxNode at)
    {
        if (value is not Sequence { Shelved: { } vector } entries)
            return value;
        Share(vector.Pool, at);
        return new Real(Keep(Collect(entries, at).Expr, "vector"));
    }

    private static void Share(Pool pool, SyntaxNode at)
    {
        pool.SharedAt ??= at;
        CheckSharing(pool);
    }

    private static void CheckSharing(Pool pool)
    {
        if (pool is { IsAssigned: true, SharedAt: { } at })
            throw Refusal.Of(Catalogue.Aliasing, at, "gives a second name to a vector in an array or list whose vectors have entries assigned; use a copy, made with Clone() or ToArray()");
    }

    /// <summary>Code that is read later than it stands may reach any shelf through a sequence, a lambda or a tuple.</summary>
    private void FreezeShelves(IOperation deferred)
    {
        if (_model.EffectsOf(deferred).Read.Any(symbol => _frame.Find(symbol)?.Value is Sequence or Function or Group or Claim))
            _pools.ForEach(pool => pool.FrozenAt ??= deferred.Syntax);
    }

    private static void CheckUnfrozen(Pool pool)
    {
        if (pool.FrozenAt is { } at)
            throw Refusal.Of(Catalogue.Aliasing, at, "is computed where it is used, and may read an array or list of vectors that is assigned into after it; move it below those assignments");
    }

    /// <summary>Refuses a vector that may change after it was copied onto a shelf. Data that may is read again as cells, whose changes can be followed.</summary>
    private void CheckLoans()
    {
        foreach (var (vector, copy, at) in _loans)
        {
            var isChangingData = _changesData && vector is DataValue { Code.Reads.Count: > 0 };
            if (isChangingData && vector.Owner is { } owner)
                Raise(owner, Level.Mutated);
            if (isChangingData || vector is Real { Cells: { } cells } && MayChangeAfter(copy, cells))
                throw Refusal.Of(Catalogue.Aliasing, at, "keeps a vector whose entries may be assigned afterwards; keep a copy, made with Clone() or ToArray()");
        }
    }

    private bool MayChangeAfter(Append copy, Local cells)
    {
        var statements = Tree.Flatten(_body);
        var aliases = new Aliases(statements);
        bool IsOfCells(Statement statement) => Tree.Target(statement) is { } target && aliases.Group(target.Name) == aliases.Group(cells.Name);
        bool IsCopy(Statement statement) => ReferenceEquals(statement, copy);

        // A loop that declares every name of the cells has new ones in each turn.
        var names = statements.OfType<Declare>().Where(IsOfCells).ToList();
        var repeated = statements.Where(statement => statement is CountedLoop or Ir.Loop).Select(loop => Tree.Flatten([loop]))
            .Where(loop => loop.Exists(IsCopy) && !names.TrueForAll(loop.Contains));
        return statements.SkipWhile(statement => !IsCopy(statement)).Concat(repeated.SelectMany(loop => loop))
            .Any(statement => statement is Ir.Store or Append && IsOfCells(statement));
    }
}
