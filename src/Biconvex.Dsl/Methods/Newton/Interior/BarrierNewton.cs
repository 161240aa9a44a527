using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>Primal-dual Newton directions for a barrier problem.</summary>
internal sealed class BarrierNewton(LiftedProblem lifted, Barrier barrier, KktSystem system)
{
    /// <summary>The relative residual to which a direction is refined.</summary>
    private const double Accuracy = 1e-6;

    /// <summary>The first shift of an indefinite Hessian: δ_w⁰ of Wächter and Biegler (2006).</summary>
    private const double FirstShift = 1e-4;

    /// <summary>A step goes at most this share of the way to a cone's boundary.</summary>
    private const double MaxFractionInCone = 0.98;

    private const int InverseIterations = 8;

    private readonly Layout _layout = lifted.Layout;
    private readonly double[] _rows = lifted.Arrays.Take<double>(lifted.Layout.Rows.Length);

    /// <summary>Factorises the system at a state, which must be the one last differentiated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFactor(BarrierState state)
    {
        foreach (var cone in lifted.Cones)
            cone.Scale(cone.Of(state.Slacks), cone.Of(state.Multipliers));
        system.Load(state.Multipliers);
        var diagonal = system.Diagonal;
        var pairs = barrier.Pairs;
        for (var column = 0; column < _layout.ColumnCount; column++)
            diagonal[column] += barrier.Proximal(column, state.Point[column]).Curvature;
        for (var k = 0; k < barrier.FirstRowPair; k++)
            diagonal[pairs[k].Index] += state.Duals[k] / state.Gaps[k];
        for (var k = barrier.FirstRowPair; k < pairs.Length; k++)
            diagonal[_layout.ColumnCount + pairs[k].Index] -= state.Gaps[k] / state.Duals[k];
        return system.TryFactor(FirstShift);
    }

    /// <summary>Finds the direction that would remove these residuals of the rows.</summary>
    /// <param name="state">The one that was factorised.</param>
    /// <param name="residuals">One for each row.</param>
    /// <param name="direction">Receives the result.</param>
    /// <param name="targets">What the product of each pair is to become; null for μ.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(BarrierState state, double[] residuals, BarrierState direction, double[]? targets = null)
    {
        var right = system.Right;
        var columns = _layout.ColumnCount;
        var mu = barrier.Mu;
        var pairs = barrier.Pairs;
        for (var column = 0; column < columns; column++)
            right[column] = -lifted.LagrangianGradient[column]
                - barrier.Proximal(column, state.Point[column]).Derivative;
        for (var row = 0; row < _layout.ScalarCount; row++)
            right[columns + row] = state.Slacks[row] + lifted.DualRegularisation[row] * state.Multipliers[row]
                - residuals[row];
        for (var k = 0; k < barrier.FirstRowPair; k++)
            right[pairs[k].Index] += pairs[k].Sign * (targets?[k] ?? mu) / state.Gaps[k];
        for (var k = barrier.FirstRowPair; k < pairs.Length; k++)
            right[columns + pairs[k].Index] += pairs[k].Sign * (state.Gaps[k] - (targets?[k] ?? mu) / state.Duals[k]);
        foreach (var cone in lifted.Cones)
        {
            cone.Invert(cone.Of(state.Multipliers), cone.Of(_rows));
            for (var row = cone.Place.Rows.Start; row < cone.Place.Rows.End; row++)
                _rows[row] = state.Slacks[row] - residuals[row] - mu * _rows[row];
            cone.ToNodes(cone.Of(_rows), cone.NodesOf(right));
        }
        system.Solve(Accuracy);
        Expand(state, direction, residuals, targets);
    }

    /// <summary>
    /// Looks for a direction along the rows in which the barrier function curves down, by inverse iteration on the
    /// shifted system. Returns the curvature, which is negative if there is one. Its largest move is one size of a
    /// column.
    /// </summary>
    public double FindDownwardCurve(BarrierState state, BarrierState direction)
    {
        var columns = _layout.ColumnCount;
        var solution = system.Solution;
        var right = system.Right;
        var sizes = lifted.Sizes;
        Array.Clear(right);
        for (var column = 0; column < columns; column++)
            solution[column] = Vectors.Arbitrary(column) * sizes.Columns[column];
        for (var pass = 0; pass < InverseIterations; pass++)
        {
            var largest = LargestMove();
            for (var column = 0; column < columns; column++)
                right[column] = system.Units[column] * solution[column] / largest;
            system.Solve(Accuracy);
        }
        var curvature = 0.0;
        var scale = 1 / LargestMove();
        for (var column = 0; column < columns; column++)
            curvature += solution[column] * (right[column] - system.Shift * system.Units[column] * solution[column]);
        foreach (ref var value in solution.AsSpan())
            value *= scale;
        Expand(state, direction, residuals: null);
        return curvature * scale * scale;
    }

    /// <summary>
    /// The longest steps, up to 1, that keep this share of the way to the boundary, in the primal and in the dual
    /// unknowns.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Primal, double Dual) Limits(BarrierState state, BarrierState direction, double share)
    {
        var primal = share;
        var dual = share;
        for (var k = 0; k < barrier.PairCount; k++)
        {
            if (-direction.Gaps[k] > primal * state.Gaps[k])
                primal = -direction.Gaps[k] / state.Gaps[k];
            if (-direction.Duals[k] > dual * state.Duals[k])
                dual = -direction.Duals[k] / state.Duals[k];
        }
        foreach (var cone in lifted.Cones)
        {
            // A cone's boundary is curved, so a step that comes very near it leaves no room to slide along it.
            var caution = share / Math.Min(share, MaxFractionInCone);
            primal = Math.Max(primal, caution * cone.InverseMaxStep(cone.Of(state.Slacks), cone.Of(direction.Slacks)));
            dual = Math.Max(
                dual, caution * cone.InverseMaxStep(cone.Of(state.Multipliers), cone.Of(direction.Multipliers)));
        }
        return (share / primal, share / dual);
    }

    /// <summary>The derivative of the barrier function along a direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Derivative(BarrierState state, BarrierState direction)
    {
        var derivative = 0.0;
        var pairs = barrier.Pairs;
        for (var column = 0; column < _layout.ColumnCount; column++)
            derivative += (lifted.Gradient[column] + barrier.Proximal(column, state.Point[column]).Derivative)
                * direction.Point[column];
        for (var k = 0; k < pairs.Length; k++)
            derivative -= (barrier.Mu / state.Gaps[k] + (k < barrier.FirstRowPair ? 0 : pairs[k].Sign * pairs[k].Limit))
                * direction.Gaps[k];
        for (var row = 0; row < _layout.PenalisedCount; row++)
            derivative += lifted.DualRegularisation[row] > 0
                ? state.Slacks[row] * direction.Slacks[row] / lifted.DualRegularisation[row]
                : 0;
        foreach (var cone in lifted.Cones)
        {
            cone.Invert(cone.Of(state.Slacks), cone.Of(_rows));
            derivative -= barrier.Mu * Vectors.Dot(cone.Of(_rows), cone.Of(direction.Slacks));
        }
        return derivative;
    }

    private double LargestMove()
    {
        var largest = 0.0;
        for (var column = 0; column < _layout.ColumnCount; column++)
            largest = Math.Max(largest, Math.Abs(system.Solution[column]) / lifted.Sizes.Columns[column]);
        return largest;
    }

    /// <summary>
    /// Recovers the unknowns that the system eliminated. With no residuals, the direction is a tangent that corrects
    /// nothing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Expand(BarrierState state, BarrierState direction, double[]? residuals, double[]? targets = null)
    {
        var solution = system.Solution;
        var columns = _layout.ColumnCount;
        var correction = residuals is null ? 0 : 1;
        var pairs = barrier.Pairs;
        solution.AsSpan(0, columns).CopyTo(direction.Point);
        solution.AsSpan(columns, _layout.ScalarCount).CopyTo(direction.Multipliers);
        for (var k = 0; k < pairs.Length; k++)
        {
            var gap = state.Gaps[k];
            var dual = state.Duals[k];
            var lack = correction * ((targets?[k] ?? barrier.Mu) - gap * dual);
            if (k < barrier.FirstRowPair)
            {
                var move = direction.Gaps[k] = pairs[k].Sign * solution[pairs[k].Index];
                direction.Duals[k] = (lack - dual * move) / gap;
            }
            else
            {
                var move = direction.Duals[k] = pairs[k].Sign * solution[columns + pairs[k].Index];
                direction.Gaps[k] = (lack - gap * move) / dual;
            }
        }
        for (var row = 0; row < _layout.PenalisedCount; row++)
        {
            var regularisation = lifted.DualRegularisation[row];
            direction.Slacks[row] = -regularisation * direction.Multipliers[row]
                - correction * (state.Slacks[row] + regularisation * state.Multipliers[row]);
        }
        foreach (var cone in lifted.Cones)
            cone.ToRows(cone.NodesOf(solution), cone.Of(direction.Multipliers));
        for (var row = _layout.ScalarCount; row < _rows.Length; row++)
            direction.Slacks[row] = -(residuals?[row] ?? 0) - lifted.Derivative(row, direction.Point);
    }
}
