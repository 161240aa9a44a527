using System.Text.Json.Serialization;
using Biconvex.Dsl.Sharding;
using static System.FormattableString;

namespace Biconvex.Dsl;

/// <summary>How a solve on a cluster ended. Its figures are those of the whole problem.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class ClusterResult
{
    private readonly Answer _answer;
    private readonly Values? _values;

    internal ClusterResult(Answer answer, Values? values, TimeSpan elapsed)
    {
        _answer = answer;
        _values = values;
        Elapsed = elapsed;
    }

    /// <inheritdoc cref="SolveResult.Status"/>
    public SolveStatus Status => _answer.Status;

    /// <inheritdoc cref="SolveResult.IsSolved"/>
    public bool IsSolved => Status is SolveStatus.KktPoint or SolveStatus.PartialOptimum;

    /// <summary>
    /// The sum of the shards' objectives as written. It is NaN if the solve stopped before any point.
    /// </summary>
    public double Objective => _answer.Objective;

    /// <summary>The largest violation of a row in any shard, in the model's own units.</summary>
    public double MaxViolation => _answer.MaxViolation;

    /// <inheritdoc cref="SolveResult.Sweeps"/>
    public int Sweeps => _answer.Sweeps;

    /// <summary>How long the whole solve took, with the reading of the data.</summary>
    public TimeSpan Elapsed { get; }

    /// <inheritdoc cref="SolveResult.Message"/>
    public string Message => _answer.Message;

    /// <summary>The size of all the numbers that the shards sent each other. It is 0 for starts.</summary>
    public long BytesExchanged { get; internal init; }

    /// <summary>
    /// Writes the shared variables to a model, or all the variables after a solve of starts. The model's other
    /// variables and its data may have any size. If the solve stopped before any point, nothing is written.
    /// </summary>
    /// <exception cref="ModelException">The model lacks a variable, or has it in another size.</exception>
    public void CopyTo(IBiconvexModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        _values?.CopyTo(model);
    }

    /// <summary>A summary of a few lines.</summary>
    public override string ToString() => string.Join(
        Environment.NewLine,
        $"{Status}: {Message}",
        Invariant($"  objective  {Objective:G9}"),
        Invariant($"  violation  {MaxViolation:G3}"),
        Invariant($"  work       {Sweeps} {(Sweeps == 1 ? "sweep" : "sweeps")}, {Elapsed.TotalMilliseconds:N1} ms"));
}
