using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>Puts each variable that has no block, in declaration order, into the lowest-numbered block in which the proof still holds.</summary>
internal sealed class BlockInference(Graph graph, SignRules signs, CancellationToken cancellationToken)
{
    public EquatableArray<Variable> Place(EquatableArray<Variable> variables)
    {
        var blocks = variables.Select(variable => variable.Block).ToArray();
        List<int> Members(int block) => [.. Enumerable.Range(0, blocks.Length).Where(index => blocks[index] == block)];
        var unplaced = Enumerable.Range(0, blocks.Length).Where(index => blocks[index] is null).ToList();

        // What holds for a run of variables holds for its start, so a run that fits saves a proof for each of them.
        for (int next = 0, run = 1, block = 1; next < unplaced.Count;)
        {
            var joining = unplaced.GetRange(next, Math.Min(run, unplaced.Count - next));
            var members = Members(block);
            if ((members.Count == 0 && joining.Count == 1) || Holds([.. members, .. joining]))
            {
                joining.ForEach(index => blocks[index] = block);
                (next, run, block) = (next + joining.Count, block == 1 ? 2 * joining.Count : 1, 1);
            }
            else
                (run, block) = (1, joining.Count > 1 ? block : block + 1);
        }
        return [.. variables.Select((variable, index) => variable with { Block = blocks[index] })];
    }

    private bool Holds(List<int> variables)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var rules = new BlockRules(graph, signs, variables);
        return graph.Obligations.TrueForAll(obligation => rules.Holds(obligation.Node, obligation.Property));
    }
}
