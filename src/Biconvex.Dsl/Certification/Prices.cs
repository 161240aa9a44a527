using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.Certification;

/// <summary>
/// The multipliers of a point as a user sees them: those of the domain's rows too, and the dual matrices.
/// </summary>
internal sealed class Prices
{
    private readonly double[] _rows;
    private readonly Dictionary<int, double[]> _dualMatrices = [];

    /// <summary>
    /// Takes the multipliers of an iterate that has passed the check, in one block or in all for null.
    /// </summary>
    /// <param name="evaluator">It holds the iterate's point.</param>
    /// <param name="iterate">The point and its multipliers.</param>
    /// <param name="block">The block whose bounds may have multipliers.</param>
    /// <param name="tolerance">How near its limit a domain row must be to have one.</param>
    public Prices(Evaluator evaluator, Iterate iterate, int? block, double tolerance)
    {
        var problem = evaluator.Problem;

        // The check lets a row with room keep a multiplier too small to matter.
        double[]? sizes = null;
        bool HasRoom(int row) => problem.Rows[row].Kind != RowKind.Equality
            && -evaluator.Row(row) > tolerance
            && -evaluator.Row(row)
                > tolerance * (sizes ??= [.. evaluator.MeasureValues(Parts.Constraints)])[problem.Rows[row].Slot];
        _rows = [.. iterate.Multipliers.Select((multiplier, row) => multiplier == 0 || HasRoom(row) ? 0 : multiplier)];
        if (Array.Exists(problem.Rows, row => row.IsDomain))
            PriceDomain(evaluator, iterate, block, tolerance);

        if (problem.AsWritten.RootScale is not null)
            evaluator.EvaluateAt(iterate.Point);
        var slope = problem.AsWritten.Slope(evaluator.Objective);
        _rows = Array.ConvertAll(_rows, price => slope * price);

        Dictionary<int, Extent> eigenvalues = [];
        foreach (var call in problem.AtomCalls)
        {
            if (call.Atom is MaxEigenvalueAtom)
                eigenvalues[call.Result] = call.Arguments;
        }
        for (var row = 0; row < _rows.Length && eigenvalues.Count > 0; row++)
        {
            if (eigenvalues.TryGetValue(problem.Rows[row].Slot, out var arguments))
                _dualMatrices[row] = iterate.Subgradients[arguments.Start..arguments.End];
        }
    }

    private Prices() => _rows = [];

    /// <summary>For a model without rows.</summary>
    public static Prices None { get; } = new();

    public IReadOnlyList<double> Rows => _rows;

    public IReadOnlyList<double> Of(ConstraintInfo constraint) =>
        _rows[constraint.Rows.Start..constraint.Rows.End].AsReadOnly();

    /// <summary>The dual matrix of one of a constraint's rows, or for null of its only semidefinite row.</summary>
    public Matrix<double> DualMatrix(ConstraintInfo constraint, int? row)
    {
        var rows = Enumerable.Range(0, constraint.Rows.Count)
            .Where(index => _dualMatrices.ContainsKey(constraint.Rows.Start + index))
            .ToList();
        if (rows.Count == 0)
            throw new ArgumentException(
                $"{constraint.Name} has no dual matrix, because it has no IsPsd row. Ask for its Multipliers.",
                nameof(constraint));
        if (row is { } given ? !rows.Contains(given) : rows.Count > 1)
            throw new ArgumentOutOfRangeException(
                nameof(row), row, $"Choose one of the IsPsd rows of {constraint.Name}: {string.Join(", ", rows)}.");

        var at = constraint.Rows.Start + (row ?? rows[0]);
        var subgradients = _dualMatrices[at];
        var order = (int)Math.Round(Math.Sqrt(subgradients.Length));
        return Matrix<double>.Build.Dense(
            order, order, (i, j) => _rows[at] * (subgradients[i * order + j] + subgradients[j * order + i]) / 2);
    }

    /// <summary>A domain row is a bound, and takes the part of the Lagrangian's gradient that presses on it.</summary>
    private void PriceDomain(Evaluator evaluator, Iterate iterate, int? block, double tolerance)
    {
        var problem = evaluator.Problem;
        var variables = evaluator.Problem.Block(block);
        iterate.Subgradients.CopyTo(evaluator.Subgradients);
        evaluator.Pullback(
            1,
            iterate.Multipliers,
            Blocks.Of(block),
            domainWeights: Array.ConvertAll(iterate.DomainMultipliers, multiplier => -multiplier));
        var gradient = evaluator.Gradient;
        foreach (var (index, row) in problem.Rows.Index())
        {
            if (!row.IsDomain
                || row.Slot < variables.Start
                || row.Slot >= variables.End
                || evaluator.Row(index) < -tolerance)
                continue;
            var pressure = -row.Sign * gradient[row.Slot];
            if (pressure > 0 || (pressure < 0 && row.Kind == RowKind.Equality))
            {
                _rows[index] = pressure;
                gradient[row.Slot] = 0;
            }
        }
    }
}
