namespace Biconvex.Dsl.Generators.Ir;

/// <summary>
/// Groups the cells of a member that may be names for the same entries. Any other local is a group by itself.
/// </summary>
internal sealed class Aliases
{
    private readonly Dictionary<string, string> _parents = [];

    public Aliases(IEnumerable<Statement> statements)
    {
        foreach (var statement in statements)
        {
            if (SourceOf(statement) is { } source
                && Group(source.Name) is var kept
                && Group(((Assign)statement).Target.Name) is var merged
                && kept != merged)
                _parents[merged] = kept;
        }
    }

    /// <summary>The cells that a statement gives another name to, if it does.</summary>
    public static Local? SourceOf(Statement statement) =>
        statement is Assign { Target.IsCells: true, Value: LocalRef { Local: { IsCells: true } source } }
            ? source
            : null;

    /// <summary>The name that stands for a local's group.</summary>
    public string Group(string name)
    {
        var group = name;
        while (_parents.TryGetValue(group, out var parent))
            group = parent;
        if (group != name)
            _parents[name] = group;
        return group;
    }
}
