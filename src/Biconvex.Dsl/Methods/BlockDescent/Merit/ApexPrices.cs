using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Keeps sweeps from the apex of a row such as GeoMean(x) ≥ 1. Under a soft or a cheap penalty the merit function is
/// least there, and no gradient leads away again. What it costs to meet the row by scaling the whole point tells how
/// stiff and how dear the penalty must be.
/// </summary>
internal static class ApexPrices
{
    /// <summary>A mean then falls short by about this share before its multiplier is known.</summary>
    private const double Shortfall = 0.1;

    /// <summary>
    /// The least stiffness of each row at the point last evaluated, or null if no constraint holds a mean. Raises the
    /// penalty where it may.
    /// </summary>
    public static double[]? LeastStiffness(Evaluator evaluator, Subproblem subproblem)
    {
        var problem = evaluator.Problem;
        if (!problem.Binder.HasMeanInConstraint)
            return null;
        var degrees = evaluator.Degrees(block: null, Parts.Constraints);
        var rates = new double[problem.Binder.SlotCount];
        evaluator.Point.CopyTo(rates);
        evaluator.Partials.PushTangents(rates);
        evaluator.Linearize(Parts.All);

        double Help(int row) => -problem.Rows[row].Sign * rates[problem.Rows[row].Slot];
        var rows = Enumerable.Range(0, problem.Rows.Length)
            .Where(row => degrees[problem.Rows[row].Slot] > 2 && Help(row) > 0)
            .ToList();
        var cost = subproblem.ObjectiveWeight * problem.ObjectiveSign * rates[problem.Binder.ObjectiveSlot];
        var stiffness = new double[problem.Rows.Length];
        foreach (var row in cost > 0 ? rows : [])
        {
            var price = cost / rows.Count / Help(row);
            stiffness[row] = price / (Shortfall * Math.Max(Help(row) + evaluator.Row(row), Shortfall * Help(row)));
            var mayRaise = subproblem.MayRaisePenalty;
            while (mayRaise && subproblem.Penalty.Of(row) < price)
                mayRaise = subproblem.Penalty.TryRaise();
        }
        return stiffness;
    }
}
