using System.Numerics;
using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Global.Simplex;

// One pivot: Devex pricing, and Harris's ratio test with long steps. See Koberstein's thesis (2005).
internal sealed partial class DualSimplex
{
    /// <summary>A smaller entry of a decomposition is never a pivot.</summary>
    private const double MinPivot = 1e-9;

    /// <summary>After so many pivots in a row that gain nothing, the cost is perturbed by about this much.</summary>
    private const int MaxStalls = 20;

    /// <inheritdoc cref="MaxStalls"/>
    private const double Perturbation = 1e-7;

    /// <summary>The entering constraint in terms of the active ones, and the edge that the point moves along.</summary>
    private readonly double[] _entering, _direction;

    /// <summary>The positions at which that decomposition is not zero, and those that bound the step.</summary>
    private readonly int[] _support, _blocking;

    /// <summary>How each constraint changes along the edge; all zero between pivots.</summary>
    private double[] _changes = [];

    private double _objective;
    private int _stalls;

    private enum Outcome
    {
        Moved,

        /// <summary>The multipliers can grow without end, so it seems that there is no point.</summary>
        Unblocked,

        /// <summary>The factorisation can no longer be trusted.</summary>
        Inaccurate,
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int MostViolated()
    {
        var values = _values.AsSpan(0, _program.Count);
        var lower = _program.Lower.AsSpan(0, values.Length);
        var upper = _program.Upper.AsSpan(0, values.Length);
        var best = -1;
        var bestScore = 0.0;
        for (var k = 0; k < values.Length; k++)
        {
            var violation = double.MaxNative(lower[k] - values[k], values[k] - upper[k]);
            if (violation > Feasibility && violation * violation > bestScore * _weights[k] && _sides[k] == Side.Inactive
                && violation > 1e-13 * Math.Abs(values[k]))
            {
                best = k;
                bestScore = violation * violation / _weights[k];
            }
        }
        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Outcome Pivot(int violated)
    {
        Work++;
        var sign = _values[violated] < _program.Lower[violated] ? 1 : -1;
        var limit = sign > 0 ? _program.Lower[violated] : _program.Upper[violated];
        var support = Decompose(violated);
        var leaving = ChooseLeaving(support, sign, Math.Abs(limit - _values[violated]), out var flips);
        if (leaving < 0)
            return Outcome.Unblocked;
        if (flips > 0)
            Flip(_blocking.AsSpan(0, flips));

        var pivot = _entering[leaving];
        Array.Clear(_direction);
        _direction[leaving] = 1;
        _factor.Locate(_direction);
        if (Math.Abs(_program.Normals.Dot(violated, _direction) - pivot) > 1e-6 * Math.Abs(pivot))
            return Outcome.Inaccurate;
        Move((limit - _values[violated]) / pivot, _weights[violated] / (pivot * pivot));
        var left = _factor.Active[leaving];
        _weights[left] = Math.Max(_weights[violated] / (pivot * pivot), 1);

        var step = sign * Math.Max(0, _multipliers[leaving] / (sign * pivot));
        foreach (var position in support)
            _multipliers[position] -= step * _entering[position];
        _multipliers[leaving] = step;
        _sides[left] = Side.Inactive;
        _sides[violated] = sign > 0 ? Side.Lower : Side.Upper;
        _factor.Replace(leaving, violated, _entering, support);
        _stalls = Math.Abs(step) > Optimality ? 0 : _stalls + 1;
        if (_stalls == MaxStalls)
            Perturb();
        return Outcome.Moved;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> Decompose(int constraint)
    {
        var entering = _entering;
        Array.Clear(entering);
        _program.Normals.AddTo(entering, constraint, 1);
        _factor.Decompose(entering);
        var count = 0;
        for (var position = 0; position < entering.Length; position++)
        {
            if (Math.Abs(entering[position]) > BasisFactor.Tiny)
                _support[count++] = position;
        }
        return _support.AsSpan(0, count);
    }

    /// <summary>
    /// The position whose multiplier ends the step; −1 if none does. Those that the step passes are listed first in
    /// <see cref="_blocking"/>: each goes to its other limit, which takes up some of the violation.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ChooseLeaving(ReadOnlySpan<int> support, int sign, double violation, out int flips)
    {
        var count = 0;
        foreach (var position in support)
        {
            var active = _factor.Active[position];
            var rate = sign * _entering[position];
            if (Math.Abs(rate) > MinPivot && _sides[active] != (rate > 0 ? Side.Upper : Side.Lower)
                && _program.Lower[active] < _program.Upper[active])
                _blocking[count++] = position;
        }
        for (flips = 0; flips < count;)
        {
            var longest = double.PositiveInfinity;
            foreach (var position in _blocking.AsSpan(flips..count))
            {
                var room = Room(position, sign) + Optimality;
                longest = double.MinNative(longest, room / Math.Abs(_entering[position]));
            }
            var end = flips;
            var best = -1;
            var takenUp = 0.0;
            for (var k = flips; k < count; k++)
            {
                var position = _blocking[k];
                var rate = Math.Abs(_entering[position]);
                if (!(Room(position, sign) <= longest * rate))
                    continue;
                _blocking[k] = _blocking[end];
                _blocking[end] = position;
                end++;
                takenUp += rate * Math.Abs(Distance(_factor.Active[position]));
                best = best < 0 || rate > Math.Abs(_entering[best]) ? position : best;
            }
            if (best < 0 || !(takenUp < violation - Feasibility))
                return best;
            violation = violation - takenUp;
            flips = end;
        }
        return -1;
    }

    /// <summary>How far a blocking multiplier is from changing its sign.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Room(int position, int sign) =>
        double.MaxNative(0, sign * _entering[position] > 0 ? _multipliers[position] : -_multipliers[position]);

    /// <summary>From an active constraint's value to its other limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Distance(int active) =>
        (_sides[active] == Side.Lower ? _program.Upper[active] : _program.Lower[active]) - _values[active];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Flip(ReadOnlySpan<int> positions)
    {
        Array.Clear(_direction);
        foreach (var position in positions)
        {
            var active = _factor.Active[position];
            _direction[position] = Distance(active);
            _sides[active] = _sides[active] == Side.Lower ? Side.Upper : Side.Lower;
        }
        _factor.Locate(_direction);
        Move(1, 0);
    }

    /// <summary>Moves the point along the direction, and raises the weights of the constraints that change.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Move(double length, double weight)
    {
        var cost = _isPerturbed ? _perturbedCost : _cost;
        for (var j = 0; j < _direction.Length; j++)
        {
            if (!(Math.Abs(_direction[j]) > BasisFactor.Tiny))
                continue;
            _program.Columns.AddTo(_changes, j, _direction[j]);
            _objective += length * cost[j] * _direction[j];
        }

        // The arrays have room for a whole last register, whose extra changes are zero.
        for (var k = 0; k < _program.Count; k += Vector<double>.Count)
        {
            var change = new Vector<double>(_changes, k);
            (new Vector<double>(_values, k) + length * change).CopyTo(_values, k);
            Vector.MaxNative(new Vector<double>(_weights, k), weight * change * change).CopyTo(_weights, k);
            Vector<double>.Zero.CopyTo(_changes, k);
        }
    }

    /// <summary>Moves each multiplier away from zero by an amount of its own, and the cost to match.</summary>
    private void Perturb()
    {
        const double GoldenSection = 0.6180339887498949;
        if (!_isPerturbed)
            _cost.CopyTo(_perturbedCost, 0);
        _isPerturbed = true;
        for (var position = 0; position < _order; position++)
        {
            var active = _factor.Active[position];
            var sign = _sides[active] switch { Side.Lower => 1, Side.Upper => -1, _ => 0 };
            var shift = sign * Perturbation * (1 + (position + Work) * GoldenSection % 1);
            _multipliers[position] += shift;
            _program.Normals.AddTo(_perturbedCost, active, shift);
            _objective += shift * _values[active];
        }
    }
}
