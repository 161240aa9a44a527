using System.Globalization;
using System.Text;
using System.Text.Json.Serialization;

namespace Biconvex.Dsl;

/// <summary>How a solve ended. It describes the point that the solve left in the model's variables.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class SolveResult
{
    private const int MaxOptimaShown = 5;

    internal SolveResult(Certificate certificate) => Certificate = certificate;

    /// <summary>How the solve ended.</summary>
    public SolveStatus Status { get; internal init; }

    /// <summary>Whether the point passed the check for a KKT point or a partial optimum.</summary>
    public bool IsSolved => Status is SolveStatus.KktPoint or SolveStatus.PartialOptimum;

    /// <summary>The objective as written, so with the user's sign; 0 for a feasibility problem.</summary>
    public double Objective { get; internal init; }

    /// <summary>The largest violation of a row, in the model's own units.</summary>
    public double MaxViolation { get; internal init; }

    /// <summary>
    /// The final ρ, in the model's own units. An automatic penalty differs by row, and this is the largest.
    /// </summary>
    public double Penalty { get; internal init; }

    /// <summary>How many values the penalty took on the way to the point.</summary>
    public int PenaltyRounds { get; internal init; }

    /// <summary>How many sweeps the start that found the point took.</summary>
    public int Sweeps { get; internal init; }

    /// <summary>How long the whole solve took.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>The sweeps of the start that found the point, in order.</summary>
    public IReadOnlyList<SolveProgress> History { get; internal init; } = [];

    /// <summary>The distinct objective values at which starts ended solved, best first.</summary>
    public IReadOnlyList<LocalOptimum> Optima { get; internal init; } = [];

    /// <summary>What the status means for this model, and what to try if it is not solved.</summary>
    public string Message { get; internal init; } = "";

    /// <summary>
    /// The point's multipliers and optimality conditions. It is worked out when first asked, and is left out of JSON.
    /// </summary>
    [JsonIgnore]
    public Certificate Certificate { get; }

    /// <summary>A summary of a few lines.</summary>
    public override string ToString()
    {
        var text = new StringBuilder();
        var culture = CultureInfo.InvariantCulture;
        text.AppendLine(culture, $"{Status}: {Message}");
        text.AppendLine(culture, $"  objective  {Objective:G9}");
        if (Penalty > 0)
            text.AppendLine(
                culture, $"  violation  {MaxViolation:G3}, at penalty {Penalty:G3} in round {PenaltyRounds}");
        if (Optima.Sum(optimum => optimum.Count) > 1)
        {
            var shown = Optima.Take(MaxOptimaShown)
                .Select(optimum => string.Create(culture, $"{optimum.Objective:G7} ({optimum.Count}x)"));
            var more = Optima.Count > MaxOptimaShown ? $" and {Optima.Count - MaxOptimaShown} more" : "";
            text.AppendLine(culture, $"  optima     {string.Join(", ", shown)}{more}");
        }
        return text.Append(
            culture, $"  work       {Sweeps} {(Sweeps == 1 ? "sweep" : "sweeps")}, {Elapsed.TotalMilliseconds:N1} ms")
            .ToString();
    }
}
