namespace Biconvex.Dsl.Generators.Emit;

/// <summary>
/// Steps that run together, such as the body of a loop or a branch. Binding adds a row to its table each time that it gets there,
/// and a pass runs the steps for each row, so no pass needs the user's control flow.
/// </summary>
/// <param name="name">The stem of its struct, its table and its methods.</param>
/// <param name="source">Where it stands in the model, for comments.</param>
internal sealed class Region(string name, string source)
{
    /// <summary>Past this the JIT gives up optimising a method, and a struct grows too large for an array.</summary>
    private const int MaxFields = 96;

    private readonly NameScope _names = new(name + "Row");

    public string Name => name;

    public string Source => source;

    /// <summary>The reference to its newest row while binding.</summary>
    public string Row => "bcx" + name;

    public List<(string Type, string Name)> Fields { get; } = [];

    public List<Step> Steps { get; } = [];

    public bool IsFull => Fields.Count >= MaxFields;

    public ulong Blocks => Steps.Aggregate(0UL, (blocks, step) => blocks | step.Blocks);

    public string AddField(string type, string hint)
    {
        Fields.Add((type, _names.Claim(Spelling.NameAfter(hint))));
        return Fields[Fields.Count - 1].Name;
    }
}
