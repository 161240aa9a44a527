using System.Text.Json.Serialization;

namespace Biconvex.Dsl;

/// <summary>What a search for the global optimum found and proved.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class GlobalResult
{
    private readonly GlobalProgress _end;

    internal GlobalResult(GlobalStatus status, GlobalProgress end)
    {
        Status = status;
        _end = end;
    }

    /// <summary>How the search ended.</summary>
    public GlobalStatus Status { get; }

    /// <summary>Whether the variables hold a feasible point that was found. If not, they are untouched.</summary>
    public bool HasSolution => !double.IsNaN(Objective);

    /// <summary>That of the best feasible point, as written; NaN if none was found.</summary>
    public double Objective => _end.Objective;

    /// <summary>No feasible point is better than this: it is below a minimum, and above a maximum.</summary>
    public double Bound => _end.Bound;

    /// <summary>|Objective − Bound| / max(1, |Objective|); infinite without a solution.</summary>
    public double Gap => _end.Gap;

    /// <summary>How many boxes were examined.</summary>
    public long Nodes => _end.Nodes;

    /// <summary>How long the search took.</summary>
    public TimeSpan Elapsed => _end.Elapsed;

    /// <summary>The ending in words.</summary>
    public string Message => Status switch
    {
        GlobalStatus.Optimal => Standing,
        GlobalStatus.Infeasible => "No point meets all the constraints.",
        GlobalStatus.TimeLimit => $"The time ran out. {Standing}",
        GlobalStatus.NodeLimit => $"The search reached MaxNodes. {Standing}",
        GlobalStatus.Cancelled => $"The search was cancelled. {Standing}",
        _ => $"Rounding keeps the gap from closing; narrow the ranges, rescale the model or widen Gap. {Standing}",
    };

    private string Standing => HasSolution
        ? FormattableString.Invariant($"The best point has the objective {Objective:G8}, and none beats {Bound:G8}.")
        : FormattableString.Invariant($"No feasible point was found, and none beats {Bound:G8}.");

    /// <summary>The status, the effort and the message.</summary>
    public override string ToString() => FormattableString.Invariant(
        $"{Status} after {Nodes:N0} {(Nodes == 1 ? "node" : "nodes")} and {Elapsed.TotalSeconds:F2} s. {Message}");
}
