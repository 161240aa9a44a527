namespace Biconvex.Dsl.Global.Search;

/// <summary>The tuning of a search. Only tests change it. Each heuristic has a test that switches it off.</summary>
internal sealed record SearchSettings
{
    /// <summary>Whether rows are multiplied by the columns that they meet in products.</summary>
    public bool MultipliesRows { get; init; } = true;

    /// <summary>Whether ranges are narrowed by minimising and maximising each factor over the relaxation.</summary>
    public bool TightensByOptimising { get; init; } = true;

    /// <summary>Whether POPFA looks for feasible points.</summary>
    public bool SearchesLocally { get; init; } = true;

    /// <summary>Whether linear programs look for feasible points, with one factor of each product fixed.</summary>
    public bool FixesFactors { get; init; } = true;

    /// <summary>Whether the choice of a split weighs what earlier splits of each column gained.</summary>
    public bool UsesPseudoCosts { get; init; } = true;

    /// <summary>The bytes that waiting nodes may take. Beyond that the search goes depth first.</summary>
    public long MaxMemory { get; init; } = 256 << 20;
}
