using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.Piecewise;

/// <summary>
/// Minimises Σ max(0, level + features · d) + Σ (gradient d + curvature d² / 2) over a step d within bounds, exactly.
/// It is an active-set method whose steps cross as many corners as pays, after Barrodale and Roberts (1973).
/// </summary>
internal sealed class PiecewiseRow
{
    /// <summary>The curvature that a flat variable is scaled by, as a share of what its corners amount to.</summary>
    private const double FlatCurvature = 1e-6;

    /// <summary>The share of a gradient's terms, or of a slope's range, that is put down to rounding.</summary>
    private const double Rounding = 1e-11;

    /// <summary>A row takes two or three steps for each unknown. Far more mean that rounding has it cycling.</summary>
    private const int MaxStepsPerUnknown = 100;

    private readonly int _cells, _unknowns;
    private readonly double[] _shifts, _scales, _sizes, _direction;
    private readonly PriorityQueue<int, double> _corners = new();
    private readonly ActiveCorners _active;

    /// <summary>For each cell and bound: 1 above its corner, −1 below it, and 0 if it is held there.</summary>
    private readonly sbyte[] _sides;

    /// <summary>
    /// A bound is a cell whose slope is infinite past its corner. Each unknown has two, after the cells.
    /// </summary>
    public PiecewiseRow(int cells, int unknowns)
    {
        _cells = cells;
        _unknowns = unknowns;
        Levels = new double[cells + 2 * unknowns];
        Features = new double[Levels.Length * unknowns];
        Slopes = new double[Levels.Length];
        _shifts = new double[Levels.Length];
        _sides = new sbyte[Levels.Length];
        Gradient = new double[unknowns];
        Curvature = new double[unknowns];
        Step = new double[unknowns];
        _scales = new double[unknowns];
        _sizes = new double[unknowns];
        _direction = new double[unknowns];
        _active = new(Features, unknowns);
    }

    /// <summary>Those of each cell in turn. Like all the inputs, they are used up.</summary>
    public double[] Features { get; }

    /// <summary>No more cells than unknowns may meet in a point, so the caller parts them by a hair.</summary>
    public double[] Levels { get; }

    public double[] Gradient { get; }

    public double[] Curvature { get; }

    /// <summary>The answer.</summary>
    public double[] Step { get; }

    /// <summary>Each cell's subgradient at the answer, in [0, 1].</summary>
    public double[] Slopes { get; }

    /// <summary>What the step gains.</summary>
    public double Gain { get; private set; }

    /// <summary>Says how far an unknown may fall and rise.</summary>
    public void Bound(int unknown, double below, double above)
    {
        var cell = _cells + 2 * unknown;
        Features[cell * _unknowns + unknown] = -1;
        Levels[cell] = -below;
        Features[(cell + 1) * _unknowns + unknown] = 1;
        Levels[cell + 1] = -above;
    }

    public bool IsOnCorner(int cell) => _sides[cell] == 0;

    public bool IsOnLowerBound(int unknown) => IsOnCorner(_cells + 2 * unknown);

    public bool IsOnUpperBound(int unknown) => IsOnCorner(_cells + 2 * unknown + 1);

    /// <summary>Fails if the objective has no bottom, or rounding defeats the method.</summary>
    /// <param name="size">That of the objective's terms, which is positive.</param>
    [MethodImpl(Simd.Hot)]
    public bool TrySolve(double size)
    {
        Rescale(size);
        for (var cell = 0; cell < Levels.Length; cell++)
            MoveTo(cell, cell < _cells && Levels[cell] > 0 ? 1 : -1);
        for (var step = 0; step < MaxStepsPerUnknown * _unknowns; step++)
        {
            Deadline.Poll((long)Levels.Length * _unknowns);
            Gradient.CopyTo(_direction, 0);
            _active.Project(_direction);
            if (!IsNegligible(_direction))
            {
                if (!TrySearchLine())
                    return false;
            }
            else if (WorstHeld() is not { } worst)
            {
                Finish();
                return true;
            }
            else
            {
                MoveTo(_active.Cells[worst], Math.Sign(_active.Multipliers[worst]));
                if (!_active.TryRemoveAt(worst))
                    return false;
            }
        }
        return false;
    }

    private Span<double> FeaturesOf(int cell) => Features.AsSpan(cell * _unknowns, _unknowns);

    /// <summary>In units of curvature 1, the projected gradient is the Newton step along the held corners.</summary>
    [MethodImpl(Simd.Hot)]
    private void Rescale(double size)
    {
        for (var k = 0; k < _unknowns; k++)
        {
            var slopes = Math.Abs(Gradient[k]);
            for (var at = k; at < _cells * _unknowns; at += _unknowns)
                slopes += Math.Abs(Features[at]);
            var curvature = Curvature[k] + FlatCurvature * slopes * slopes / size;
            var scale = _scales[k] = curvature > 0 ? 1 / Math.Sqrt(curvature) : 1;
            _sizes[k] = slopes * scale;
            Gradient[k] *= scale;
            Curvature[k] *= scale * scale;
            for (var at = k; at < Features.Length; at += _unknowns)
                Features[at] *= scale;
        }
    }

    private bool IsNegligible(double[] gradient)
    {
        for (var k = 0; k < _unknowns; k++)
        {
            if (!(Math.Abs(gradient[k]) <= Rounding * _sizes[k]))
                return false;
        }
        return true;
    }

    /// <summary>The gradient holds the cells that are above their corners.</summary>
    [MethodImpl(Simd.Inline)]
    private void MoveTo(int cell, int side)
    {
        if ((side > 0) != (_sides[cell] > 0))
            Vectors.AddScaled(Gradient, side > 0 ? 1 : -1, FeaturesOf(cell));
        _sides[cell] = (sbyte)side;
    }

    /// <summary>The place of the held cell whose multiplier is furthest from being a subgradient, if any is.</summary>
    private int? WorstHeld()
    {
        int? worst = null;
        var most = Rounding;
        foreach (var (index, cell) in _active.Cells.Index())
        {
            var multiplier = _active.Multipliers[index];
            var unknown = (cell - _cells) / 2;
            var excess = cell < _cells
                ? Math.Max(-multiplier, multiplier - 1)
                : -multiplier * _scales[unknown] / _sizes[unknown];
            if (excess > most)
            {
                worst = index;
                most = excess;
            }
        }
        return worst;
    }

    /// <summary>Goes down the projected gradient to the least value, and holds the corner that it ends on.</summary>
    [MethodImpl(Simd.Hot)]
    private bool TrySearchLine()
    {
        double slope = 0, bend = 0, length = 0;
        for (var k = 0; k < _unknowns; k++)
        {
            _direction[k] = -_direction[k];
            slope -= _direction[k] * _direction[k];
            bend += Curvature[k] * _direction[k] * _direction[k];
        }
        ListCorners();
        var end = -1;
        while (end < 0 && _corners.TryDequeue(out var cell, out var corner) && slope + bend * (corner - length) < 0)
        {
            // A corner in line with those that are held is met only by rounding.
            var jump = cell < _cells ? Math.Abs(_shifts[cell]) : double.PositiveInfinity;
            var stops = slope + bend * (corner - length) + jump >= 0;
            if (stops && !_active.TryAdd(cell))
                continue;
            Gain -= (corner - length) * (slope + bend * (corner - length) / 2);
            slope += bend * (corner - length) + jump;
            length = corner;
            MoveTo(cell, stops ? 0 : -_sides[cell]);
            end = stops ? cell : -1;
        }
        if (end < 0)
        {
            length -= slope / bend;
            Gain += slope * slope / bend / 2;
        }
        Vectors.AddScaled(Levels, length, _shifts);
        for (var k = 0; k < _unknowns; k++)
        {
            Step[k] += length * _direction[k];
            Gradient[k] += length * _direction[k] * Curvature[k];
        }
        return double.IsFinite(length);
    }

    [MethodImpl(Simd.Hot)]
    private void ListCorners()
    {
        _corners.Clear();
        var direction = _direction;
        for (var cell = 0; cell < Levels.Length; cell++)
        {
            var features = FeaturesOf(cell);
            var shift = 0.0;
            for (var k = 0; k < features.Length; k++)
                shift += features[k] * direction[k];
            _shifts[cell] = shift;
            if (shift * _sides[cell] < 0 && double.IsFinite(Levels[cell]))
                _corners.Enqueue(cell, Math.Max(-Levels[cell] / shift, 0));
        }
    }

    private void Finish()
    {
        for (var cell = 0; cell < _cells; cell++)
            Slopes[cell] = _sides[cell] > 0 ? 1 : 0;
        foreach (var (index, cell) in _active.Cells.Index())
            Slopes[cell] = Math.Clamp(_active.Multipliers[index], 0, 1);
        for (var k = 0; k < _unknowns; k++)
            Step[k] *= _scales[k];
    }
}
