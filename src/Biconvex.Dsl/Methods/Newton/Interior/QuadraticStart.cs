using System.Runtime.CompilerServices;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// The start of <see cref="PredictorCorrector"/>, after Mehrotra (1992): the nearest point that meets the rows, moved
/// well inside its bounds, with every product of a gap and its dual equal. It also sets the sizes of rows and columns.
/// </summary>
internal sealed class QuadraticStart(LiftedProblem lifted, Barrier barrier, KktSystem system)
{
    /// <summary>The relative regularisation of an equality, which is all but exact.</summary>
    private const double EqualityRegularisation = 1e-6;

    /// <summary>A start needs few digits: this is both its relative residual and its first shift.</summary>
    private const double Accuracy = 1e-4;

    private const int ScalingPasses = 8;

    private readonly Layout _layout = lifted.Layout;
    private readonly Sizes _sizes = lifted.Sizes;
    private readonly double[] _logSums = new double[lifted.Layout.ColumnCount];
    private readonly int[] _rowCounts = new int[lifted.Layout.ColumnCount];

    /// <summary>
    /// The lifted problem's sizes have been measured at the point. Fails on numbers that are not finite.
    /// </summary>
    public bool TryFill(double[] point, BarrierState state)
    {
        point.CopyTo(state.Point, 0);
        Array.Clear(state.Multipliers);
        Array.Clear(state.Slacks);
        barrier.ListPairs();
        system.Reset();
        if (!lifted.Evaluate(state.Point) || !lifted.Differentiate())
            return false;
        Equilibrate();
        if (!TryMeetRows(state))
            return false;
        FitSizes(state.Point);
        MoveInside(state.Point);
        if (!lifted.Evaluate(state.Point) || !lifted.Differentiate())
            return false;
        Centre(state);
        barrier.CentreProximalTerm(state.Point);
        return true;
    }

    /// <summary>
    /// Makes the geometric mean of the entries of each row and each column 1, which no choice of units changes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Equilibrate()
    {
        var entries = _layout.Entries;
        var logs = Array.ConvertAll(lifted.Jacobian, entry => Math.Log(Math.Abs(entry)));
        var columns = Array.ConvertAll(_sizes.Columns, Math.Log);
        for (var pass = 0; pass < ScalingPasses; pass++)
        {
            Array.Clear(_logSums);
            Array.Clear(_rowCounts);
            for (var row = 0; row < _layout.ScalarCount; row++)
            {
                var sum = 0.0;
                var count = 0;
                for (var k = _layout.Starts[row]; k < _layout.Starts[row + 1]; k++)
                {
                    sum += double.IsFinite(logs[k]) ? logs[k] + columns[entries[k].Column] : 0;
                    count += double.IsFinite(logs[k]) ? 1 : 0;
                }
                _sizes.Rows[row] = count > 0 ? Math.Exp(sum / count) : _sizes.Rows[row];
                for (var k = _layout.Starts[row]; k < _layout.Starts[row + 1]; k++)
                {
                    _logSums[entries[k].Column] += double.IsFinite(logs[k]) ? sum / count - logs[k] : 0;
                    _rowCounts[entries[k].Column] += double.IsFinite(logs[k]) ? 1 : 0;
                }
            }
            for (var column = 0; column < columns.Length; column++)
                columns[column] = _rowCounts[column] > 0 ? _logSums[column] / _rowCounts[column] : columns[column];
        }
        for (var column = 0; column < columns.Length; column++)
            _sizes.Columns[column] = Math.Exp(columns[column]);
    }

    /// <summary>
    /// Moves to the least point, in the scaled norm, that meets the equalities and nearly the other rows.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryMeetRows(BarrierState state)
    {
        var point = state.Point;
        for (var column = 0; column < point.Length; column++)
        {
            if (_rowCounts[column] > 0)
                point[column] = Math.Clamp(0, lifted.Lower[column], lifted.Upper[column]);
        }
        lifted.Evaluate(point);
        system.Load(state.Multipliers, withHessian: false);
        for (var column = 0; column < point.Length; column++)
        {
            system.Diagonal[column] = system.Units[column];
            system.Right[column] = 0;
        }
        for (var row = 0; row < _layout.ScalarCount; row++)
        {
            var node = point.Length + row;
            var isEquality = lifted.MinMultipliers[row] < 0;
            system.Diagonal[node] = -system.Units[node] * (isEquality ? EqualityRegularisation : 1);
            system.Right[node] = isEquality ? -lifted.Values[row] : -Math.Max(lifted.Values[row], 0);
        }
        if (!system.TryFactor(firstShift: Accuracy))
            return false;
        system.Solve(Accuracy);
        for (var column = 0; column < point.Length; column++)
            point[column] += system.Solution[column];
        return lifted.Evaluate(point);
    }

    /// <summary>
    /// Scales all sizes alike, to those of the point, or where it is zero, of the room that the rows leave.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FitSizes(double[] point)
    {
        var squares = 0.0;
        var count = 0;
        List<double> rooms = [];
        for (var column = 0; column < point.Length; column++)
        {
            if (_rowCounts[column] == 0)
                continue;
            squares += Math.Pow(point[column] / _sizes.Columns[column], 2);
            count++;
            if (lifted.Upper[column] - lifted.Lower[column] is < Unlimited and var width)
                rooms.Add(width / _sizes.Columns[column]);
        }
        for (var row = 0; row < _layout.ScalarCount; row++)
        {
            if (lifted.MinMultipliers[row] == 0 && lifted.Values[row] is < 0 and > -Unlimited)
                rooms.Add(-lifted.Values[row] / _sizes.Rows[row]);
        }
        rooms.Sort();
        var factor =
            Scaling.Or(Math.Max(Margin * Math.Sqrt(squares / count), rooms.Count > 0 ? rooms[rooms.Count / 2] : 0), 1);
        for (var column = 0; column < point.Length; column++)
            _sizes.Columns[column] *= _rowCounts[column] > 0 ? factor : 1;
        for (var row = 0; row < _layout.ScalarCount; row++)
            _sizes.Rows[row] *= factor;
    }

    /// <summary>A start that is too far out costs a step or two, and one too near can jam.</summary>
    private const double Margin = 3;

    /// <summary>A limit this far away stands for none.</summary>
    private const double Unlimited = 1e15;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveInside(double[] point)
    {
        for (var column = 0; column < point.Length; column++)
        {
            var lower = lifted.Lower[column];
            var upper = lifted.Upper[column];
            _sizes.Columns[column] = Math.Min(_sizes.Columns[column], upper / 2 - lower / 2);
            var margin = _sizes.Columns[column];
            point[column] = Math.Clamp(point[column], lower + margin, Math.Max(upper - margin, lower + margin));
        }
    }

    /// <summary>μ starts so high that each dual outweighs the costs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Centre(BarrierState state)
    {
        var largest = 0.0;
        for (var column = 0; column < state.Point.Length; column++)
            largest = Math.Max(largest, Math.Abs(lifted.Gradient[column]) * _sizes.Columns[column]);
        var mu = barrier.Mu = Scaling.Or(largest, 1);
        _sizes.SetLevel(mu);
        var pairs = barrier.Pairs;
        for (var k = 0; k < pairs.Length; k++)
        {
            var (index, sign, limit) = pairs[k];
            var isBound = k < barrier.FirstRowPair;
            state.Gaps[k] = isBound
                ? Math.Max(sign * (state.Point[index] - limit), _sizes.Columns[index])
                : Math.Max(Math.Abs(lifted.Values[index]), _sizes.Rows[index]);
            state.Duals[k] = mu / state.Gaps[k];
            if (!isBound)
                state.Multipliers[index] = state.Duals[k];
        }
    }
}
