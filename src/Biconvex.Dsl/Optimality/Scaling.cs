using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Optimality;

/// <summary>The typical size of each variable, each row and the objective near a point. All are positive and finite.</summary>
internal sealed record Scaling(double[] Variables, double[] Rows, double Objective)
{
    /// <summary>A ρ₁ that suits <see cref="Weights"/>.</summary>
    public const double InitialPenalty = 100;

    /// <summary>For each row, the cost of a unit of violation that makes ρ free of units.</summary>
    public double[] Weights() => Array.ConvertAll(Rows, row => Objective / row);

    /// <summary>Measures at the point last evaluated.</summary>
    public static Scaling At(Evaluator evaluator, Linearization? linearization)
    {
        static double OrOne(double size) => size > 0 && double.IsFinite(size) ? size : 1;
        var sizes = evaluator.MeasureValues().ToArray();
        var problem = evaluator.Problem;
        return new(
            Array.ConvertAll(sizes[..problem.VariableCount], OrOne),
            Array.ConvertAll(problem.Rows, row => OrOne(sizes[row.Slot] + Math.Abs(row.Limit))),
            OrOne(sizes[problem.Binder.ObjectiveSlot]));
    }
}
