using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Drops the locals that nothing reads. Their nonsmooth atoms and domain constraints, which no proof covers, must not
/// reach the solver.
/// </summary>
internal static class DeadLocals
{
    public static EquatableArray<Statement> Remove(EquatableArray<Statement> body)
    {
        var statements = Tree.Flatten(body);
        var aliases = new Aliases(statements);
        string? GroupOf(Statement statement) =>
            Tree.Target(statement) is { } target ? aliases.Group(target.Name) : null;
        var writers = statements.ToLookup(GroupOf);
        var live = new HashSet<string>();
        var pending = new Stack<Statement>(writers[null]);
        while (pending.Count > 0)
        {
            foreach (var writer in Tree.Reads(pending.Pop())
                .Select(aliases.Group)
                .Where(live.Add)
                .SelectMany(group => writers[group]))
                pending.Push(writer);
        }
        return Tree.Replace(
            body, statement => GroupOf(statement) is { } group && !live.Contains(group) ? [] : [statement]);
    }
}
