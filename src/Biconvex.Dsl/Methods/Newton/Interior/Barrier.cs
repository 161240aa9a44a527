using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>The value of the barrier function at a state, and the sum of its rows' relative residuals.</summary>
internal readonly record struct Merit(double Value, double Infeasibility);

/// <summary>
/// The barrier problem of a lifted problem. Each row is an equation, value + slack − violation = 0, that the violation
/// can always meet, so the problem has an interior whether the model has one or not.
/// </summary>
internal sealed class Barrier(LiftedProblem lifted)
{
    /// <summary>
    /// The barrier pushes a column outwards for ever if nothing else holds it. A pull home of this many μ per size
    /// does.
    /// </summary>
    private const double ProximalWeight = 0.1;

    private readonly Layout _layout = lifted.Layout;
    private readonly Pair[] _pairs = lifted.Arrays.Take<Pair>(Pair.MaxCount(lifted.Layout));
    private readonly double[] _centre = lifted.Arrays.Take<double>(lifted.Layout.ColumnCount);
    private readonly double[] _inverseSizes = lifted.Arrays.Take<double>(lifted.Layout.ColumnCount);
    private readonly double[] _dualResiduals = lifted.Arrays.Take<double>(lifted.Layout.ColumnCount);

    /// <summary>
    /// The objective's size when the proximal term was placed. The proximal term does not grow with it, or it would
    /// pull a diverging point home.
    /// </summary>
    private double _centreLevel;

    public double Mu { get; set; }

    /// <summary>Those of the columns, and then those of the rows.</summary>
    public ReadOnlySpan<Pair> Pairs => _pairs.AsSpan(0, PairCount);

    public int PairCount { get; private set; }

    /// <summary>The duality gap on the central path, in multiples of μ, and at least 1.</summary>
    public int Degree { get; private set; }

    public int FirstRowPair { get; private set; }

    /// <summary>Each row's residual, at the state last evaluated.</summary>
    public double[] Residuals { get; } = lifted.Arrays.Take<double>(lifted.Layout.Rows.Length);

    /// <summary>Lists the pairs, for the present bounds and penalty.</summary>
    public void ListPairs()
    {
        PairCount = 0;
        AddPairs(lifted.Lower, lifted.Upper, _layout.VariableCount);
        FirstRowPair = PairCount;
        AddPairs(lifted.MinMultipliers, lifted.MaxMultipliers, _layout.ScalarCount);
        Degree = 1 + PairCount + lifted.Cones.Sum(cone => cone.Degree);
    }

    /// <summary>Tethers the columns that lack a bound to a point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CentreProximalTerm(double[] point)
    {
        point.CopyTo(_centre, 0);
        _centreLevel = lifted.Sizes.Level;
        for (var column = 0; column < _centre.Length; column++)
            _inverseSizes[column] = double.IsFinite(lifted.Upper[column] - lifted.Lower[column])
                ? 0
                : 1 / lifted.Sizes.Columns[column];
    }

    /// <summary>
    /// The proximal term on a column, Tether × μ × √(1 + (distance / size)²), with its first two derivatives.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Value, double Derivative, double Curvature) Proximal(int column, double value)
    {
        var inverseSize = _inverseSizes[column];
        if (inverseSize == 0)
            return default;
        var weight = ProximalWeight * Mu * double.MinNative(1, _centreLevel / lifted.Sizes.Level);
        var distance = inverseSize * (value - _centre[column]);
        var length = Math.Sqrt(1 + distance * distance);
        return (
            weight * length,
            weight * inverseSize * distance / length,
            weight * inverseSize * inverseSize / (length * length * length));
    }

    /// <summary>Evaluates the model and the <see cref="Residuals"/>. Returns whether the model is defined.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Evaluate(BarrierState state)
    {
        var point = state.Point;
        var gaps = state.Gaps;
        var residuals = Residuals;
        foreach (var (column, sign, limit) in Pairs[..FirstRowPair])
        {
            if (sign * (point[column] - limit) <= 0)
                point[column] = Math.Clamp(
                    sign > 0 ? Math.BitIncrement(limit) : Math.BitDecrement(limit),
                    lifted.Lower[column],
                    lifted.Upper[column]);
        }
        if (!lifted.Evaluate(point))
            return false;
        Vectors.Add(lifted.Values, 1, state.Slacks, residuals);
        for (var k = FirstRowPair; k < PairCount; k++)
            residuals[_pairs[k].Index] += _pairs[k].Sign * gaps[k];

        // An inequality's slack costs nothing, so it takes up the residual wherever it has room.
        for (var k = FirstRowPair; k < PairCount; k++)
        {
            var (row, _, limit) = _pairs[k];
            if (limit == 0 && residuals[row] < gaps[k] / 2)
            {
                gaps[k] = gaps[k] - residuals[row];
                residuals[row] = 0;
            }
        }
        return true;
    }

    /// <summary>The merit of the state last evaluated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Merit Judge(BarrierState state)
    {
        var value = lifted.Objective;
        var infeasibility = 0.0;
        var logarithms = 0.0;
        var product = 1.0;
        for (var column = 0; column < _centre.Length; column++)
            value += Proximal(column, state.Point[column]).Value;
        for (var k = 0; k < PairCount; k++)
        {
            value -= k < FirstRowPair ? 0 : _pairs[k].Sign * _pairs[k].Limit * state.Gaps[k];
            product *= state.Gaps[k];
            if (product is < Tolerance.Tiny or > Tolerance.Huge)
            {
                logarithms = logarithms + Math.Log(product);
                product = 1;
            }
        }
        for (var row = 0; row < Residuals.Length; row++)
        {
            infeasibility += Math.Abs(Residuals[row]) / lifted.Sizes.Rows[row];
            if (lifted.DualRegularisation[row] > 0)
                value += state.Slacks[row] * state.Slacks[row] / (2 * lifted.DualRegularisation[row]);
        }
        foreach (var cone in lifted.Cones)
            logarithms += cone.LogDeterminant(cone.Of(state.Slacks));
        return new(value - Mu * (logarithms + Math.Log(product)), infeasibility);
    }

    /// <summary>
    /// The largest relative error in the conditions of the central path, after the gradients have been balanced.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Error(BarrierState state)
    {
        var error = 0.0;
        var products = 0.0;
        for (var column = 0; column < _dualResiduals.Length; column++)
            _dualResiduals[column] = lifted.LagrangianGradient[column]
                + Proximal(column, state.Point[column]).Derivative;
        for (var k = 0; k < PairCount; k++)
        {
            products = double.MaxNative(products, Math.Abs(state.Gaps[k] * state.Duals[k] - Mu));
            if (k < FirstRowPair)
                _dualResiduals[_pairs[k].Index] -= _pairs[k].Sign * state.Duals[k];
        }
        foreach (var cone in lifted.Cones)
            products = Math.Max(
                products, Math.Abs(Vectors.Dot(cone.Of(state.Slacks), cone.Of(state.Multipliers)) / cone.Degree - Mu));
        for (var column = 0; column < _dualResiduals.Length; column++)
            error = double.MaxNative(error, Math.Abs(_dualResiduals[column]) / lifted.GradientSizes[column]);
        for (var row = 0; row < Residuals.Length; row++)
        {
            var mismatch = lifted.DualRegularisation[row] > 0
                ? state.Slacks[row] + lifted.DualRegularisation[row] * state.Multipliers[row]
                : 0;
            error = double.MaxNative(error, (Math.Abs(Residuals[row]) + Math.Abs(mismatch)) / lifted.Sizes.Rows[row]);
        }
        return Math.Max(error, products / lifted.Sizes.Level);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPairs(double[] lower, double[] upper, int count)
    {
        for (var index = 0; index < count; index++)
        {
            if (double.IsFinite(lower[index]))
                _pairs[PairCount++] = new(index, 1, lower[index]);
            if (double.IsFinite(upper[index]))
                _pairs[PairCount++] = new(index, -1, upper[index]);
        }
    }
}
