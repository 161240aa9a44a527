using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// The least-squares problem of one row at a time, in a thread's scratch memory. Its unknowns are the row and its
/// private offsets.
/// </summary>
internal unsafe ref struct RowProblem
{
    /// <summary>So many observations are gathered before they are added to the Gram matrix.</summary>
    private const int Chunk = 64;

    /// <summary>How many observations ahead their vectors are fetched.</summary>
    private const int Lookahead = 16;

    private const int MaxPasses = 8;

    private readonly RowPlan _plan;
    private readonly double[] _point;
    private readonly Span<int> _slots;
    private readonly nint _width;
    private readonly double* _others, _x, _descent, _gram, _features, _weighted;
    private int _start, _end;

    /// <param name="plan">The rows.</param>
    /// <param name="point">Where they are read and written.</param>
    /// <param name="others">The other block's vectors, a width apart.</param>
    /// <param name="width">The number of unknowns, padded to whole tiles.</param>
    /// <param name="slots">Room for the slot of each unknown.</param>
    public RowProblem(RowPlan plan, double[] point, double* others, int width, Span<int> slots)
    {
        _plan = plan;
        _point = point;
        _width = width;
        _slots = slots;
        _others = others;
        _x = Scratchpad<RowProblem>.Numbers(width * (2 + width + 2 * Chunk));
        _descent = _x + width;
        _gram = _descent + width;
        _features = _gram + width * width;
        _weighted = _features + width * Chunk;
        new Span<double>(_x, width).Clear();
    }

    [MethodImpl(Simd.Hot)]
    public void Load(int row)
    {
        _start = _plan.Starts[row];
        _end = _plan.Starts[row + 1];
        var k = 0;
        var roles = _plan.Roles;
        for (; k < _plan.Length; k++)
            _slots[k] = _plan.Rows[row] + k * _plan.OwnStride;
        for (var o = 0; o < roles.Length; o++)
        {
            if (roles[o] == OffsetRole.Private)
                _slots[k++] = _plan.Offsets[_start * roles.Length + o].Slot;
        }
        for (k = 0; k < _slots.Length; k++)
            _x[k] = _point[_slots[k]];
    }

    /// <summary>Exactly if the row has no bound or atom, and otherwise by coordinate passes.</summary>
    [MethodImpl(Simd.Hot)]
    public readonly void Solve<T>()
        where T : struct, ISimd<T>
    {
        for (nint at = 0; at < _width * (1 + _width); at += T.Count)
            default(T).Store(_descent + at);
        for (var start = _start; start < _end; start += Chunk)
            Accumulate<T>(start, Math.Min(Chunk, _end - start));

        var isSmooth = true;
        for (var k = 0; k < _slots.Length; k++)
        {
            VectorKernels.AddScaled<T>(_descent, -_x[k], _gram + k * _width, _width);
            var coordinate = Coordinate.Of(_plan.Structure, _slots[k]);
            isSmooth &= coordinate.IsSmooth && (coordinate.Linear == 0 || coordinate.Ridge > 0);
        }
        if (isSmooth)
            SolveExactly();
        else
            Descend<T>();
        for (var k = 0; k < _slots.Length; k++)
            _point[_slots[k]] = _x[k];
    }

    /// <summary>The row's share of the terms. Its residuals are written too, unless there is no room for any.</summary>
    [MethodImpl(Simd.Hot)]
    public readonly double Value<T>(double[] residuals)
        where T : struct, ISimd<T>
    {
        var samples = _plan.Samples;
        var weights = _plan.Weights;
        var value = 0.0;
        for (var e = _start; e < _end; e++)
        {
            var residual = VectorKernels.Dot<T>(_x, _others + samples[e].Other * _width, _width) - samples[e].Target;
            for (int o = 0, count = _plan.Roles.Length; o < count; o++)
                residual += _plan.Offsets[e * count + o].Coefficient * _point[_plan.Offsets[e * count + o].Slot];
            if (residuals.Length > 0)
                residuals[e] = residual;
            value += (weights?[e] ?? _plan.Weight) * residual * residual;
        }
        return value;
    }

    /// <summary>Adds some observations to the Gram matrix and to the right-hand side.</summary>
    [MethodImpl(Simd.Hot)]
    private readonly void Accumulate<T>(int start, int count)
        where T : struct, ISimd<T>
    {
        var samples = _plan.Samples;
        var weights = _plan.Weights;
        var hasOffsets = _plan.Roles.Length > 0;
        var width = _width;
        var targets = stackalloc double[Chunk];
        for (var e = 0; e < count; e++)
        {
            double* ahead = _others + samples[Math.Min(start + e + Lookahead, samples.Length - 1)].Other * width;
            double* from = _others + samples[start + e].Other * width;
            for (nint k = 0; k < width; k += T.Count)
            {
                Simd.Prefetch(ahead + k);
                T.Load(from + k).Store(_features + e * width + k);
            }
            targets[e] = samples[start + e].Target;
        }
        for (var e = 0; hasOffsets && e < count; e++)
            targets[e] -= PlaceOffsets(start + e, _features + e * width);
        for (nint k = 0; k < width; k += T.Count)
        {
            var sum = T.Load(_descent + k);
            for (var e = 0; e < count; e++)
            {
                var weighted = T.All(weights?[start + e] ?? _plan.Weight) * T.Load(_features + e * width + k);
                weighted.Store(_weighted + e * width + k);
                sum += T.All(targets[e]) * weighted;
            }
            sum.Store(_descent + k);
        }
        AddGram<T>(count);
    }

    [MethodImpl(Simd.Inline)]
    private readonly void AddGram<T>(int count)
        where T : struct, ISimd<T>
    {
        var tile = new ProductTile
        {
            AStride = _width,
            BRowStride = _width,
            BColumnStride = 1,
            CStride = _width,
            Depth = count,
            Scale = 1,
            Ahead = _x,
        };
        for (var j = 0; j < _slots.Length; j += ProductTile.Width<T>())
        {
            tile.Columns = Math.Min(ProductTile.Width<T>(), _slots.Length - j);
            tile.B = _features + j;
            for (var i = 0; i < _slots.Length; i += 2 * T.Count)
            {
                tile.A = _weighted + i;
                tile.C = _gram + j * _width + i;
                tile.Run<T>(isTall: i + T.Count < _slots.Length);
            }
        }
    }

    /// <summary>
    /// Makes features of an observation's private offsets, and returns what its other offsets add up to.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private readonly double PlaceOffsets(int observation, double* features)
    {
        var roles = _plan.Roles;
        var k = _plan.Length;
        var sum = 0.0;
        for (var o = 0; o < roles.Length; o++)
        {
            var (slot, coefficient) = _plan.Offsets[observation * roles.Length + o];
            if (roles[o] == OffsetRole.Private)
                features[k++] = coefficient;
            else
                sum += coefficient * _point[slot];
        }
        return sum;
    }

    [MethodImpl(Simd.Hot)]
    private readonly void SolveExactly()
    {
        for (var k = 0; k < _slots.Length; k++)
        {
            var coordinate = Coordinate.Of(_plan.Structure, _slots[k]);
            _gram[k * _width + k] += coordinate.Ridge;
            _descent[k] -= coordinate.Ridge * _x[k] + coordinate.Linear / 2;
        }
        var cholesky = new SmallCholesky(_gram, _slots.Length, _width);
        cholesky.Factor();
        cholesky.Solve(_descent);
        for (var k = 0; k < _slots.Length; k++)
            _x[k] += _descent[k];
    }

    /// <summary>Passes end once one gains a hundredth of what the first did.</summary>
    [MethodImpl(Simd.Hot)]
    private readonly void Descend<T>()
        where T : struct, ISimd<T>
    {
        var enough = 0.0;
        for (var pass = 0; pass < MaxPasses; pass++)
        {
            var gain = 0.0;
            for (var k = 0; k < _slots.Length; k++)
            {
                var column = _gram + k * _width;
                var moved = Coordinate.Of(_plan.Structure, _slots[k]).Minimize(_x[k], column[k], _descent[k]);
                var change = moved - _x[k];
                (_x[k], gain) = (moved, gain + column[k] * change * change);
                if (change != 0)
                    VectorKernels.AddScaled<T>(_descent, -change, column, _width);
            }
            if (gain <= enough)
                return;
            enough = pass == 0 ? gain / 100 : enough;
        }
    }
}
