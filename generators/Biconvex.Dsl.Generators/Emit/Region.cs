using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>An index or a coefficient that binding stores for the passes.</summary>
internal sealed record RegionField(string Type, string Name, string Source);

/// <summary>
/// Steps that run together, such as the body of a loop or a branch. Binding stores what they need in a struct, so no
/// pass needs the user's control flow. Within a loop, it adds one such struct to a table each time that it gets there.
/// </summary>
/// <param name="stem">What it is named after.</param>
/// <param name="source">Where it stands in the model, for comments.</param>
/// <param name="repeats">Whether it is within a loop.</param>
/// <param name="classNames">The members of the generated class.</param>
/// <param name="bindingNames">The locals of the binding method.</param>
internal sealed class Region(string stem, string source, bool repeats, NameScope classNames, NameScope bindingNames)
{
    /// <summary>The bit that only an evaluation of everything has, for steps that depend on no block.</summary>
    public const ulong DataBit = 1UL << 63;

    /// <summary>
    /// Past so many fields or steps the JIT gives up optimising, and a struct is too large for an array.
    /// </summary>
    private const int MaxSize = 96;

    // Names are claimed when first used, so that a region which is dropped leaves no gap in their numbers.
    public string Name => field ??= classNames.Claim(stem);

    /// <summary>Its struct.</summary>
    public string Type => field ??= classNames.Claim(Name + (repeats ? "Row" : "Layout"));

    /// <summary>The field of the generated class that holds its table, or its one struct.</summary>
    public string Storage => field ??= classNames.Claim(Name + (repeats ? "Table" : "Slots"));

    /// <summary>The reference to its struct while binding.</summary>
    public string InBinding => field ??= bindingNames.Claim("bcx" + Name);

    /// <summary>Its struct in a pass.</summary>
    public string InPass => repeats ? "row" : Storage;

    public string Source => source;

    public bool Repeats => repeats;

    /// <summary>If it repeats: how the passes of the region around it find its rows.</summary>
    public string? Extent { get; set; }

    /// <summary>If it runs once or never: how the passes of the region around it find out which.</summary>
    public string? IsReached { get; set; }

    public List<RegionField> Fields { get; } = [];

    public List<Step> Steps { get; } = [];

    public bool IsFull => Math.Max(Fields.Count, Steps.Count) >= MaxSize;

    /// <summary>The blocks whose change it must follow.</summary>
    public ulong Blocks => Steps.Aggregate(0UL, (blocks, step) => blocks | BlocksOf(step));

    public ulong GradientBlocks => Steps.Aggregate(0UL, (blocks, step) => blocks | step.GradientBlocks);

    private NameScope FieldNames => field ??= new(Type);

    public static ulong BlocksOf(Step step) => step.Blocks == 0 ? DataBit : step.Blocks;

    /// <summary>Returns the name that it got.</summary>
    public string AddField(string type, string name, string fieldSource)
    {
        name = FieldNames.Claim(name);
        Fields.Add(new(type, name, fieldSource));
        return name;
    }
}
