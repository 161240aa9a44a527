using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Proves a model convex in each block: idioms become atoms, statements a graph of values, and the composition rules
/// run over that.
/// </summary>
internal static class Prover
{
    public static Proof Prove(Model written, CancellationToken cancellationToken)
    {
        var model = written with { Members = [.. written.Members.Select(IdiomReader.Read)] };
        cancellationToken.ThrowIfCancellationRequested();
        var graph = new Graph(model);
        var signs = new SignRules(model, graph);
        model = model with { Variables = BlockInference.Place(model.Variables, graph, signs, cancellationToken) };

        var assumptions = new Assumptions();
        var summary = new Summary(model);
        var errors = new List<Finding>();
        foreach (var block in Enumerable.Range(0, model.Variables.Count)
            .GroupBy(index => model.Variables[index].Block!.Value)
            .OrderBy(block => block.Key))
        {
            cancellationToken.ThrowIfCancellationRequested();
            var rules = new BlockRules(signs, graph.Downstream(block).Contains);
            var blame = new Blame(model, rules, block.Key);
            foreach (var obligation in graph.Obligations)
            {
                if (rules.Holds(obligation.Node, obligation.Property))
                    assumptions.Collect(rules.Of(obligation.Node, obligation.Property), block.Key);
                else
                    errors.AddRange(blame.Explain(obligation));
                summary.Note(obligation, rules, block.Key);
            }
        }

        errors = [.. errors.Concat(assumptions.Conflicts).GroupBy(error => error.Origin.Id, (_, same) => same.First())];
        return new(
            model with { Members = [.. model.Members.Select(assumptions.Annotate)] },
            [.. errors.Count > 0 ? errors : Unused(written)],
            summary.Lines());
    }

    private static IEnumerable<Finding> Unused(Model model)
    {
        var statements = Tree.Flatten(model.Members.SelectMany(member => member.Body));
        HashSet<int> used =
        [
            .. Tree.Flatten(statements.SelectMany(Tree.Expressions))
                .OfType<VariableRef>()
                .Select(variable => variable.Index),
        ];
        var unused = model.Variables.Where(
            (variable, index) => !used.Contains(index) && variable.Family is not { IsOfParts: true });
        return unused.Select(variable => new Finding(
            Catalogue.UnusedVariable.Id,
            variable.Origin,
            $"No objective or constraint uses {variable.Name}, so solving does not determine it; "
                + "use it, or remove its [Variable] attribute",
            IsError: false));
    }
}
