using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// The proximal step of a group, for one thread. Given the group's one multiplier each variable has a closed form,
/// so the step is a search for a root of a falling function of that multiplier.
/// </summary>
internal sealed class GroupProx(ProximableStructure structure)
{
    private const double Rounding = 4e-16;
    private const int MaxIterations = 200;

    private double[] _curvature = [], _pull = [], _x = [];
    private double[]? _shrink;

    /// <summary>The bounds in force, which a caller may narrow.</summary>
    public double[] Lower { get; set; } = structure.Lower;

    /// <inheritdoc cref="Lower"/>
    public double[] Upper { get; set; } = structure.Upper;

    /// <summary>Minimises ½ curvature x² − pull x + shrink |x − pivot|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double SoftThreshold(double curvature, double pull, double shrink, double pivot)
    {
        var atPivot = pull - curvature * pivot;
        return atPivot > shrink ? (pull - shrink) / curvature : atPivot < -shrink ? (pull + shrink) / curvature : pivot;
    }

    /// <summary>
    /// Minimises Σ (½ curvatureⱼ xⱼ² − pullⱼ xⱼ + wⱼ |xⱼ|) and the group's norm, over its set and the bounds. The spans
    /// are in the group's order, and curvatures are positive. Ridge and linear terms are the caller's to add. Returns
    /// the set's multiplier, or for a norm b / √(Σ aⱼxⱼ²), which is infinite at zero.
    /// </summary>
    public double Solve(
        ProximableGroup group, ReadOnlySpan<double> curvature, ReadOnlySpan<double> pull, Span<double> x)
    {
        _shrink = structure.L1Weights;
        return Search(group, curvature, pull, x);
    }

    /// <summary>
    /// The step from a point along a gradient, in a diagonal metric. All are indexed as a point is, and the result may
    /// be the point.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Step(ProximableGroup group, double[] point, double[] gradient, double[] metric, double[] result)
    {
        var indices = Reserve(group);
        for (var k = 0; k < indices.Length; k++)
            (_curvature[k], _pull[k]) =
                (metric[indices[k]], metric[indices[k]] * point[indices[k]] - gradient[indices[k]]);
        var multiplier = Solve(group, _curvature, _pull, _x);
        for (var k = 0; k < indices.Length; k++)
            result[indices[k]] = _x[k];
        return multiplier;
    }

    /// <summary>
    /// Moves a point to the nearest in the group's set, in a diagonal metric or, for null, the plain one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Project(ProximableGroup group, double[] point, double[]? metric = null)
    {
        if (group.Kind == GroupKind.Norm)
            return;
        var indices = Reserve(group);
        for (var k = 0; k < indices.Length; k++)
            (_curvature[k], _pull[k]) = (1, point[indices[k]]);
        _shrink = null;

        // A point that is in the set to rounding stays as it is, with its zeros.
        var (excess, _, size) = Try(group, 0, _curvature, _pull, _x);
        if ((group.Kind == GroupKind.Sum ? Math.Abs(excess) : excess) > Rounding * size * Math.Sqrt(indices.Length))
        {
            for (var k = 0; metric is not null && k < indices.Length; k++)
                (_curvature[k], _pull[k]) = (metric[indices[k]], metric[indices[k]] * _pull[k]);
            Search(group, _curvature, _pull, _x);
        }
        for (var k = 0; k < indices.Length; k++)
            point[indices[k]] = _x[k];
    }

    private int[] Reserve(ProximableGroup group)
    {
        if (_x.Length < group.Indices.Length)
        {
            _curvature = new double[group.Indices.Length];
            _pull = new double[group.Indices.Length];
            _x = new double[group.Indices.Length];
        }
        return group.Indices;
    }

    /// <summary>Newton's method within a bracket.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Search(
        ProximableGroup group, ReadOnlySpan<double> curvature, ReadOnlySpan<double> pull, Span<double> x)
    {
        var y = group.Kind == GroupKind.Norm ? FirstNormMultiplier(group, curvature, pull) : 0;
        if (double.IsPositiveInfinity(y))
        {
            x[..group.Indices.Length].Clear();
            return y;
        }
        var low = group.Kind == GroupKind.Sum ? double.NegativeInfinity : 0;
        var high = double.PositiveInfinity;
        var stride = 0.0;
        for (var iteration = 0; ; iteration++)
        {
            var (excess, fall, size) = Try(group, y, curvature, pull, x);
            if (!(Math.Abs(excess) > Rounding * size) || (excess < 0 && y == low))
                return y;
            (low, high) = excess > 0 ? (y, high) : (low, y);
            var next = y + excess / fall;
            if (next != y && !(next > low && next < high))
                next = double.IsFinite(high - low)
                    ? (low + high) / 2
                    : y + Math.CopySign(stride = Math.Max(4 * stride, FreeingStep(group, curvature, pull, x)), excess);
            if (next == y || next == low || next == high || iteration == MaxIterations)
            {
                if (group.Kind is GroupKind.Sum or GroupKind.CappedSum && fall > 0)
                    Spread(group, excess / fall, curvature, x);
                return y;
            }
            y = next;
        }
    }

    /// <summary>
    /// Sets x for a multiplier. Returns what should be 0, how fast it falls, and its size before cancelling.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Excess, double Fall, double Size) Try(
        ProximableGroup group, double y, ReadOnlySpan<double> curvature, ReadOnlySpan<double> pull, Span<double> x)
    {
        var (kind, indices, coefficients, limit) = group;
        var sum = 0.0;
        var fall = 0.0;
        var size = Math.Abs(limit);
        for (var k = 0; k < indices.Length; k++)
        {
            var j = indices[k];
            var a = coefficients[k];
            var centre = group.Centres?[k] ?? 0;
            var c = curvature[k];
            var p = pull[k];
            var shrink = _shrink?[j] ?? 0;
            var pivot = structure.L1Centres?[j] ?? 0;
            if (kind == GroupKind.Ball)
                (c, p) = (c + 2 * y * a, p + 2 * y * a * centre);
            else if (kind == GroupKind.Norm)
                c += y * a;
            else if (kind == GroupKind.AbsBall)
                shrink += y * a;
            else
                p -= y * a;
            var free = shrink == 0 ? p / c : SoftThreshold(c, p, shrink, pivot);
            var value = x[k] = free < Lower[j] ? Lower[j] : free > Upper[j] ? Upper[j] : free;
            var normal = kind is GroupKind.Ball or GroupKind.Norm ? a * (value - centre)
                : kind == GroupKind.AbsBall ? Math.CopySign(a, value)
                : a;
            sum += normal * (value - centre);
            size += Math.Abs(normal * value);
            if (value == free && (shrink == 0 || value != pivot))
                fall += normal * normal / c;
        }

        // For balls and norms, the reciprocal of the length is nearly linear in the multiplier.
        return kind switch
        {
            GroupKind.Ball => (sum - limit, 2 * fall * (Math.Sqrt(sum * limit) + limit) / sum, size),
            GroupKind.Norm => (limit / Math.Sqrt(sum) - y, 1 - limit * fall / (sum * Math.Sqrt(sum)), 4 * y),
            _ => (sum - limit, fall, size),
        };
    }

    /// <summary>
    /// A bound on a norm's multiplier, exact if the curvatures are in proportion to the coefficients; infinite if the
    /// group goes to zero.
    /// </summary>
    private double FirstNormMultiplier(ProximableGroup group, ReadOnlySpan<double> curvature, ReadOnlySpan<double> pull)
    {
        var squares = 0.0;
        var stiffest = 0.0;
        for (var k = 0; k < group.Indices.Length; k++)
        {
            var j = group.Indices[k];
            var left = SoftThreshold(1, pull[k], _shrink?[j] ?? 0, 0);
            if (left > 0 ? Upper[j] > 0 : Lower[j] < 0)
                squares += left * left / group.Coefficients[k];
            stiffest = Math.Max(stiffest, curvature[k] / group.Coefficients[k]);
        }
        return Math.Sqrt(squares) > group.Limit
            ? stiffest * group.Limit / (Math.Sqrt(squares) - group.Limit)
            : double.PositiveInfinity;
    }

    /// <summary>A change of the multiplier that is likely to free a variable, when none is free.</summary>
    private double FreeingStep(
        ProximableGroup group, ReadOnlySpan<double> curvature, ReadOnlySpan<double> pull, ReadOnlySpan<double> x)
    {
        var stride = double.Epsilon;
        for (var k = 0; k < group.Indices.Length; k++)
        {
            var size = group.Kind is GroupKind.Ball or GroupKind.Norm
                ? curvature[k]
                : Math.Abs(pull[k] - curvature[k] * x[k]) + (_shrink?[group.Indices[k]] ?? 0);
            stride = Math.Max(stride, size / Math.Abs(group.Coefficients[k]));
        }
        return stride;
    }

    /// <summary>
    /// Takes a last step that is too small for the multiplier to hold, so that a sum comes out right.
    /// </summary>
    private void Spread(ProximableGroup group, double step, ReadOnlySpan<double> curvature, Span<double> x)
    {
        for (var k = 0; k < group.Indices.Length; k++)
        {
            var j = group.Indices[k];
            if (x[k] > Lower[j]
                && x[k] < Upper[j]
                && ((_shrink?[j] ?? 0) == 0 || x[k] != (structure.L1Centres?[j] ?? 0)))
                x[k] = Math.Clamp(x[k] - step * group.Coefficients[k] / curvature[k], Lower[j], Upper[j]);
        }
    }
}
