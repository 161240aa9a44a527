using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>Where one run of POPFA, or one whole start, ended. Nothing changes its iterate afterwards.</summary>
/// <param name="Status">How it ended.</param>
/// <param name="Iterate">The point and its multipliers.</param>
/// <param name="Objective">As minimised.</param>
/// <param name="MaxViolation">In the model's units.</param>
/// <param name="IsFeasible">What the check found.</param>
internal sealed record Outcome(SolveStatus Status, Iterate Iterate, double Objective, double MaxViolation, bool IsFeasible)
{
    /// <summary>Null if the run ended before it chose one.</summary>
    public PenaltyLevel? Penalty { get; init; }

    /// <summary>Each block's own multipliers, where the blocks were solved one by one.</summary>
    public IReadOnlyList<Iterate>? BlockIterates { get; init; }

    /// <summary>For a point that ran away, the one that it came from.</summary>
    public double[]? RanFrom { get; init; }

    /// <summary>For a point that ran away, whether the objective fell by far more than its scale on the way.</summary>
    public bool HasPlunged { get; init; }

    /// <summary>The check's word on the point where step 2 last ended. A solved point always has one.</summary>
    public Verdict? Verdict { get; init; }

    /// <summary>For a solved point, how much the objective's terms change when every variable changes by its own size.</summary>
    public double ObjectiveSize => IsSolved ? Verdict!.ObjectiveSize : 0;

    /// <summary>Counted from 1.</summary>
    public int Start { get; init; }

    public IReadOnlyList<SolveProgress> History { get; init; } = [];

    public bool IsSolved => Status is SolveStatus.KktPoint or SolveStatus.PartialOptimum;

    /// <summary>Whether the run was cut short, and did not fail by itself.</summary>
    public bool WasStopped => Status is SolveStatus.TargetReached or SolveStatus.IterationLimit or SolveStatus.TimeLimit or SolveStatus.Cancelled;

    /// <summary>At the iterate, which the check has just visited.</summary>
    public static Outcome Of(SolveStatus status, Iterate iterate, PointCheck check) => new(status, iterate, check.Objective, check.MaxViolation, check.IsFeasible);

    /// <summary>By how much two objectives near this one may differ and still be the same optimum.</summary>
    public double Blur(double tolerance) => 10 * tolerance * Math.Min(Math.Abs(Objective), ObjectiveSize) + tolerance * tolerance * ObjectiveSize + 1e-14 * Math.Abs(Objective);
}

/// <summary>The paper's ρ as a run left it, or as one is to begin.</summary>
/// <param name="Rho">ρ.</param>
/// <param name="Weights">What ρ is multiplied by for each row.</param>
/// <param name="Round">Counted from 1.</param>
internal sealed record PenaltyLevel(double Rho, double[] Weights, int Round = 1)
{
    /// <summary>Among the rows that are penalised; 0 if there are none.</summary>
    public static double LargestWeight(Problem problem, double[] weights)
    {
        var largest = 0.0;
        for (var i = 0; i < weights.Length; i++)
        {
            if (problem.Rows[i] is { IsDomain: false, Kind: not RowKind.Vacuous })
                largest = Math.Max(largest, weights[i]);
        }
        return largest;
    }
}
