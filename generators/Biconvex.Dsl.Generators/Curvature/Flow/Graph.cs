using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>What must be proved in each block: a property of the objective, or of one side of a row.</summary>
/// <param name="Node">The value.</param>
/// <param name="Property">The curvature that it must have.</param>
/// <param name="Member">The objective or constraint.</param>
/// <param name="Row">The row, unless it is the objective.</param>
internal sealed record Obligation(Node Node, Property Property, Member Member, Constrain? Row);

/// <summary>A plain constraint that bounds every entry of a variable by a constant or by data.</summary>
internal sealed record Bound(Node Variable, bool IsLower, Node Limit, Statement Row);

/// <summary>Any row that bounds entries of a variable, once the data in it has been moved to one side.</summary>
/// <param name="Variable">What is bounded.</param>
/// <param name="IsLower">From which side.</param>
/// <param name="Row">The row as written.</param>
/// <param name="Reach">Which entries it is known to bound.</param>
internal sealed record PartialBound(Node Variable, bool IsLower, Constrain Row, Reach Reach);

/// <summary>
/// The flow of values through a model, with its locals and control flow resolved. Loops make cycles, each through a
/// choice.
/// </summary>
internal sealed class Graph
{
    public Graph(Model model)
    {
        Variables = [.. model.Variables.Select((variable, index) =>
            Keep(new(Nodes.Count, NodeKind.Variable, variable.Origin with { Text = variable.Name })
            {
                Leaf = new VariableRef(index, variable.Shape, variable.Origin),
            }))];
        foreach (var member in model.Members)
            new FlowWalker(this, model, member).Walk();
    }

    public List<Node> Nodes { get; } = [];

    public List<Node> Variables { get; }

    public List<Obligation> Obligations { get; } = [];

    public List<Bound> Bounds { get; } = [];

    public List<PartialBound> PartialBounds { get; } = [];

    public Node Leaf(Expr leaf, Site? site = null) =>
        Keep(new(Nodes.Count, leaf is Constant ? NodeKind.Constant : NodeKind.Data, leaf.Origin)
        {
            Leaf = leaf,
            Site = site,
        });

    public Node Join(NodeKind kind, Origin origin, params List<Node> operands) =>
        Keep(new(Nodes.Count, kind, origin), operands);

    public Node Sum(Addition sum, Site site, List<Node> terms) =>
        Keep(new(Nodes.Count, NodeKind.Sum, sum.Origin) { Written = sum, Site = site }, terms);

    public Node Apply(Atom atom, Origin origin, params List<Node> arguments) =>
        Keep(new(Nodes.Count, NodeKind.Atom, origin) { Atom = atom }, arguments);

    /// <summary>The sum of the terms that a product multiplies out to.</summary>
    public Node MultipliedOut(Node product, List<Node> terms)
    {
        var sum = Keep(new(Nodes.Count, NodeKind.Sum, product.Origin) { Factored = product }, terms);
        product.Users.Add(sum);
        return sum;
    }

    /// <summary>The nodes that depend on any of these variables.</summary>
    public HashSet<Node> Downstream(IEnumerable<int> variables)
    {
        HashSet<Node> reached = [.. variables.Select(index => Variables[index])];
        var pending = new Stack<Node>(reached);
        while (pending.Count > 0)
        {
            foreach (var user in pending.Pop().Users.Where(reached.Add))
                pending.Push(user);
        }
        return reached;
    }

    private Node Keep(Node node, params List<Node> operands)
    {
        Nodes.Add(node);
        operands.ForEach(node.Add);
        return node;
    }
}
