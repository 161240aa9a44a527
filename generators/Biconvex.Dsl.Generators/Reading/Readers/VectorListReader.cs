using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads arrays and lists of vectors that are assigned into, jagged arrays among them.</summary>
internal sealed class VectorListReader(MemberReader member) : Reader(member)
{
    private const string ExtentType = "(int Start, int Count, int Rows, int Columns)?";

    private const string TableType = $"global::System.Collections.Generic.List<{ExtentType}>";

    /// <summary>The vectors that were copied onto a vector list, where C# keeps a reference.</summary>
    private readonly List<(Value Vector, Append Copy, SyntaxNode At)> _copies = [];

    private readonly List<Pool> _pools = [];

    /// <summary>The vector list that an expression builds; null if it builds no new array or list.</summary>
    public Sequence? NewVectorList(IOperation built)
    {
        if (built is IArrayCreationOperation { Initializer: null, DimensionSizes: [var length] })
            return AsSequence(
                EmptyVectorList(built, ArrayReader.Offset(Operands.Steering(length), () => Codes.Zero)), built);
        if (built is IInvocationOperation
            {
                TargetMethod: { Name: "ToArray" or "ToList" } method, Arguments: [var source],
            } && method.IsLinq())
        {
            var collected = EmptyVectorList(built, Codes.Zero);

            // Even a selector of data is expanded, which shows whether each vector that it gives is new.
            var selected = Unconverted(source.Value) is IInvocationOperation { TargetMethod.Name: "Select" } select
                && select.TargetMethod.IsLinq() ? Queries.Linq(select) as Sequence : null;
            (selected ?? Sequences.SequenceOf(source.Value))
                .Each("item", item => Put(collected, null, item, built.Syntax));
            return AsSequence(collected, built);
        }
        if (ItemsOf(built) is not { } items)
            return null;
        var list = EmptyVectorList(built, Codes.Zero);
        foreach (var item in items)
            (item is ISpreadOperation spread ? Sequences.SequenceOf(spread.Operand) : One(Expressions.Evaluate(item)))
                .Each("item", vector => Put(list, null, vector, item.Syntax));
        return AsSequence(list, built);
    }

    public VectorList EmptyVectorList(IOperation at, Code length, Shape? items = null)
    {
        var pool = new Pool(Arrays.Zeros([Codes.Zero], at.Syntax).Cells!);
        _pools.Add(pool);
        var table = NewTable(length with { Text = $"new {ExtentType}[{length.Text}]" });
        return new(pool, table, HoldsMatrices: (items ?? TypeOf(at).Element().Shape()) == Shape.Matrix);
    }

    public Code NewTable(Code extents) => Locals.Pin(Codes.Call($"new {TableType}", extents), "extents");

    public Sequence AsSequence(VectorList list, IOperation at) =>
        Sequences.Counted(new(Codes.Member(list.Table, "Count"), index =>
            ItemOf(list, index.Code, OriginOf(at)))) with
        { VectorList = list };

    public Value ItemOf(VectorList list, Code index, Origin origin)
    {
        const string Unassigned = "An item of a local array is read before it is assigned.";
        var extent = Codes.Of(
            $"{list.Table.Text}[{index.Text}] ?? throw new global::System.InvalidOperationException(\"{Unassigned}\")",
            list.Table,
            index);
        var stored = new StoredVector(list.Pool, extent, origin);
        return list.HoldsMatrices ? MatrixOf(stored) : VectorOf(stored);
    }

    public Sequence VectorOf(StoredVector vector)
    {
        var start = Codes.Member(vector.Extent, "Start");
        var count = Codes.Member(vector.Extent, "Count");
        return new(
            (_, consume) => Builder.Repeat(
                "k", start, Codes.Plus(start, count), k => consume(PoolEntry(vector, k.Code, vector.Origin))),
            new(count, index => PoolEntry(vector, PlaceIn(vector, index.Code), vector.Origin)))
        {
            StoredVector = vector,
        };
    }

    public static Real PoolEntry(StoredVector vector, Code place, Origin origin) =>
        new(new Entry(new LocalRef(vector.Pool.Cells, vector.Origin), place, null, origin));

    /// <summary>A copy, which stands for the matrix since the entries of a stored matrix are never assigned.</summary>
    private Real MatrixOf(StoredVector stored)
    {
        var extent = Locals.Pin(stored.Extent, "extent");
        var rows = Codes.Member(extent, "Rows");
        var columns = Codes.Member(extent, "Columns");
        var matrix = Builder.NewLocal("entries", Shape.Matrix, isCells: true);
        Builder.Emit(new NewCells(matrix, rows, columns));
        Builder.Repeat("j", Codes.Zero, columns, j => Builder.Repeat("i", Codes.Zero, rows, i =>
        {
            var place = Codes.Plus(Codes.Member(extent, "Start"), Codes.Plus(Codes.Join(j.Code, "*", rows), i.Code));
            Builder.Emit(
                new Store(matrix, i.Code, j.Code, PoolEntry(stored, place, stored.Origin).Expr, stored.Origin));
        }));
        return new(Builder.Keep(new LocalRef(matrix, stored.Origin), "matrix")) { IsStable = true };
    }

    /// <summary>The index is checked here, since past its vector's end lies another vector.</summary>
    public static Code PlaceIn(StoredVector vector, Code index) => Codes.Of(
        $"({index.Operand()} >= 0 && {index.Operand()} < {vector.Extent.Operand()}.Count ? "
        + $"{vector.Extent.Operand()}.Start + {index.Operand()} : throw new global::System.IndexOutOfRangeException())",
        index,
        vector.Extent);

    public static Code Position(Sequence items, Value index, IOperation at) =>
        ArrayReader.Offset(OperandReader.Steering(index, at), () => items.Index!.Count);

    /// <summary>Assigns an item of a vector list or an entry of an item, if that is what the target is.</summary>
    public bool TryStoreInList(Value[] place, IOperation target, Value value)
    {
        var container = Effects.Container(target)!;
        if (place[0] is Sequence { StoredVector: { } vector } entries)
        {
            CheckUnfrozen(vector.Pool);
            vector.Pool.IsAssigned = true;
            CheckSharing(vector.Pool);
            Order.Change(new Store(
                vector.Pool.Cells,
                PlaceIn(vector, Position(entries, place[1], target)),
                null,
                Operands.AsExpr(value, target),
                OriginOf(target)));
            return true;
        }
        if (TypeOf(container).Shape() == Shape.Matrix && Effects.Container(container) is { } array
            && TypeOf(array).IsVectorList() && place[0] is not Real { IsVariable: true })
            throw Refusal.Of(
                Catalogue.Aliasing,
                target,
                "assigns an entry of a matrix in an array or a list; fill the matrix in a local, and then store it");
        if (Effects.Container(container) is { } outer
            && TypeOf(outer).IsVectorList()
            && Effects.SymbolOf(outer) is { } symbol
            && Frame.Find(symbol) is { } slot)
            throw NotYetVectorList(slot.Value, outer);
        if (!TypeOf(container).IsVectorList())
            return false;
        Put(
            VectorListOf(place[0], container),
            Position((Sequence)place[0], place[1], target),
            value,
            target.Parent!.Syntax);
        return true;
    }

    public VectorList VectorListOf(Value value, IOperation at) =>
        (value as Sequence)?.VectorList ?? throw NotYetVectorList(value, at);

    /// <summary>
    /// Asks the next reading to make the local a vector list. The refusal stands only if that was already tried.
    /// </summary>
    private RefusalException NotYetVectorList(Value value, IOperation at)
    {
        if ((value.Owner ?? (Effects.SymbolOf(at) is { } symbol ? Frame.Find(symbol) : null)) is { } slot)
            Builder.Raise(slot, Level.Mutated);
        return NotOwnVectorList(at.Syntax);
    }

    /// <summary>Stores a vector at an index, or with none at the end.</summary>
    public void Put(VectorList list, Code? index, Value vector, SyntaxNode at)
    {
        var cells = list.Pool.Cells;
        CheckUnfrozen(list.Pool);
        vector = Detached(vector, at);
        var entries = Operands.AsExpr(vector, at);
        var matrix = list.HoldsMatrices ? Builder.Keep(entries, "matrix") : null;
        var copy = Builder.Located(new Append(cells, matrix ?? entries));
        if (!vector.IsFresh)
        {
            Share(list.Pool, at);
            _copies.Add((vector, copy, at));
        }
        var end = Arrays.Size(new LocalRef(cells, Origin.None), 0)!;
        var start = Locals.Pin(end, "start", Builder.Int);
        Order.Change(copy);
        var size = matrix is null
            ? Codes.Literal("0, 0")
            : Codes.Of($"{matrix.Local.Name}.Rows, {matrix.Local.Name}.Columns", Codes.Name(matrix.Local.Name));
        var extent = $"({start.Text}, {end.Text} - {start.Text}, {size.Text})";
        var text = index is null ? $"{list.Table.Text}.Add({extent});" : $"{list.Table.Text}[{index.Text}] = {extent};";
        Builder.Emit(
            new DataStatement(Codes.Of(text, list.Table, start, end, size, index ?? Codes.Zero), list.Table.Reads));
    }

    /// <summary>
    /// A vector of a vector list as a copy that stands for it, and so may not be assigned into. Any other value is left
    /// as it is.
    /// </summary>
    public Value Detached(Value value, SyntaxNode at)
    {
        if (value is not Sequence { StoredVector: { } vector } entries)
            return value;
        Share(vector.Pool, at);
        return new Real(Builder.Keep(Arrays.Collect(entries, at).Expr, "vector"));
    }

    private static void Share(Pool pool, SyntaxNode at)
    {
        pool.SharedAt ??= at;
        CheckSharing(pool);
    }

    private static void CheckSharing(Pool pool)
    {
        if (pool is { IsAssigned: true, SharedAt: { } at })
            throw Refusal.Of(
                Catalogue.Aliasing,
                at,
                "gives a second name to a vector in an array or list whose vectors have entries assigned; "
                + "use a copy, made with Clone() or ToArray()");
    }

    /// <summary>
    /// Code that is read later than it stands may reach any vector list through a sequence, a lambda or a tuple.
    /// </summary>
    public void FreezeLists(IOperation deferred)
    {
        if (Scope.EffectsOf(deferred).Read
            .Any(symbol => Frame.Find(symbol)?.Value is Sequence or Function or Group or Claim))
            _pools.ForEach(pool => pool.FrozenAt ??= deferred.Syntax);
    }

    private static void CheckUnfrozen(Pool pool)
    {
        if (pool.FrozenAt is { } at)
            throw Refusal.Of(
                Catalogue.Aliasing,
                at,
                "is computed where it is used, and may read an array or list of vectors that is assigned into after "
                + "it; move it below those assignments");
    }

    /// <summary>
    /// Refuses a vector that may change after it was copied onto a vector list. Data that may is read again as cells,
    /// whose changes can be followed.
    /// </summary>
    public void CheckCopies()
    {
        foreach (var (vector, copy, at) in _copies)
        {
            var isChangingData = Order.ChangesData && vector is DataValue { Code.Reads.Count: > 0 };
            if (isChangingData && vector.Owner is { } owner)
                Builder.Raise(owner, Level.Mutated);
            if (isChangingData || vector is Real { Cells: { } cells } && MayChangeAfter(copy, cells))
                throw Refusal.Of(
                    Catalogue.Aliasing,
                    at,
                    "keeps a vector whose entries may be assigned afterwards; keep a copy, "
                    + "made with Clone() or ToArray()");
        }
    }

    private bool MayChangeAfter(Append copy, Local cells)
    {
        var statements = Tree.Flatten(Builder.Body);
        var aliases = new Aliases(statements);
        bool IsOfCells(Statement statement) =>
            Tree.Target(statement) is { } target && aliases.Group(target.Name) == aliases.Group(cells.Name);
        bool IsCopy(Statement statement) => ReferenceEquals(statement, copy);

        // A loop that declares every name of the cells has new ones in each turn.
        var names = statements.OfType<Declare>().Where(IsOfCells).ToList();
        var repeated = statements.Where(statement => statement is CountedLoop or Ir.Loop)
            .Select(loop => Tree.Flatten([loop]))
            .Where(loop => loop.Exists(IsCopy) && !names.TrueForAll(loop.Contains));
        return statements.SkipWhile(statement => !IsCopy(statement)).Concat(repeated.SelectMany(loop => loop))
            .Any(statement => statement is Ir.Store or Append && IsOfCells(statement));
    }
}
