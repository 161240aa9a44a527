using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// The typical size of each variable, each row and the objective near a point. All are positive and finite, and each
/// changes with its own units alone. The size of a row or of the objective is the most that a change of one variable by
/// its own size does to it.
/// </summary>
internal sealed class Scaling
{
    /// <summary>A ρ₁ that suits <see cref="Weights"/>.</summary>
    public const double InitialPenalty = 100;

    private Scaling(Problem problem, double[] inputs, double[] outputs)
    {
        Inputs = inputs;
        Outputs = outputs;
        Variables = inputs[..problem.VariableCount];
        Rows = outputs[Sparsity.FirstRow..(Sparsity.FirstRow + problem.Rows.Length)];
    }

    public double[] Variables { get; }

    public double[] Rows { get; }

    public double Objective => Outputs[0];

    /// <summary>
    /// The sizes of all the inputs of a <see cref="Sparsity"/>, if they were measured with a linearization.
    /// </summary>
    public double[] Inputs { get; }

    /// <summary>
    /// The sizes of all the outputs of a <see cref="Sparsity"/>, if they were measured with a linearization.
    /// </summary>
    public double[] Outputs { get; }

    /// <summary>For each row, the cost of a unit of violation that makes ρ free of units.</summary>
    public double[] Weights() => Array.ConvertAll(Rows, row => Objective / row);

    /// <summary>
    /// Measures at the point last evaluated, and overwrites the adjoints and the linearization. Without one, the sizes
    /// are rougher.
    /// </summary>
    public static Scaling At(Evaluator evaluator, Linearization? linearization)
    {
        var (inputs, outputs) = linearization is { Sparsity.Parts: Parts.All }
            ? new Equilibration(evaluator, linearization).Run()
            : Estimate(evaluator);
        return new(evaluator.Problem, inputs, outputs);
    }

    /// <summary>The size if it is of any use, and else the fallback.</summary>
    internal static double Or(double size, double fallback) =>
        size is > Tolerance.Tiny and <= Tolerance.Huge ? size : fallback;

    /// <summary>The size of a variable of which the point tells nothing.</summary>
    internal static double SizeOfBounds(double lower, double upper) =>
        Or(upper - lower, Or(Math.Abs(lower), Or(Math.Abs(upper), 1)));

    /// <summary>
    /// With no Jacobian, an entry of a variable is as large as its fellows, and a row as the sum of its terms.
    /// </summary>
    private static (double[] Inputs, double[] Outputs) Estimate(Evaluator evaluator)
    {
        var problem = evaluator.Problem;
        var variables = new double[problem.VariableCount];
        var outputs = new double[Sparsity.FirstRow + problem.Rows.Length];
        foreach (var variable in problem.Variables)
        {
            var values = evaluator.Point.Slice(variable.Slots.Offset, variable.Slots.Count);
            var usual = Or(
                Math.Sqrt(Vectors.Dot(values, values) / values.Length), SizeOfBounds(variable.Lower, variable.Upper));
            for (var k = 0; k < values.Length; k++)
                variables[variable.Slots.Offset + k] = Math.Max(usual, Math.Abs(values[k]));
        }

        var terms = evaluator.MeasureValues();
        for (var i = 0; i < problem.Rows.Length; i++)
        {
            var row = problem.Rows[i];
            outputs[Sparsity.FirstRow + i] = Or(
                Math.Max(row.Slot < variables.Length ? variables[row.Slot] : terms[row.Slot], Math.Abs(row.Limit)), 1);
        }
        evaluator.Pullback(1, []);
        var derivatives = evaluator.MeasureGradient(1, [], innerShare: 1).ToArray();
        var objective = 0.0;
        for (var j = 0; j < derivatives.Length; j++)
            objective = Math.Max(objective, Or(derivatives[j] * variables[j], 0));
        outputs[0] = Or(objective, Or(Math.Abs(evaluator.Objective), 1));
        return (variables, outputs);
    }
}
