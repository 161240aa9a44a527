using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// Minimise ObjectiveWeight × h + Σ Penalty.Of(i) × violationᵢ + ½ Σ Proximal[j] (xⱼ − Centre[j])² within the bounds,
/// in the model's units. The violation of an inequality is max(g − shift, 0), and of an equality max(|g| − shift, 0).
/// Domain rows and vacuous rows have none.
/// </summary>
internal sealed record Subproblem(Penalty Penalty)
{
    /// <summary>
    /// The one block that moves, which makes the subproblem convex; null for all, with shared multipliers.
    /// </summary>
    public int? Block { get; init; }

    /// <summary>1, or 0 to seek feasibility alone.</summary>
    public double ObjectiveWeight { get; init; } = 1;

    /// <summary>One for each row, not negative for an equality; null for zeros.</summary>
    public double[]? Shifts { get; init; }

    /// <summary>One weight for each variable; null for zeros.</summary>
    public double[]? Proximal { get; init; }

    /// <summary>What <see cref="Proximal"/> draws the point to.</summary>
    public double[]? Centre { get; init; }

    /// <summary>
    /// Whether a row that a method can project onto, such as a bound, a simplex or a ball, may be kept exactly and not
    /// penalised. Its multiplier may then pass the penalty.
    /// </summary>
    public bool MayEnforceRows { get; init; }

    /// <summary>
    /// Whether the method may call <see cref="Penalty.TryRaise"/> as soon as it sees that ρ is too small.
    /// </summary>
    public bool MayRaisePenalty { get; init; }

    /// <summary>The function that is minimised, at the point last visited.</summary>
    /// <param name="feasibility">It has visited the point.</param>
    /// <param name="multipliers">
    /// A violation within its tolerance costs no more than twice its multiplier, or nothing if these are empty. At the
    /// full penalty, the rounding of a row could outweigh any gain.
    /// </param>
    public double ValueAt(Feasibility feasibility, ReadOnlySpan<double> multipliers = default)
    {
        var evaluator = feasibility.Evaluator;
        var rows = evaluator.Problem.Rows;
        var value = ObjectiveWeight * evaluator.Objective;
        for (var i = 0; i < rows.Length; i++)
        {
            var level = rows[i].Kind == RowKind.Equality ? Math.Abs(evaluator.Row(i)) : evaluator.Row(i);
            var violation = level - (Shifts?[i] ?? 0);
            if (!(violation > 0) || rows[i].IsDomain)
                continue;
            var price = Penalty.Of(i) * (Penalty.IsSquared ? violation : 1);
            if (violation <= feasibility.MinTolerance || violation <= feasibility.RowTolerance(i))
                price = multipliers.IsEmpty ? 0 : Math.Min(price, 2 * Math.Abs(multipliers[i]));
            value += price * violation;
        }
        for (var j = 0; j < Proximal?.Length; j++)
            value += Proximal[j] * Math.Pow(evaluator.Point[j] - Centre![j], 2) / 2;
        return value;
    }
}
