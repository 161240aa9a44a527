using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// Carries a point and its multipliers between an <see cref="Iterate"/> and the columns and rows of a lifted problem.
/// </summary>
internal sealed class IterateMap(ModelView model, LiftedProblem lifted)
{
    /// <summary>Relative to its size, an atom's weight below this gives it no subgradients worth having.</summary>
    private const double MinWeight = 1e-13;

    /// <summary>Relative to its size, a variable this near to a plain bound is held by it.</summary>
    private const double Nearness = 1e-6;

    private readonly Layout _layout = lifted.Layout;
    private readonly double[] _domainWeights = new double[model.Problem.DomainConstraints.Length];

    /// <summary>
    /// Takes the iterate's point, moved within the bounds that are enforced. Returns whether the model is defined
    /// there.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool ReadPoint(Iterate iterate, double[] point)
    {
        var variables = model.Evaluator.Point;
        for (var j = 0; j < variables.Length; j++)
            variables[j] = Math.Clamp(iterate.Point[j], model.Treatment.Lower[j], model.Treatment.Upper[j]);
        for (var column = 0; column < point.Length; column++)
            point[column] = column < _layout.VariableCount ? variables[_layout.Inputs[column]] : 0;
        return lifted.Evaluate(point, AtomMode.Raised);
    }

    /// <summary>Takes the iterate's multipliers, at the point last evaluated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReadMultipliers(Iterate iterate, double[] multipliers)
    {
        for (var row = 0; row < _layout.FirstAtomRow; row++)
        {
            var (output, factor, _, _) = _layout.Rows[row];
            var given = row < _layout.PenalisedCount
                ? factor * iterate.Multipliers[output - Sparsity.FirstRow]
                : iterate.DomainMultipliers[output - model.Sparsity.FirstDomainConstraint];
            multipliers[row] =
                Math.Clamp(LiftedProblem.Finite(given), lifted.MinMultipliers[row], lifted.MaxMultipliers[row]);
        }
        if (_layout.AtomCalls.Length == 0)
            return;
        Pullback(iterate);
        foreach (var epigraph in _layout.Epigraphs)
        {
            var weight = Math.Max(LiftedProblem.Finite(model.Evaluator.AtomWeight(epigraph.Index)), 0);
            var (atom, range, _, _) = model.Problem.AtomCalls[epigraph.Index];
            if (atom is not ParametricAtom parametric)
            {
                ReadSubgradient(epigraph.Parts[0], weight, iterate.Subgradients, multipliers);
                continue;
            }
            var shares = parametric.Shares(epigraph.Shape, iterate.Subgradients[range.Start..range.End]);
            var rows = epigraph.Parts.SelectMany(part => Enumerable.Range(part.Rows.Start, part.Rows.Count));
            foreach (var (row, share) in rows.Zip(shares))
                multipliers[row] = weight * share;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(double[] point, double[] multipliers, Iterate iterate)
    {
        lifted.Evaluate(point, AtomMode.Exact);
        model.Evaluator.Point.CopyTo(iterate.Point);
        model.Evaluator.Subgradients[..iterate.Subgradients.Length].CopyTo(iterate.Subgradients);
        var weights = lifted.WeighOutputs(multipliers);
        var roles = model.Treatment.Roles;
        for (var i = 0; i < roles.Length; i++)
        {
            var output = Sparsity.FirstRow + i;
            iterate.Multipliers[i] = roles[i] < RowRole.Penalised ? 0
                : _layout.IsLive(output) ? weights[output]
                : ConstantRowMultiplier(i);
        }
        for (var g = 0; g < _domainWeights.Length; g++)
            iterate.DomainMultipliers[g] = -weights[model.Sparsity.FirstDomainConstraint + g];
        foreach (var epigraph in _layout.Epigraphs)
            WriteSubgradients(epigraph, multipliers, weights, iterate.Subgradients);
        if (roles.AsSpan().Contains(RowRole.Bound))
            WriteBoundMultipliers(iterate);
    }

    private void Pullback(Iterate iterate)
    {
        iterate.Subgradients.CopyTo(model.Evaluator.Subgradients);
        for (var g = 0; g < _domainWeights.Length; g++)
            _domainWeights[g] = -iterate.DomainMultipliers[g];
        model.Evaluator.Pullback(model.Subproblem.ObjectiveWeight, iterate.Multipliers, domainWeights: _domainWeights);
    }

    /// <summary>Shares an atom's weight among its rows so that they add up to its subgradients.</summary>
    private void ReadSubgradient(LiftedAtom call, double weight, double[] subgradients, double[] multipliers)
    {
        var left = 1.0;
        var isConic = call.Rows.Start >= _layout.ScalarCount;
        for (var row = call.Rows.Start; row < call.Rows.End; row++)
        {
            var (output, factor, _, mirror) = _layout.Rows[row];
            var subgradient = factor * (SubgradientAt(output) + SubgradientAt(mirror));
            var share = isConic ? subgradient : Math.Max(subgradient, 0);
            multipliers[row] = weight * share;
            left = left - share;
        }

        // What is left goes to the row that holds no argument, or else to all, whose forms then cancel.
        var rows = _layout.Rows.AsSpan(call.Rows.Start, call.Rows.Count);
        var zero = rows.IndexOf(new LiftedRow(-1, 0, call.Column));
        if (zero >= 0)
            multipliers[call.Rows.Start + zero] = weight * (isConic ? 1 : Math.Max(left, 0));
        for (var row = call.Rows.Start; row < call.Rows.End && zero < 0 && !isConic; row++)
            multipliers[row] += weight * Math.Max(left, 0) / call.Rows.Count;

        double SubgradientAt(int output) => output < 0 ? 0 : subgradients[output - model.Sparsity.FirstArgument];
    }

    private void WriteSubgradients(
        LiftedEpigraph call, double[] multipliers, double[] outputWeights, double[] subgradients)
    {
        var weight = 0.0;
        foreach (var part in call.Parts)
        {
            for (var row = part.Rows.Start; row < part.Rows.End; row++)
                weight += _layout.Rows[row].Epigraph < 0 ? 0 : multipliers[row];
        }
        if (weight * lifted.Sizes.Columns[call.Column] <= MinWeight * lifted.Sizes.Level)
            return;
        var arguments = model.Problem.AtomCalls[call.Index].Arguments;
        for (var argument = arguments.Start; argument < arguments.End; argument++)
            subgradients[argument] = outputWeights[model.Sparsity.FirstArgument + argument] / weight;
    }

    /// <summary>The subgradient of the penalty on a row that no column can change.</summary>
    private double ConstantRowMultiplier(int index)
    {
        var value = model.Evaluator.Row(index);
        var penalty = model.Subproblem.Penalty;
        var sign = model.Problem.Rows[index].Kind == RowKind.Equality && value < 0 ? -1 : 1;
        var violation = Math.Max(sign * value - (model.Subproblem.Shifts?[index] ?? 0), 0);
        return sign * penalty.Of(index) * (penalty.IsSquared ? 2 * violation : violation > 0 ? 1 : 0);
    }

    /// <summary>
    /// Gives the derivative on a variable to the first enforced row that holds it against that derivative.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteBoundMultipliers(Iterate iterate)
    {
        Pullback(iterate);
        var subproblem = model.Subproblem;
        var rows = model.Problem.Rows;
        var gradient = model.Evaluator.Gradient;
        for (var j = 0; j < gradient.Length && subproblem.Proximal is { } proximal; j++)
            gradient[j] += proximal[j] * (iterate.Point[j] - subproblem.Centre![j]);
        for (var i = 0; i < rows.Length; i++)
        {
            if (model.Treatment.Roles[i] != RowRole.Bound)
                continue;
            var j = rows[i].Slot;
            var (lower, upper) = Treatment.Range(rows[i], subproblem.Shifts?[i] ?? 0);
            var gap = gradient[j] > 0 ? iterate.Point[j] - lower : upper - iterate.Point[j];
            if (gradient[j] != 0
                && gap <= (_layout.ColumnOf[j] < 0 ? 0 : Nearness * lifted.Sizes.Columns[_layout.ColumnOf[j]]))
            {
                iterate.Multipliers[i] = -LiftedProblem.Finite(gradient[j]) * rows[i].Sign;
                gradient[j] = 0;
            }
        }
    }
}
