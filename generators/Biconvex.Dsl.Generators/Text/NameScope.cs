namespace Biconvex.Dsl.Generators.Text;

/// <summary>Hands out identifiers that differ.</summary>
internal sealed class NameScope(params string[] taken)
{
    private readonly HashSet<string> _taken = [.. taken];
    private readonly Dictionary<string, int> _uses = [];

    /// <summary>C# forbids a local whose name a scope inside has used, even further up.</summary>
    private readonly HashSet<string> _takenInside = [];

    private NameScope? _outer;

    /// <summary>A scope whose names hide none of this one's.</summary>
    public NameScope Inner(params string[] reserved) => new(reserved) { _outer = this };

    public string Claim(string stem)
    {
        _uses.TryGetValue(stem, out var uses);
        string name;
        do
            name = ++uses == 1 ? stem : $"{stem}{uses}";
        while (IsTaken(name) || _takenInside.Contains(name));
        _taken.Add(name);
        for (var outer = _outer; outer is not null; outer = outer._outer)
            outer._takenInside.Add(name);
        _uses[stem] = uses;
        return name;
    }

    private bool IsTaken(string name) => _taken.Contains(name) || _outer?.IsTaken(name) == true;
}
