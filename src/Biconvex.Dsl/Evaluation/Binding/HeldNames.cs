namespace Biconvex.Dsl.Evaluation;

/// <summary>The variables that <see cref="SolveOptions.Hold"/> names.</summary>
internal sealed class HeldNames
{
    private const int MaxListed = 40;

    private readonly HashSet<string> _names = [];

    /// <param name="paths">What is to be held.</param>
    /// <param name="variables">All of the model's.</param>
    /// <param name="families">Their names, which are known even if a collection is empty.</param>
    /// <param name="argument">Where the user wrote the paths, for the message.</param>
    /// <exception cref="ArgumentException">A path names no variable.</exception>
    public HeldNames(
        IReadOnlyList<string> paths, ReadOnlySpan<VariableInfo> variables, List<string> families, string argument)
    {
        var names = variables.ToArray().Select(variable => variable.Name).ToList();
        HashSet<string> known = [.. names];
        foreach (var path in paths)
        {
            var covered = known.Contains(path) ? [path] : names.FindAll(name => MemberNames.Covers(path, name));
            if (covered.Count == 0 && !families.Contains(path))
                throw Unknown(argument, path, names);
            _names.UnionWith(covered);
        }
        foreach (ref readonly var variable in variables)
            FreeEntries += Contains(variable.Name) ? 0 : variable.Slots.Count;
    }

    /// <summary>The number of entries of all the other variables.</summary>
    public int FreeEntries { get; }

    public bool Contains(string name) => _names.Contains(name);

    private static ArgumentException Unknown(string argument, string path, List<string> names)
    {
        var shown = names.Count <= MaxListed ? names : [.. names.Select(MemberNames.WithoutKeys).Distinct()];
        var list = string.Join(", ", shown.Take(MaxListed)) + (shown.Count > MaxListed ? " and more" : "");
        return new($"{argument} names {path}, which is no variable of the model. Its variables are {list}.");
    }
}
