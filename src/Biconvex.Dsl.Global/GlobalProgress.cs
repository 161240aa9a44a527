using System.Text.Json.Serialization;

namespace Biconvex.Dsl;

/// <summary>Where a search for the global optimum stands.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public readonly record struct GlobalProgress
{
    /// <summary>How many boxes have been examined.</summary>
    public long Nodes { get; init; }

    /// <summary>How many are waiting.</summary>
    public long OpenNodes { get; init; }

    /// <summary>That of the best feasible point so far, as written; NaN while there is none.</summary>
    public double Objective { get; init; }

    /// <summary>No feasible point is better than this.</summary>
    public double Bound { get; init; }

    /// <summary>|Objective − Bound| / max(1, |Objective|); infinite while there is no feasible point.</summary>
    public double Gap { get; init; }

    /// <summary>The time since the search began.</summary>
    public TimeSpan Elapsed { get; init; }
}
