using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>The range of every node, from those of the variables, with loops taken to a fixed point.</summary>
internal sealed class Ranges
{
    /// <summary>A choice that grows more often is taken to grow without end, though it keeps its sign.</summary>
    private const int MaxExactGrowths = 2;

    private readonly Interval?[] _ranges;

    public Ranges(Graph graph, Func<Node, Interval> ofVariable)
    {
        _ranges = new Interval?[graph.Nodes.Count];
        var growths = new int[graph.Nodes.Count];
        var stale = new SortedSet<int>(Enumerable.Range(0, graph.Nodes.Count));
        while (stale.Count > 0)
        {
            var node = graph.Nodes[stale.Min];
            stale.Remove(node.Id);
            var range = node.Kind == NodeKind.Variable ? ofVariable(node) : Compute(node);
            if (node.Factored is { } product)
                range = new(Math.Max(range.Lower, this[product].Lower), Math.Min(range.Upper, this[product].Upper));
            if (_ranges[node.Id] is { } old)
            {
                range = range.Join(old);
                if (range == old)
                    continue;
                if (node.Kind == NodeKind.Choice && ++growths[node.Id] > MaxExactGrowths)
                    range = Widen(old, range);
            }
            _ranges[node.Id] = range;
            stale.UnionWith(node.Users.Select(user => user.Id));
        }
    }

    public Interval this[Node node] => _ranges[node.Id] ?? Interval.Everything;

    private static Interval Widen(Interval old, Interval grown) =>
        new(
            grown.Lower < old.Lower ? grown.Total.Lower : old.Lower,
            grown.Upper > old.Upper ? grown.Total.Upper : old.Upper);

    private Interval Compute(Node node)
    {
        var operands = node.Operands.Select(operand => _ranges[operand.Id]).OfType<Interval>().ToArray();
        return node.Kind switch
        {
            _ when node.Leaf is Constant constant => Interval.Between(constant.Value, constant.Value),
            _ when operands.Length == 0 => Interval.Everything,
            NodeKind.Choice => operands.Aggregate((x, y) => x.Join(y)),
            NodeKind.Sum => operands.Aggregate((x, y) => x + y),
            NodeKind.Product => operands.Aggregate((x, y) => x * y),
            NodeKind.Negation => -operands[0],
            _ => node.Atom!.Range(operands),
        };
    }
}
