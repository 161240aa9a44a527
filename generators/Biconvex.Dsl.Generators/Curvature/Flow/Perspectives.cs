using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Finds the products s·f(r / s) of a member, through locals and loops. Each gets an alternative in which the ratios
/// stand as variables, and whatever else f reads must be frozen.
/// </summary>
internal sealed class Perspectives(Graph graph, Aliases aliases)
{
    /// <summary>How many nodes there were when each group of locals last changed.</summary>
    private readonly Dictionary<string, int> _writtenAt = [];

    private readonly List<Use> _factors = [], _divisors = [];

    public void NoteWrites(Statement statement)
    {
        foreach (var name in Tree.Writes(statement))
            _writtenAt[aliases.Group(name)] = graph.Nodes.Count;
    }

    /// <param name="product">What the value is in.</param>
    /// <param name="operand">The value's node, or that of its reciprocal.</param>
    /// <param name="value">It counts only if it is a scalar that depends on a variable.</param>
    /// <param name="isDivisor">Whether the product is divided by it.</param>
    public void Note(Node product, Node operand, Expr value, bool isDivisor)
    {
        if (value.Shape != Shape.Scalar || Tree.IsData(value) || !Definitions.IsShort(value))
            return;
        var since = Tree.Reads([value])
            .Select(name => _writtenAt.TryGetValue(aliases.Group(name), out var at) ? at : 0);
        (isDivisor ? _divisors : _factors).Add(
            new(product, operand, new(new Definitions().Key(value), since.DefaultIfEmpty().Max())));
    }

    public void AddAlternatives()
    {
        var multiplied = _factors.ToLookup(use => use.Scale);
        foreach (var quotients in _divisors.GroupBy(use => use.Scale).Where(same => multiplied.Contains(same.Key)))
        {
            var last = multiplied[quotients.Key].Max(use => use.Product.Id);
            var copies = Copy([.. quotients], quotients.Key.Since, until: last);
            foreach (var (product, scale, _) in multiplied[quotients.Key])
            {
                if (Without(product, scale) is var others && others.Exists(copies.ContainsKey))
                    product.Alternatives.Add(graph.Apply(
                        new PerspectiveAtom(),
                        product.Origin,
                        graph.Join(NodeKind.Product, product.Origin, others.ConvertAll(other => In(copies, other))),
                        scale));
            }
        }
    }

    private static List<Node> Without(Node product, Node operand)
    {
        List<Node> others = [.. product.Operands];
        others.Remove(operand);
        return others;
    }

    /// <summary>
    /// Copies the quotients as ratios, and all that is computed from them before the last product by s. A node from
    /// before s last changed may carry the quotient by an earlier s round a loop, so it is left out.
    /// </summary>
    private Dictionary<Node, Node> Copy(List<Use> quotients, int since, int until)
    {
        var divisors = quotients.ToLookup(use => use.Product, use => use.Operand);
        HashSet<Node> reached = [.. quotients.Select(use => use.Product)];
        var pending = new Stack<Node>(reached);
        while (pending.Count > 0)
        {
            foreach (var user in pending.Pop().Users.Where(user => user.Id >= since && user.Id < until))
            {
                if (reached.Add(user))
                    pending.Push(user);
            }
        }

        Dictionary<Node, Node> copies = [];
        List<(Node Copy, Node Operand)> late = [];
        foreach (var node in reached.OrderBy(node => node.Id))
        {
            if (divisors[node].FirstOrDefault() is { } reciprocal)
            {
                var numerator = graph.Join(NodeKind.Product, node.Origin, Without(node, reciprocal));
                copies[node] = graph.Apply(new RatioAtom(), node.Origin, numerator, reciprocal.Operands[0]);
                continue;
            }
            List<Node> early = [.. node.Operands.Where(each => each.Id < node.Id).Select(each => In(copies, each))];
            var copy = copies[node] = node.Atom is { } atom
                ? graph.Apply(atom, node.Origin, early)
                : graph.Join(node.Kind, node.Origin, early);
            late.AddRange(node.Operands.Where(each => each.Id >= node.Id).Select(each => (copy, each)));
        }
        late.ForEach(edge => edge.Copy.Add(In(copies, edge.Operand)));
        return copies;
    }

    private Node In(Dictionary<Node, Node> copies, Node node) =>
        copies.TryGetValue(node, out var copy) ? copy
        : node.Kind is NodeKind.Data or NodeKind.Constant ? node
        : graph.Apply(new FrozenAtom(), node.Origin, node);

    /// <summary>Two scalars have one value if they are written alike, and nothing that they read has changed.</summary>
    private sealed record Scale(string Key, int Since);

    private sealed record Use(Node Product, Node Operand, Scale Scale);
}
