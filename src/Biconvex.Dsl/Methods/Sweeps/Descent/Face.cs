using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Methods.Sweeps;

/// <summary>
/// The smooth piece of the direct structure on which a proximal gradient step lands: which variables are free there,
/// with what signs, and which sets hold them. A quasi-Newton step is taken along it.
/// </summary>
internal sealed class Face(DirectStructure structure, Fence fence, int length)
{
    private readonly GroupProx _prox = new(structure);
    private readonly double[] _normals = new double[structure.Blocks.Any(block => block.Groups.Length > 0) ? length : 0];
    private readonly bool[] _isGroupKinked = new bool[structure.Blocks.Any(block => block.Groups.Length > 0) ? length : 0];
    private readonly List<DirectGroup> _holding = [];

    /// <summary>Where the proximal gradient step lands.</summary>
    public double[] Target { get; } = new double[length];

    /// <summary>The metric of that step, with <see cref="Bend"/> added.</summary>
    public double[] Metric { get; } = new double[length];

    /// <summary>The curvature that balls and norms add along the face.</summary>
    public double[] Bend { get; } = new double[length];

    /// <summary>The reciprocal of the metric for a free variable, and 0 for one that is held.</summary>
    public double[] Mobility { get; } = new double[length];

    /// <summary>Σ metric × (target − point)², which is 0 only at a stationary point.</summary>
    public double Residual { get; private set; }

    /// <summary>Takes the step from a point in the metric stiffness × diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(Scope scope, double[] point, double[] gradient, double[] diagonal, double stiffness)
    {
        var (lower, upper, shrinks, pivots) = (_prox.Lower = fence.Lower, _prox.Upper = fence.Upper, structure.Shrink, structure.Pivots);
        for (var j = scope.Range.Start; j < scope.Range.End; j++)
        {
            var metric = Metric[j] = stiffness * diagonal[j];
            var free = shrinks is null ? point[j] - gradient[j] / metric : GroupProx.Shrunk(metric, metric * point[j] - gradient[j], shrinks[j], pivots?[j] ?? 0);
            Target[j] = double.ClampNative(free, lower[j], upper[j]);
        }
        _holding.Clear();
        foreach (var group in scope.Groups)
            Settle(group, _prox.Step(group, point, gradient, Metric, Target));

        var residual = 0.0;
        for (var j = scope.Range.Start; j < scope.Range.End; j++)
        {
            var target = Target[j];
            var isHeld = target == lower[j] | target == upper[j] | (target == (pivots?[j] ?? 0) && IsKinked(j));
            Mobility[j] = isHeld ? 0 : 1 / Metric[j];
            residual += Metric[j] * (target - point[j]) * (target - point[j]);
        }
        Residual = residual;
    }

    /// <summary>Removes from a move of the free variables what would leave the sets that hold them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void KeepTangent(double[] move)
    {
        foreach (var group in _holding)
        {
            var (along, norm) = (0.0, 0.0);
            foreach (var j in group.Indices)
                (along, norm) = (along + _normals[j] * move[j], norm + _normals[j] * _normals[j] * Mobility[j]);
            if (norm == 0)
                continue;
            foreach (var j in group.Indices)
                move[j] -= along / norm * _normals[j] * Mobility[j];
        }
    }

    /// <summary>Sets trial to point + length × direction, brought back within the fence and the sets, and stopped at kinks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Move(Scope scope, double[] point, double length, double[] direction, double[] trial)
    {
        var (lower, upper, pivots) = (_prox.Lower = fence.Lower, _prox.Upper = fence.Upper, structure.Pivots);
        var mayBeKinked = structure.Shrink is not null || scope.Groups.Length > 0;
        for (var j = scope.Range.Start; j < scope.Range.End; j++)
        {
            var x = Mobility[j] == 0 && length >= 1 ? Target[j] : point[j] + length * direction[j];
            if (mayBeKinked && (pivots?[j] ?? 0) is var pivot && (x - pivot) * (Target[j] - pivot) < 0 && (x - pivot) * (point[j] - pivot) <= 0 && IsKinked(j))
                x = pivot;
            trial[j] = double.ClampNative(x, lower[j], upper[j]);
        }
        foreach (var group in scope.Groups)
            _prox.Project(group, trial, Metric);
    }

    /// <summary>Adds to a change of the gradient what the curvature of balls and norms adds over a step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddBend(Scope scope, double[] step, double[] change)
    {
        foreach (var group in scope.Groups)
        {
            if (group.Kind is not (GroupKind.Ball or GroupKind.Norm))
                continue;

            // A norm is straight along the ray through the point.
            var (along, norm) = (0.0, double.Epsilon);
            foreach (var j in group.Kind == GroupKind.Norm ? group.Indices : [])
                (along, norm) = (along + Bend[j] * Target[j] * step[j], norm + Bend[j] * Target[j] * Target[j]);
            foreach (var j in group.Indices)
                change[j] += Bend[j] * (step[j] - along / norm * Target[j]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsKinked(int j) => structure.Shrink?[j] > 0 || (_isGroupKinked.Length > 0 && _isGroupKinked[j]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Settle(DirectGroup group, double multiplier)
    {
        var (kind, isZero) = (group.Kind, double.IsPositiveInfinity(multiplier));
        if (kind == GroupKind.Sum || (multiplier > 0 && kind != GroupKind.Norm))
            _holding.Add(group);
        for (var k = 0; k < group.Indices.Length; k++)
        {
            var (j, a) = (group.Indices[k], group.Coefficients[k]);
            Bend[j] = kind == GroupKind.Ball ? 2 * multiplier * a : kind == GroupKind.Norm && !isZero ? multiplier * a : 0;
            Metric[j] += Bend[j];
            _normals[j] = kind == GroupKind.Ball ? a * (Target[j] - (group.Centres?[k] ?? 0)) : kind == GroupKind.AbsBall ? a * Math.Sign(Target[j]) : a;
            _isGroupKinked[j] = isZero || (kind == GroupKind.AbsBall && multiplier > 0);
        }
    }
}
