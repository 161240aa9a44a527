using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Puts each variable that has no block, in declaration order, into the lowest-numbered block in which the proof still
/// holds.
/// </summary>
internal static class BlockInference
{
    public static EquatableArray<Variable> Place(
        EquatableArray<Variable> variables, Graph graph, SignRules signs, CancellationToken cancellationToken)
    {
        if (variables.All(variable => variable.Block is not null))
            return variables;
        var terms = Terms(graph);
        var moving = Enumerable.Range(0, variables.Count).Where(index => variables[index].Block is not null)
            .GroupBy(index => variables[index].Block!.Value).ToDictionary(block => block.Key, graph.Downstream);

        int Join(HashSet<Node> reached)
        {
            for (var block = 1; ; block++)
            {
                cancellationToken.ThrowIfCancellationRequested();
                if (!moving.TryGetValue(block, out var others))
                    moving[block] = others = [];
                var rules = new BlockRules(signs, node => reached.Contains(node) || others.Contains(node));
                if (others.Count == 0 || reached.All(node => terms[node].All(property => rules.Holds(node, property))))
                {
                    others.UnionWith(reached);
                    return block;
                }
            }
        }

        return
        [
            .. variables.Select(
                (variable, index) => variable with { Block = variable.Block ?? Join(graph.Downstream([index])) }),
        ];
    }

    /// <summary>
    /// What must be proved, split into the terms of its sums, so that a variable is tried only against the terms that
    /// it is in.
    /// </summary>
    private static ILookup<Node, Property> Terms(Graph graph)
    {
        static bool Splits(Node node) => node.Kind is NodeKind.Sum or NodeKind.Choice or NodeKind.Negation;
        HashSet<(Node Node, Property Property)> goals =
            [.. graph.Obligations.Select(obligation => (obligation.Node, obligation.Property))];
        var pending = new Stack<(Node, Property)>(goals);
        while (pending.Count > 0)
        {
            var (node, property) = pending.Pop();
            var wanted = node.Kind == NodeKind.Negation ? BlockRules.Opposite(property) : property;
            foreach (var goal in Splits(node) ? node.Operands.Select(term => (term, wanted)).Where(goals.Add) : [])
                pending.Push(goal);
        }
        return goals.Where(goal => !Splits(goal.Node)).ToLookup(goal => goal.Node, goal => goal.Property);
    }
}
