using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Minimises each row's quadratic model with its proximable terms, one register of rows at a time. It moves the rows,
/// and adds the models' change to their values.
/// </summary>
internal static unsafe class PanelStep
{
    /// <summary>
    /// The share by which the diagonal is raised, which keeps rounding from choosing the step along a flat direction.
    /// </summary>
    private const double Damping = 1e-11;

    /// <summary>Passes end after so many, or once one gains this share of what the first did.</summary>
    private const int MaxPasses = 8;

    private const double WorthAnother = 0.01;

    /// <summary>What the proximable terms cost a register of rows.</summary>
    [MethodImpl(Simd.Inline)]
    public static T Penalty<T>(in Panel panel, nint row)
        where T : struct, ISimd<T>
    {
        var stride = panel.Stride;
        var sum = default(T);
        for (nint k = 0; k < panel.Unknowns; k++)
        {
            var rule = panel.Rule(k) + row;
            var x = T.Load(panel.X + k * stride + row);
            sum += x * T.MultiplyAdd(T.Load(rule), x, T.Load(rule + stride)) + T.Load(rule + 2 * stride) * T.Abs(x);
        }
        return sum;
    }

    /// <summary>For rows with no bound or ℓ₁ term: exactly, by Uᵀ D U. A step is 0 where a pivot is.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public static void Solve<T>(in Panel panel, nint row)
        where T : struct, ISimd<T>
    {
        nint count = panel.Unknowns;
        var stride = panel.Stride;
        var x = panel.X + row;
        var step = panel.Gradient + row;
        var hessian = panel.Hessian + row;
        var change = Penalty<T>(panel, row);
        for (nint l = 0; l < count; l++)
        {
            var rule = panel.Rule(l) + row;
            var ridge = T.Load(rule) + T.Load(rule);
            var column = hessian + Panel.Pair(0, l) * stride;
            var pivot = Eliminate(
                hessian, l, panel.Spare + row, stride, (T.Load(column + l * stride) + ridge) * T.All(1 + Damping));
            var inverse = T.InverseAbove(pivot, T.All(Tolerance.MinPivot));
            inverse.Store(column + l * stride);

            var gradient =
                T.MultiplyAdd(ridge, T.Load(x + l * stride), T.Load(step + l * stride) + T.Load(rule + stride));
            gradient -= Dot<T>(column, step, stride, l);
            gradient.Store(step + l * stride);
            change -= T.All(0.5) * gradient * gradient * inverse;
        }
        for (nint l = 0; l < count; l++)
            (T.Load(step + l * stride) * T.Load(hessian + Panel.Pair(l, l) * stride)).Store(step + l * stride);
        for (var l = count - 1; l >= 0; l--)
        {
            var column = hessian + Panel.Pair(0, l) * stride;
            var move = T.Load(step + l * stride);
            (T.Load(x + l * stride) - move).Store(x + l * stride);
            for (nint at = 0; at < l * stride; at += stride)
                (T.Load(step + at) - T.Load(column + at) * move).Store(step + at);
        }
        (T.Load(panel.Values + row) + (change - Penalty<T>(panel, row))).Store(panel.Values + row);
    }

    /// <summary>For any rows: by passes of exact steps in one unknown.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public static void Descend<T>(in Panel panel, nint row)
        where T : struct, ISimd<T>
    {
        var change = default(T);
        var enough = 0.0;
        for (var pass = 0; pass < MaxPasses; pass++)
        {
            var gain = default(T);
            for (nint k = 0; k < panel.Unknowns; k++)
                gain += Move(panel, row, k, ref change);
            if (!(gain.Sum() > enough))
                break;
            enough = pass == 0 ? WorthAnother * gain.Sum() : enough;
        }
        (T.Load(panel.Values + row) + change).Store(panel.Values + row);
    }

    /// <summary>Does as <see cref="Coordinate.Minimize"/>, and keeps the gradient. Returns about the gain.</summary>
    [MethodImpl(Simd.Inline)]
    private static T Move<T>(in Panel panel, nint row, nint k, ref T change)
        where T : struct, ISimd<T>
    {
        var stride = panel.Stride;
        var rule = panel.Rule(k) + row;
        var gradient = panel.Gradient + row;
        var entry = panel.Hessian + row + Panel.Pair(0, k) * stride;
        var x = T.Load(panel.X + k * stride + row);
        var slope = T.Load(gradient + k * stride);
        var curvature = T.Clamp(T.Load(entry + k * stride), T.All(Coordinate.Flat), T.All(double.MaxValue));
        var shrink = T.Load(rule + 2 * stride);
        var pull = curvature * x - slope - T.Load(rule + stride);
        pull -= T.Clamp(pull, default(T) - shrink, shrink);
        var free = pull * T.InverseAbove(curvature + T.Load(rule) + T.Load(rule), default);
        var moved = T.Clamp(free, T.Load(rule + 3 * stride), T.Load(rule + 4 * stride));
        moved.Store(panel.X + k * stride + row);

        var step = moved - x;
        for (nint l = 0; l < panel.Unknowns; l++, gradient += stride)
        {
            T.MultiplyAdd(step, T.Load(entry), T.Load(gradient)).Store(gradient);
            entry += l < k ? stride : (l + 1) * stride;
        }
        var curved = curvature * step * step;
        change += T.MultiplyAdd(step, slope, T.All(0.5) * curved);
        return curved;
    }

    /// <summary>Turns a column above the diagonal into that of U, and returns its pivot.</summary>
    [MethodImpl(Simd.Inline)]
    private static T Eliminate<T>(double* hessian, nint l, double* unscaled, nint stride, T pivot)
        where T : struct, ISimd<T>
    {
        var column = hessian + Panel.Pair(0, l) * stride;
        var earlier = hessian;
        for (nint k = 0; k < l; k++)
        {
            var entry = T.Load(column + k * stride) - Dot<T>(earlier, unscaled, stride, k);
            var scaled = entry * T.Load(earlier + k * stride);
            entry.Store(unscaled + k * stride);
            scaled.Store(column + k * stride);
            pivot -= entry * scaled;
            earlier += (k + 1) * stride;
        }
        return pivot;
    }

    [MethodImpl(Simd.Inline)]
    private static T Dot<T>(double* x, double* y, nint stride, nint count)
        where T : struct, ISimd<T>
    {
        var even = default(T);
        var odd = default(T);
        nint at = 0;
        for (var end = (count - 1) * stride; at < end; at += 2 * stride)
        {
            even = T.MultiplyAdd(T.Load(x + at), T.Load(y + at), even);
            odd = T.MultiplyAdd(T.Load(x + at + stride), T.Load(y + at + stride), odd);
        }
        return (count & 1) == 0 ? even + odd : T.MultiplyAdd(T.Load(x + at), T.Load(y + at), even + odd);
    }
}
