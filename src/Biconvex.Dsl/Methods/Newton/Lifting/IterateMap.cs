using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>Carries a point and its multipliers between an <see cref="Iterate"/> and the columns and rows of a lifted problem.</summary>
internal sealed class IterateMap(ModelView model, LiftedProblem lifted)
{
    /// <summary>Relative to its size, a kink's weight below this gives it no slopes worth having.</summary>
    private const double LeastWeight = 1e-13;

    /// <summary>Relative to its size, a variable this near to a plain bound is held by it.</summary>
    private const double Nearness = 1e-6;

    private readonly Layout _layout = lifted.Layout;
    private readonly double[] _guardWeights = new double[model.Problem.Guards.Length];

    /// <summary>Takes the iterate's point, moved within the bounds that are enforced. Returns whether the model is defined there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool ReadPoint(Iterate iterate, double[] point)
    {
        var variables = model.Evaluator.Point;
        for (var j = 0; j < variables.Length; j++)
            variables[j] = Math.Clamp(iterate.Point[j], model.Treatment.Lower[j], model.Treatment.Upper[j]);
        for (var column = 0; column < point.Length; column++)
            point[column] = column < _layout.VariableCount ? variables[_layout.Inputs[column]] : 0;
        return lifted.Evaluate(point, KinkMode.Raised);
    }

    /// <summary>Takes the iterate's multipliers, at the point last evaluated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReadMultipliers(Iterate iterate, double[] multipliers)
    {
        for (var row = 0; row < _layout.FirstKinkRow; row++)
        {
            var (output, factor, _, _) = _layout.Rows[row];
            var given = row < _layout.PenalisedCount ? factor * iterate.Multipliers[output - Sparsity.FirstRow] : iterate.GuardMultipliers[output - model.Sparsity.FirstGuard];
            multipliers[row] = Math.Clamp(LiftedProblem.Finite(given), lifted.Least[row], lifted.Most[row]);
        }
        if (_layout.Kinks.Length == 0)
            return;
        Pullback(iterate);
        foreach (var kink in _layout.Kinks)
            ReadSlopes(kink, iterate.Slopes, multipliers);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(double[] point, double[] multipliers, Iterate iterate)
    {
        lifted.Evaluate(point, KinkMode.Exact);
        model.Evaluator.Point.CopyTo(iterate.Point);
        model.Evaluator.Slopes[..iterate.Slopes.Length].CopyTo(iterate.Slopes);
        var (weights, roles) = (lifted.WeighOutputs(multipliers), model.Treatment.Roles);
        for (var i = 0; i < roles.Length; i++)
        {
            var output = Sparsity.FirstRow + i;
            iterate.Multipliers[i] = roles[i] < RowRole.Penalised ? 0 : _layout.IsLive(output) ? weights[output] : ConstantRowMultiplier(i);
        }
        for (var g = 0; g < _guardWeights.Length; g++)
            iterate.GuardMultipliers[g] = -weights[model.Sparsity.FirstGuard + g];
        foreach (var kink in _layout.Kinks)
            WriteSlopes(kink, multipliers, weights, iterate.Slopes);
        if (roles.AsSpan().Contains(RowRole.Bound))
            WriteBoundMultipliers(iterate);
    }

    private void Pullback(Iterate iterate)
    {
        iterate.Slopes.CopyTo(model.Evaluator.Slopes);
        for (var g = 0; g < _guardWeights.Length; g++)
            _guardWeights[g] = -iterate.GuardMultipliers[g];
        model.Evaluator.Pullback(model.Subproblem.ObjectiveWeight, iterate.Multipliers, guardWeights: _guardWeights);
    }

    /// <summary>Shares a kink's weight among its rows so that they add up to its slopes.</summary>
    private void ReadSlopes(LiftedKink kink, double[] slopes, double[] multipliers)
    {
        var (weight, left) = (Math.Max(LiftedProblem.Finite(model.Evaluator.KinkWeight(kink.Index)), 0), 1.0);
        var isConic = kink.Rows.Start >= _layout.ScalarCount;
        for (var row = kink.Rows.Start; row < kink.Rows.End; row++)
        {
            var (output, factor, _, mirror) = _layout.Rows[row];
            var slope = factor * (Slope(output) + Slope(mirror));
            var share = isConic ? slope : Math.Max(slope, 0);
            (multipliers[row], left) = (weight * share, left - share);
        }
        if (kink.Kind is KinkKind.Norm2 or KinkKind.Pos)
            multipliers[kink.Rows.Start] = weight * (isConic ? 1 : Math.Max(left, 0));
        for (var row = kink.Rows.Start; row < kink.Rows.End && kink.Kind is KinkKind.Abs or KinkKind.MaxAbs; row++)
            multipliers[row] += weight * Math.Max(left, 0) / kink.Rows.Count;

        double Slope(int output) => output < 0 ? 0 : slopes[output - model.Sparsity.FirstArgument];
    }

    private void WriteSlopes(LiftedKink kink, double[] multipliers, double[] outputWeights, double[] slopes)
    {
        var weight = 0.0;
        for (var row = kink.Rows.Start; row < kink.Rows.End; row++)
            weight += _layout.Rows[row].Epigraph < 0 ? 0 : multipliers[row];
        if (weight * lifted.Sizes.Columns[kink.Column] <= LeastWeight * lifted.Sizes.Level)
            return;
        var arguments = model.Problem.Kinks[kink.Index].Arguments;
        for (var argument = arguments.Start; argument < arguments.End; argument++)
            slopes[argument] = outputWeights[model.Sparsity.FirstArgument + argument] / weight;
    }

    /// <summary>The slope of the penalty on a row that no column can change.</summary>
    private double ConstantRowMultiplier(int index)
    {
        var (value, penalty) = (model.Evaluator.Row(index), model.Subproblem.Penalty);
        var sign = model.Problem.Rows[index].Kind == RowKind.Equality && value < 0 ? -1 : 1;
        var violation = Math.Max(sign * value - (model.Subproblem.Shifts?[index] ?? 0), 0);
        return sign * penalty.Of(index) * (penalty.IsSquared ? 2 * violation : violation > 0 ? 1 : 0);
    }

    /// <summary>Gives the force on a variable to the first enforced row that holds it against that force.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteBoundMultipliers(Iterate iterate)
    {
        Pullback(iterate);
        var (subproblem, rows) = (model.Subproblem, model.Problem.Rows);
        var forces = model.Evaluator.Gradient;
        for (var j = 0; j < forces.Length && subproblem.Proximal is { } proximal; j++)
            forces[j] += proximal[j] * (iterate.Point[j] - subproblem.Centre![j]);
        for (var i = 0; i < rows.Length; i++)
        {
            if (model.Treatment.Roles[i] != RowRole.Bound)
                continue;
            var (j, (lower, upper)) = (rows[i].Slot, Treatment.Range(rows[i], subproblem.Shifts?[i] ?? 0));
            var gap = forces[j] > 0 ? iterate.Point[j] - lower : upper - iterate.Point[j];
            if (forces[j] != 0 && gap <= (_layout.ColumnOf[j] < 0 ? 0 : Nearness * lifted.Sizes.Columns[_layout.ColumnOf[j]]))
                (iterate.Multipliers[i], forces[j]) = (-LiftedProblem.Finite(forces[j]) * rows[i].Sign, 0);
        }
    }
}
