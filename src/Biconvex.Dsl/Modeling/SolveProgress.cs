using System.Text.Json.Serialization;

namespace Biconvex.Dsl;

/// <summary>Where a solve stood at the end of a sweep.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public readonly record struct SolveProgress
{
    /// <summary>Which start this is, counted from 1.</summary>
    public int Start { get; init; }

    /// <summary>Which value of the penalty this is, counted from 1.</summary>
    public int PenaltyRound { get; init; }

    /// <summary>How many sweeps this start has taken.</summary>
    public int Sweep { get; init; }

    /// <summary>The objective as written.</summary>
    public double Objective { get; init; }

    /// <summary>The largest violation of a row, in the model's own units.</summary>
    public double MaxViolation { get; init; }

    /// <summary>The penalty ρ.</summary>
    public double Penalty { get; init; }

    /// <summary>The time since the solve began.</summary>
    public TimeSpan Elapsed { get; init; }
}
