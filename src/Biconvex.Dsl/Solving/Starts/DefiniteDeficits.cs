using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Solving;

/// <summary>
/// What the matrices that must be positive definite lack. All their low eigenvalues are raised at once, so a matrix
/// that is a variable takes one step.
/// </summary>
internal static class DefiniteDeficits
{
    /// <summary>
    /// Adds to the evaluator's gradient the direction in which the deficits fall. Returns the sum of their squares.
    /// </summary>
    /// <param name="evaluator">It has pulled back at the point.</param>
    /// <param name="margin">The eigenvalue to aim for, once the terms on the diagonal are scaled to size 1.</param>
    public static double AddGradient(Evaluator evaluator, double margin)
    {
        var problem = evaluator.Problem;
        var adjoints = evaluator.Workspace.Adjoints;
        if (problem.Binder.DefiniteMatrices.Count == 0)
            return 0;
        var sizes = evaluator.MeasureValues().ToArray();
        adjoints.AsSpan(problem.VariableCount).Clear();
        var squares = problem.Binder.DefiniteMatrices.Sum(matrix => Seed(evaluator.Workspace, matrix, sizes, margin));
        evaluator.Partials.Pullback(problem.Model, constraints: true, Blocks.All);
        evaluator.Partials.Pullback(problem.Model, constraints: false, Blocks.All);
        return squares;
    }

    private static double Seed(Workspace workspace, View matrix, double[] sizes, double margin)
    {
        var slots = Workspace.SlotsOf(matrix, default);
        var entries = workspace.ValuesOf(slots);
        if (Cholesky.Of(entries) is not null)
            return 0;
        double Root(int i) =>
            sizes[matrix[i, i]] is > 0 and < double.PositiveInfinity and var size ? Math.Sqrt(size) : 1;
        double Unit(int k) => Root(k % matrix.Rows) * Root(k / matrix.Rows);
        for (var k = 0; k < entries.Length; k++)
            entries[k] /= Unit(k);
        var eigen = SymmetricEigen.For(entries);
        eigen.Decompose(entries);
        foreach (ref var value in eigen.Values.AsSpan())
            value = Math.Max(margin - value, 0);
        eigen.Compose(entries);
        for (var k = 0; k < entries.Length; k++)
            workspace.Adjoints[slots[k]] += entries[k] / Unit(k);
        return Vectors.Dot(entries, entries);
    }
}
