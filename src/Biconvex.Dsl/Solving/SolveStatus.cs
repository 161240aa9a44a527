using System.Text.Json.Serialization;

namespace Biconvex.Dsl;

/// <summary>How a solve ended. Neither solved status promises a global optimum.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<SolveStatus>))]
public enum SolveStatus
{
    /// <summary>The point is feasible, and stationary in all blocks together.</summary>
    KktPoint,

    /// <summary>The point is feasible, and no one block can improve it.</summary>
    PartialOptimum,

    /// <summary>
    /// The point is feasible, and its objective has reached <see cref="SolveOptions.StopAtObjective"/>.
    /// </summary>
    TargetReached,

    /// <summary>No start found a feasible point. That does not prove that there is none.</summary>
    LocallyInfeasible,

    /// <summary>Feasible points improve without limit.</summary>
    Unbounded,

    /// <summary>
    /// <see cref="SolveOptions.MaxSweeps"/> or <see cref="SolveOptions.MaxPenaltyRounds"/> was used up.
    /// </summary>
    IterationLimit,

    /// <summary><see cref="SolveOptions.TimeLimit"/> was used up.</summary>
    TimeLimit,

    /// <summary>The cancellation token was set.</summary>
    Cancelled,

    /// <summary>No method could make more progress, and the point did not pass the check.</summary>
    Stalled,
}
