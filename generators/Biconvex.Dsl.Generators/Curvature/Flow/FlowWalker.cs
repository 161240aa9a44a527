using Biconvex.Dsl.Generators.Ir;
using State = System.Collections.Immutable.ImmutableDictionary<string, Biconvex.Dsl.Generators.Curvature.Node?>;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Adds a member to the graph, visiting each statement once. The state gives the node that each group of locals holds.
/// </summary>
internal sealed class FlowWalker
{
    private readonly Graph _graph;
    private readonly Member _member;
    private readonly Aliases _aliases;
    private readonly CellHistory _cells;
    private readonly PlainBounds _bounds;
    private readonly Perspectives _perspectives;

    /// <summary>Whether a semidefinite row may hold a Gram matrix, so that matrices need their stand-ins.</summary>
    private readonly bool _hasGram;

    private readonly Dictionary<string, List<State>> _exits = [];

    /// <summary>Null after an exit, where nothing runs.</summary>
    private State? _state = State.Empty;

    private int _depth;

    public FlowWalker(Graph graph, Model model, Member member)
    {
        var statements = Tree.Flatten(member.Body);
        _graph = graph;
        _member = member;
        _aliases = new(statements);
        _bounds = new(model, member);
        _cells = new(graph, _aliases, member.Body);
        _perspectives = new(graph, _aliases);
        _hasGram = MatrixOrder.IsNeeded(statements);
    }

    public void Walk()
    {
        Walk(_member.Body);
        _perspectives.AddAlternatives();
    }

    private void Walk(EquatableArray<Statement> body)
    {
        _depth++;
        foreach (var statement in body.TakeWhile(_ => _state is not null))
        {
            Walk(statement);
            _cells.NoteWrites(statement);
            _perspectives.NoteWrites(statement);
        }
        _depth--;
    }

    private void Walk(Statement statement)
    {
        var before = _state!;
        switch (statement)
        {
            case CountedLoop loop:
                Repeat(loop, loop.Body);
                break;
            case Loop loop:
                Repeat(loop, loop.Body);
                break;
            case Branch branch:
                Walk(branch.Then);
                var then = _state;
                _state = before;
                Walk(branch.Else);
                Merge(branch, before, [then, _state]);
                break;
            case Labeled labeled:
                var exits = _exits[labeled.Label] = [];
                Walk(labeled.Body);
                Merge(labeled, before, [.. exits, _state]);
                break;
            case Exit exit:
                _exits[exit.Label].Add(before);
                _state = null;
                break;
            default:
                // A constraint of parts runs once for each, and there may be none.
                var site = new Site(statement, isUnconditional: _depth == 1 && _member.Parts is null);
                Run(statement, new(_graph, site, Read, _perspectives));
                break;
        }
    }

    private void Run(Statement statement, ValueBuilder values)
    {
        if (statement is Result result)
            Demand(
                values.Build(result.Value), _member.Role == Role.Maximize ? Property.Concave : Property.Convex, null);
        else if (_hasGram && statement is Constrain { Relation: Relation.Semidefinite } cone)
            Demand(values.Build(MatrixOrder.StandIn(cone.Left, isSquare: true)), Property.Concave, cone);
        else if (statement is Constrain row)
            Constrain(row, values.Build(row.Left), values.Build(row.Right));
        else if (Tree.Target(statement) is { } target && Aliases.SourceOf(statement) is null)
        {
            var group = _aliases.Group(target.Name);
            var value = Tree.Expressions(statement).Select(values.Build).SingleOrDefault();
            var standIns = StandIns(statement).Select(standIn => new KeyValuePair<string, Node?>(
                standIn.Name, standIn.Value is null ? null : values.Build(standIn.Value)));
            _state = _state!.SetItems([.. standIns])
                .SetItem(group, target.IsCells ? _cells.Write(statement, Held(_state, group), value) : value);
        }
    }

    private void Constrain(Constrain row, Node left, Node right)
    {
        var (leftNeeds, rightNeeds) = row.Relation switch
        {
            Relation.AtMost => (Property.Convex, Property.Concave),
            Relation.AtLeast => (Property.Concave, Property.Convex),
            _ => (Property.Affine, Property.Affine),
        };
        Demand(left, leftNeeds, row);
        Demand(right, rightNeeds, row);
        if (PlainBounds.Isolated(row) is { } plain)
            _graph.PartialBounds.Add(new(
                _graph.Variables[((VariableRef)Tree.Whole(plain.Left)).Index],
                plain.Relation == Relation.AtLeast,
                row,
                _bounds.ReachOf(row)));
        if (_bounds.ReachOf(row) == Reach.All)
        {
            var isOnLeft = left.Kind == NodeKind.Variable;
            _graph.Bounds.Add(new(
                isOnLeft ? left : right, isOnLeft == (row.Relation == Relation.AtLeast), isOnLeft ? right : left, row));
        }
    }

    private IEnumerable<(string Name, Expr? Value)> StandIns(Statement statement) =>
        _hasGram ? MatrixOrder.StandIns(statement) : [];

    private void Demand(Node node, Property property, Constrain? row)
    {
        if (!_member.AssumeConvex)
            _graph.Obligations.Add(new(node, property, _member, row));
    }

    private Node Read(LocalRef local, Entry? entry)
    {
        var node = Held(_state!, _aliases.Group(local.Local.Name)) ?? _graph.Leaf(new Constant(0, local.Origin));
        return entry is not null && local.Local.IsCells ? _cells.Load(node, entry) : node;
    }

    /// <summary>
    /// Whatever the body changes is, at its start and after the loop, a choice between the old value and the new.
    /// </summary>
    private void Repeat(Statement loop, EquatableArray<Statement> body)
    {
        var heads = Changed(loop, _state!)
            .ToDictionary(group => group, group => _graph.Join(NodeKind.Choice, Origin.None, Held([_state!], group)));
        var start =
            _state = _state!.SetItems(heads.Select(head => new KeyValuePair<string, Node?>(head.Key, head.Value)));
        _cells.Enter(loop, heads);
        Tree.Flatten([loop]).ForEach(_perspectives.NoteWrites);
        Walk(body);
        foreach (var head in heads)
            Held([_state], head.Key).ForEach(head.Value.Add);
        _state = start;
    }

    private void Merge(Statement statement, State before, List<State?> paths)
    {
        _state = paths.Exists(path => path is not null) ? before : null;
        foreach (var group in Changed(statement, before))
        {
            var values = Held(paths, group);
            _state = _state?.SetItem(
                group, values.Count > 1 ? _graph.Join(NodeKind.Choice, Origin.None, values) : values.SingleOrDefault());
        }
    }

    /// <summary>The groups, declared before a statement, that it may change.</summary>
    private IEnumerable<string> Changed(Statement statement, State before) =>
        Tree.Flatten([statement])
            .Select(Tree.Target)
            .OfType<Local>()
            .Select(local => _aliases.Group(local.Name))
            .Concat((_hasGram ? Tree.Flatten([statement]) : []).SelectMany(StandIns).Select(standIn => standIn.Name))
            .Distinct()
            .Where(before.ContainsKey);

    private static Node? Held(State state, string group) => state.TryGetValue(group, out var node) ? node : null;

    private static List<Node> Held(List<State?> paths, string group) =>
        [.. paths.OfType<State>().Select(path => Held(path, group)).OfType<Node>().Distinct()];
}
