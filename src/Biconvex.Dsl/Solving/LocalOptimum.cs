using System.Text.Json.Serialization;

namespace Biconvex.Dsl;

/// <summary>An objective value at which one or more starts ended solved.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public readonly record struct LocalOptimum
{
    /// <summary>The objective as written.</summary>
    public double Objective { get; init; }

    /// <summary>How many starts reached it.</summary>
    public int Count { get; init; }

    /// <summary>The earliest start that reached it, counted from 1.</summary>
    public int FirstStart { get; init; }
}
