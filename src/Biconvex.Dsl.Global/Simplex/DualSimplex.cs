using System.Numerics;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.Global.Factorable;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Global.Simplex;

/// <summary>
/// The dual simplex method in its active-set form. A basis is as many constraints as there are columns, so slack rows,
/// as most of a relaxation's are, cost little. Any basis is a start: a constraint whose multiplier has the wrong sign
/// goes to its other limit, and where it has none, to a stand-in far away.
/// </summary>
internal sealed partial class DualSimplex
{
    /// <summary>The tolerances on a violation and on a multiplier's sign, in a program that is scaled to 1.</summary>
    private const double Feasibility = 1e-9, Optimality = 1e-10;

    /// <summary>How far off a stand-in for a limit lies: at first, and once that has proved too near.</summary>
    private const double NearReach = 1e6, FarReach = 1e12;

    private readonly LinearProgram _program;
    private readonly BasisFactor _factor;
    private readonly SafeBound _safe;
    private readonly int _order;

    /// <summary>The cost as it was given but scaled, and as it is perturbed against stalling.</summary>
    private readonly double[] _cost, _perturbedCost;

    /// <summary>The multiplier of the constraint at each position.</summary>
    private readonly double[] _multipliers;

    /// <summary>The value of each constraint, so first the point; and its Devex weight.</summary>
    private double[] _values = [], _weights = [];

    private Side[] _sides = [];
    private double _costUnit, _costConstant, _reach;
    private bool _isPerturbed;

    public DualSimplex(LinearProgram program)
    {
        _program = program;
        _order = program.ColumnCount;
        _factor = new(_order);
        _safe = new(program);
        _cost = new double[_order];
        _perturbedCost = new double[_order];
        _multipliers = new double[_order];
        _entering = new double[_order];
        _direction = new double[_order];
        Point = new double[_order];
        _support = new int[_order];
        _blocking = new int[_order];
    }

    private enum Side : sbyte
    {
        Inactive,
        Lower,
        Upper,

        /// <summary>A column without limits that is held at zero.</summary>
        Free,
    }

    /// <summary>Where the last solve ended. It need not be feasible.</summary>
    public double[] Point { get; }

    /// <summary>Whether the last solve ended at a point that is optimal within the tolerances.</summary>
    public bool IsSolved { get; private set; }

    /// <summary>How many pivots there have been, with some more for each start.</summary>
    public long Work { get; private set; }

    /// <summary>The active constraints; the complement of one that is at its upper limit.</summary>
    public int[] Basis() => Array.ConvertAll(_factor.Active, active => _sides[active] == Side.Upper ? ~active : active);

    /// <summary>By how much the last bound rises for each unit that a column leaves its limit.</summary>
    public double ReducedCost(int column) => _safe.Reduced[column] * _costUnit / _program.Units[column];

    /// <summary>Writes the multiplier of each constraint.</summary>
    public void WriteMultipliers(Span<double> multipliers)
    {
        multipliers.Clear();
        for (var position = 0; position < _order; position++)
        {
            var active = _factor.Active[position];
            if (active < multipliers.Length)
                multipliers[active] = _multipliers[position] * _costUnit * _program.Scales[active];
        }
    }

    /// <summary>Takes the program as it now is, and any part of a basis to start from.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlySpan<int> basis)
    {
        if (_values.Length < _program.Count + Vector<double>.Count)
        {
            var room = 2 * _program.Count + Vector<double>.Count;
            _values = new double[room];
            _weights = new double[room];
            _changes = new double[room];
            _sides = new Side[room];
        }
        Array.Clear(_sides);
        for (var k = 0; k < basis.Length; k++)
        {
            _support[k] = basis[k] < 0 ? ~basis[k] : basis[k];
            _sides[_support[k]] = basis[k] < 0 ? Side.Upper : Side.Lower;
        }
        Factorise(basis.Length);
        Work += 4;
    }

    /// <summary>
    /// Returns a number that the objective is not below at any point: +∞ if there is no point, and −∞ if nothing could
    /// be proved. It stops once that number reaches a cutoff, or after so many pivots.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Minimise(Affine objective, double cutoff = double.PositiveInfinity, int maxPivots = int.MaxValue)
    {
        var largest = 0.0;
        foreach (var (column, coefficient) in objective.Entries)
            largest = Math.Max(largest, Math.Abs(coefficient * _program.Units[column]));
        _costUnit = largest > 1e-200 ? LinearProgram.PowerOfTwo(largest) : 1;
        _costConstant = objective.Constant;
        Array.Clear(_cost);
        foreach (var (column, coefficient) in objective.Entries)
            _cost[column] = coefficient * _program.Units[column] / _costUnit;

        _reach = NearReach;
        maxPivots = Math.Min(maxPivots, 200 + 4 * _program.Count);
        var bound = Run(cutoff, maxPivots);
        if (!IsSolved && bound < cutoff && HasStandIn())
        {
            _reach = FarReach;
            bound = Run(cutoff, maxPivots);
        }
        for (var j = 0; j < _order; j++)
            Point[j] = _values[j] * _program.Units[j];
        return bound;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Run(double cutoff, int maxPivots)
    {
        IsSolved = false;
        _isPerturbed = false;
        _stalls = 0;
        _weights.AsSpan(0, _program.Count).Fill(1);
        Refresh();
        var scaledCutoff = (cutoff - _costConstant) / _costUnit;
        for (var (pivots, isFresh) = (0, true); pivots < maxPivots; pivots++)
        {
            Deadline.PollItems(_program.Count);
            if (_objective > scaledCutoff)
            {
                if (Bound() is var bound && bound >= cutoff)
                    return bound;
                scaledCutoff = _objective + (_objective - scaledCutoff) + Optimality;
            }
            var violated = MostViolated();
            if (violated < 0 && isFresh)
            {
                IsSolved = !HasStandIn();
                break;
            }
            var outcome = violated < 0 ? Outcome.Inaccurate : Pivot(violated);
            if (outcome == Outcome.Unblocked && IsProvedEmpty(violated))
                return double.PositiveInfinity;
            if (outcome != Outcome.Moved && isFresh && _factor.Updates == 0)
                break;
            isFresh = outcome != Outcome.Moved;
            _isPerturbed &= !isFresh;
            if (_factor.IsStale || (isFresh && violated >= 0))
            {
                _factor.Active.CopyTo(_support, 0);
                Factorise(_order);
            }
            else if (!isFresh)
            {
                continue;
            }
            Refresh();
        }
        return Bound();
    }

    private double Bound()
    {
        var bound = _safe.Of(_cost, _factor.Active, _multipliers) * _costUnit;
        return bound + _costConstant - 1e-15 * (Math.Abs(bound) + Math.Abs(_costConstant));
    }

    /// <summary>Farkas's lemma: the violated constraint, less its decomposition, is a row no point meets.</summary>
    private bool IsProvedEmpty(int violated)
    {
        var sign = _values[violated] < _program.Lower[violated] ? 1 : -1;
        int[] constraints = [violated, .. _factor.Active];
        var multipliers = new double[constraints.Length];
        for (var k = 0; k < multipliers.Length; k++)
            multipliers[k] = k == 0 ? sign : -sign * _entering[k - 1];
        return _safe.Of(null, constraints, multipliers) > Feasibility / 10;
    }

    /// <summary>Factorises the first so many constraints of <see cref="_support"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Factorise(int count)
    {
        _factor.Factorise(_program.Normals, _support.AsSpan(0, count));
        foreach (var constraint in _support.AsSpan(0, count))
            _changes[constraint] = 1;
        foreach (var active in _factor.Active)
        {
            _changes[active] = 0;
            _sides[active] = _sides[active] == Side.Inactive ? Side.Lower : _sides[active];
        }
        foreach (var constraint in _support.AsSpan(0, count))
        {
            _sides[constraint] = _changes[constraint] == 0 ? _sides[constraint] : Side.Inactive;
            _changes[constraint] = 0;
        }
    }

    /// <summary>Computes the multipliers, a side for each active constraint that suits them, and the point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Refresh()
    {
        var cost = _isPerturbed ? _perturbedCost : _cost;
        cost.CopyTo(_multipliers, 0);
        _factor.Decompose(_multipliers);
        for (var position = 0; position < _order; position++)
        {
            var active = _factor.Active[position];
            var y = _multipliers[position];
            var lower = _program.Lower[active];
            var upper = _program.Upper[active];
            var side = _sides[active] =
                y > Optimality ? Side.Lower
                : y < -Optimality ? Side.Upper
                : double.IsFinite(upper) && (_sides[active] == Side.Upper || !double.IsFinite(lower)) ? Side.Upper
                : double.IsFinite(lower) ? Side.Lower
                : Side.Free;
            var limit = side == Side.Lower ? lower : side == Side.Upper ? upper : 0;
            _values[position] = double.IsFinite(limit) ? limit : StandIn(active, Math.Sign(limit));
        }
        _factor.Locate(_values);
        _objective = 0;
        for (var j = 0; j < _order; j++)
            _objective += cost[j] * _values[j];
        for (var row = _order; row < _program.Count; row++)
            _values[row] = _program.Normals.Dot(row, _values);
        Work++;
    }

    /// <summary>A value of a constraint, up or down, that lies beyond the ranges of its columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double StandIn(int constraint, int sign)
    {
        var indices = _program.Normals.Indices(constraint);
        var values = _program.Normals.Values(constraint);
        var furthest = 0.0;
        for (var at = 0; at < indices.Length; at++)
        {
            var coefficient = sign * values[at];
            var limit = coefficient > 0 ? _program.Upper[indices[at]] : _program.Lower[indices[at]];
            furthest += coefficient * (double.IsFinite(limit) ? limit : Math.CopySign(_reach, limit));
        }
        var other = sign * (sign > 0 ? _program.Lower[constraint] : _program.Upper[constraint]);
        return sign * (Math.Max(furthest, other) + 1e-3);
    }

    private bool HasStandIn()
    {
        foreach (var active in _factor.Active)
        {
            if (_sides[active] != Side.Free
                && double.IsInfinity((_sides[active] == Side.Lower ? _program.Lower : _program.Upper)[active]))
                return true;
        }
        return false;
    }
}
