using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Follows what is written to cells. As a whole they are a choice among all of it. One entry is traced back to the
/// write that set it where the indices show which that was, so that the entries of an array can differ in kind.
/// </summary>
internal sealed class CellHistory
{
    private const int MaxStepsBack = 64;

    private readonly Graph _graph;
    private readonly Aliases _aliases;

    /// <summary>
    /// The groups whose names may refer to different arrays at once, so that no write is known to replace anything.
    /// </summary>
    private readonly HashSet<string> _mixed;

    private readonly Dictionary<Node, (Index Row, Index Column, Node Before, Node Value)> _stores = [];

    /// <summary>The lists whose length is known, as that of a literal is.</summary>
    private readonly Dictionary<Node, int> _lengths = [];

    /// <summary>
    /// The cells at the start of a loop whose every turn writes only at its own counter. The end of the loop counts as
    /// a write of the counter, so no later index equals it.
    /// </summary>
    private readonly Dictionary<Node, (Index Counter, bool ByRow, bool ByColumn)> _fills = [];

    private readonly Dictionary<string, int> _writtenAt = [];
    private int _clock;

    public CellHistory(Graph graph, Aliases aliases, EquatableArray<Statement> body)
    {
        _graph = graph;
        _aliases = aliases;
        var statements = Tree.Flatten(body);
        var allocations = statements.Where(IsAllocation).ToLookup(GroupOf);
        var repeated = new HashSet<Statement>(
            Tree.Flatten(statements.Where(statement => statement is CountedLoop or Loop)), Tree.ByPlace);
        _mixed = [.. statements.Where(statement => Aliases.SourceOf(statement) is not null).Select(GroupOf).Distinct()
            .Where(group => allocations[group].ToList() is not [var only] || repeated.Contains(only))];
    }

    /// <summary>The cells after a statement that declares, makes or changes them.</summary>
    public Node? Write(Statement statement, Node? before, Node? value)
    {
        if (statement is Declare)
            return before;
        value ??= _graph.Leaf(new Constant(0, Origin.None));
        var isExact = !_mixed.Contains(GroupOf(statement));
        var after = _graph.Join(
            NodeKind.Choice,
            Origin.None,
            before is null || (isExact && IsAllocation(statement)) ? [value] : [before, value]);
        if (!isExact)
            return after;
        if (statement is NewCells { Rows.Text: "0" })
            _lengths[after] = 0;
        else if (statement is Store store && before is not null)
            _stores[after] = (IndexOf(store.Row), IndexOf(store.Column), before, value);
        else if (statement is Append { Value.Shape: Shape.Scalar }
            && before is not null
            && _lengths.TryGetValue(before, out var length))
        {
            _stores[after] = (new(Wording.Number(length), 0), IndexOf(null), before, value);
            _lengths[after] = length + 1;
        }
        return after;
    }

    public Node Load(Node cells, Entry entry)
    {
        var row = IndexOf(entry.Row);
        var column = IndexOf(entry.Column);
        for (var step = 0; step < MaxStepsBack; step++)
        {
            var isStore = _stores.TryGetValue(cells, out var store);
            if (isStore && store.Row == row && store.Column == column)
                return store.Value;
            if (isStore && (store.Row.DiffersFrom(row) || store.Column.DiffersFrom(column)))
                cells = store.Before;
            else if (_fills.TryGetValue(cells, out var fill)
                && ((fill.ByRow && fill.Counter == row) || (fill.ByColumn && fill.Counter == column)))
                cells = cells.Operands[0];
            else
                break;
        }
        return cells;
    }

    public void Enter(Statement loop, Dictionary<string, Node> heads)
    {
        var statements = Tree.Flatten([loop]);
        statements.ForEach(NoteWrites);
        if (loop is not CountedLoop { Counter: var counter })
            return;
        foreach (var writes in statements.Where(statement => Tree.Target(statement) is { IsCells: true })
            .GroupBy(GroupOf))
        {
            if (!heads.TryGetValue(writes.Key, out var head) || head.Operands.Count == 0)
                continue;
            bool Always(Func<Store, Code?> index) =>
                writes.All(write => write is Store store && index(store)?.Text == counter);
            _fills[head] =
                (IndexOf(new(counter, [counter])), Always(store => store.Row), Always(store => store.Column));
        }
    }

    public void NoteWrites(Statement statement)
    {
        _clock++;
        foreach (var name in Tree.Writes(statement))
            _writtenAt[_aliases.Group(name)] = _clock;
    }

    private static bool IsAllocation(Statement statement) =>
        statement is NewCells or Assign { Target.IsCells: true } && Aliases.SourceOf(statement) is null;

    private string GroupOf(Statement write) => _aliases.Group(Tree.Target(write)!.Name);

    private Index IndexOf(Code? code) =>
        code is null
            ? new("0", 0)
            : new(
                code.Text,
                code.Reads.Select(name => _writtenAt.TryGetValue(_aliases.Group(name), out var at) ? at : 0)
                    .DefaultIfEmpty()
                    .Max());

    /// <summary>
    /// Two indices are equal if they are the same code, and nothing that it reads has changed between them.
    /// </summary>
    private readonly record struct Index(string Text, int Version)
    {
        public bool DiffersFrom(Index other) =>
            int.TryParse(Text, out var mine) && int.TryParse(other.Text, out var theirs) && mine != theirs;
    }
}
