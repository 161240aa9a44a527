using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>Where one run of POPFA, or one whole start, ended. Nothing changes its iterate afterwards.</summary>
/// <param name="Status">How it ended.</param>
/// <param name="Iterate">The point and its multipliers.</param>
/// <param name="Value">What the model comes to there.</param>
internal sealed record Outcome(SolveStatus Status, Iterate Iterate, PointValue Value)
{
    /// <summary>Two solved points may each be this many tolerances from one optimum.</summary>
    private const double OptimumSpread = 10;

    /// <summary>As minimised.</summary>
    public double Objective => Value.Objective;

    public double MaxViolation => Value.MaxViolation;

    public bool IsFeasible => Value.IsFeasible;

    /// <summary>Null if the run ended before it chose one.</summary>
    public PenaltyLevel? Penalty { get; init; }

    /// <summary>Each block's own multipliers, where the blocks were solved one by one.</summary>
    public IReadOnlyList<Iterate>? BlockIterates { get; init; }

    /// <summary>For a point that ran away, the one that it came from.</summary>
    public double[]? RanFrom { get; init; }

    /// <summary>For a point that ran away, whether the objective fell by far more than its scale on the way.</summary>
    public bool HasFallenFar { get; init; }

    /// <summary>The check's word on the point where step 2 last ended. A solved point always has one.</summary>
    public Verdict? Verdict { get; init; }

    /// <summary>
    /// For a solved point, how much the objective's terms change when every variable changes by its own size.
    /// </summary>
    public double ObjectiveSize => IsSolved ? Verdict!.ObjectiveSize : 0;

    /// <summary>
    /// What no answer may be worse than: the objective where the start began, with room for its violation.
    /// It is infinite if that point was infeasible.
    /// </summary>
    public double Ceiling { get; init; } = double.PositiveInfinity;

    /// <summary>Counted from 1.</summary>
    public int Start { get; init; }

    public IReadOnlyList<SolveProgress> History { get; init; } = [];

    public bool IsSolved => Status is SolveStatus.KktPoint or SolveStatus.PartialOptimum;

    /// <summary>Whether the run was cut short, and did not fail by itself.</summary>
    public bool WasStopped =>
        Status is SolveStatus.TargetReached or SolveStatus.IterationLimit or SolveStatus.TimeLimit
            or SolveStatus.Cancelled;

    /// <summary>By how much two objectives near this one may differ and still be the same optimum.</summary>
    public double ObjectiveTolerance(double tolerance) =>
        OptimumSpread * tolerance * Math.Min(Math.Abs(Objective), ObjectiveSize)
        + tolerance * tolerance * ObjectiveSize
        + Tolerance.Rounding * Math.Abs(Objective);
}
