using System.Text.Json.Serialization;

namespace Biconvex.Dsl;

/// <summary>How a search for the global optimum ended. Its bound is true under each of these.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<GlobalStatus>))]
public enum GlobalStatus
{
    /// <summary>No feasible point is better than the one found by more than the gap.</summary>
    Optimal,

    /// <summary>It is proved that there is no feasible point.</summary>
    Infeasible,

    /// <summary>The time ran out with the gap open.</summary>
    TimeLimit,

    /// <summary>The nodes ran out with the gap open.</summary>
    NodeLimit,

    /// <summary>The search was cancelled with the gap open.</summary>
    Cancelled,

    /// <summary>The gap is open, and rounding keeps what is left of the search from closing it.</summary>
    Stalled,
}
