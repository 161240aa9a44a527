using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// Says what multipliers a constraint row allows at a point, under a penalty or as a row that must hold.
/// </summary>
internal static class RowMultipliers
{
    /// <summary>
    /// A multiplier this near to its penalty, relatively, says that the row is violated, however slightly.
    /// </summary>
    private const double AtPenalty = 1e-6;

    /// <summary>The row with its candidate moved into its range. It has no entries yet.</summary>
    /// <param name="feasibility">It has just visited the point.</param>
    /// <param name="index">The row.</param>
    /// <param name="candidate">Its proposed multiplier.</param>
    /// <param name="subproblem">Null for the model itself.</param>
    public static LocalRow Admit(Feasibility feasibility, int index, double candidate, Subproblem? subproblem)
    {
        var evaluator = feasibility.Evaluator;
        var isEquality = evaluator.Problem.Rows[index].Kind == RowKind.Equality;
        var shift = subproblem?.Shifts?[index] ?? 0;
        var isTwoSided = isEquality && shift == 0;

        // An equality is seen from the side on which it misses.
        var side = isEquality && evaluator.Row(index) < 0 ? -1 : 1;
        var excess = side * evaluator.Row(index) - shift;
        var isViolated = subproblem is not null && excess > feasibility.RowTolerance(index);
        candidate = double.IsFinite(candidate) ? side * candidate : 0;
        var paysPenalty = isViolated
            || (excess > 0 && Math.Abs(candidate / subproblem?.Penalty.Of(index) - 1 ?? 1) < AtPenalty);
        var isEnforced = subproblem is null || (subproblem.MayEnforceRows && !paysPenalty);
        var price = isEnforced ? double.PositiveInfinity : subproblem!.Penalty.Of(index);
        var row = !isEnforced && subproblem!.Penalty.IsSquared
            ? Squared(excess, price, isTwoSided)
            : Linear(excess, price, isTwoSided, paysPenalty, candidate);

        var size = feasibility.RowSize(index);
        row.Value = Tolerance.Significant(row.Value, size);
        row.Size = size;
        row.MinSize = feasibility.RowScale(index);
        return side > 0 ? row : Mirrored(row);
    }

    private static LocalRow Linear(double excess, double price, bool isTwoSided, bool paysPenalty, double candidate)
    {
        var lower = isTwoSided ? -price : 0;
        var multiplier = paysPenalty && candidate == 0 ? price : Math.Clamp(candidate, lower, price);
        return new()
        {
            Value = excess,
            Multiplier = multiplier,
            Lower = lower,
            Upper = price,
            Rest = paysPenalty ? price : 0,
        };
    }

    /// <summary>A squared penalty is smooth, so its multiplier is its derivative.</summary>
    private static LocalRow Squared(double excess, double price, bool isTwoSided) => new()
    {
        Value = Math.Min(excess, 0),
        Multiplier = 2 * price * Math.Max(excess, 0),
        Lower = isTwoSided ? double.NegativeInfinity : 0,
        Upper = double.PositiveInfinity,
        DualRegularisation = 1 / (2 * price),
    };

    private static LocalRow Mirrored(LocalRow row) =>
        row with
        {
            Value = -row.Value,
            Multiplier = -row.Multiplier,
            Lower = -row.Upper,
            Upper = -row.Lower,
            Rest = -row.Rest,
        };
}
