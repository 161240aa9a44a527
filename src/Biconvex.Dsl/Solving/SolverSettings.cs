using Biconvex.Dsl.Methods;

namespace Biconvex.Dsl.Solving;

/// <summary>
/// The tuning of a solve. Only tests change it. A property is a heuristic, and has a test that switches it off.
/// </summary>
internal sealed record SolverSettings
{
    public static SolverSettings Default { get; } = new();

    public MethodSettings Methods { get; init; } = MethodSettings.Default;

    /// <summary>An interior method forgets much of its start, so every other one is held close to its draw.</summary>
    public bool HoldsEvenStartsClose { get; init; } = true;

    /// <summary>How often a start that finds no feasible point begins again from another.</summary>
    public int MaxRestarts { get; init; } = 4;

    /// <summary>
    /// Whether a start that stalls after a feasible point goes back to it with the joint method, held close.
    /// </summary>
    public bool RetriesJointly { get; init; } = true;

    /// <summary>Whether it then goes back to it block by block, which never climbs.</summary>
    public bool RetriesByBlocks { get; init; } = true;
}
