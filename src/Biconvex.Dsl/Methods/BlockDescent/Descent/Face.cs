using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// The smooth piece of the proximable structure on which a proximal gradient step lands: which variables are free
/// there, with what signs, and which sets hold them. A quasi-Newton step is taken along it.
/// </summary>
internal sealed partial class Face
{
    private readonly ProximableStructure _structure;
    private readonly StepBounds _stepBounds;
    private readonly GroupProx _prox, _retraction;
    private readonly List<ProximableGroup> _holding = [];

    /// <summary>
    /// For the members of groups: the set's normal, the curvature that a ball or norm adds, and whether it puts an atom
    /// at zero.
    /// </summary>
    private readonly double[] _normals, _curvatures;
    private readonly bool[] _isGroupNonsmooth;

    private int _drawing;

    public Face(ProximableStructure structure, StepBounds stepBounds)
    {
        var length = structure.Lower.Length;
        var grouped = Array.Exists(structure.Blocks, block => block.Groups.Length > 0) ? length : 0;
        _structure = structure;
        _stepBounds = stepBounds;
        _prox = new(structure);
        _retraction = new(structure) { Lower = new double[grouped], Upper = new double[grouped] };
        _normals = new double[grouped];
        _curvatures = new double[grouped];
        _isGroupNonsmooth = new bool[grouped];
        Target = LargeArrays.Zeros<double>(length);
        Derivative = LargeArrays.Zeros<double>(length);
        Metric = LargeArrays.Zeros<double>(length);
        Mobility = LargeArrays.Zeros<double>(length);
    }

    /// <summary>Where the proximal gradient step lands.</summary>
    public double[] Target { get; }

    /// <summary>The gradient along the face, with the proximable terms and the sets' multipliers.</summary>
    public double[] Derivative { get; }

    /// <summary>The curvature to expect along the face.</summary>
    public double[] Metric { get; }

    /// <summary>The reciprocal of the metric for a free variable, and 0 for one that is held.</summary>
    public double[] Mobility { get; }

    /// <summary>Σ slope² / metric, which is 0 only at a stationary point.</summary>
    public double Residual { get; private set; }

    /// <summary>Takes the step from a point in the metric stiffness × diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(Scope scope, double[] point, double[] gradient, double[] diagonal, double stiffness)
    {
        _prox.Lower = _stepBounds.Lower;
        _prox.Upper = _stepBounds.Upper;
        EachEntry.Run(scope.Range, new ProximalStep(this, point, gradient, diagonal, stiffness));
        _drawing = _stepBounds.Drawings;
        _holding.Clear();
        foreach (var group in scope.Groups)
            Settle(group, _prox.Step(group, point, gradient, Metric, Target), point, stiffness);

        EachEntry.Run(scope.Range, new Inversion(Metric, Mobility));
        Residual = Vectors.WeightedSquares(Mobility.Over(scope.Range), Derivative.Over(scope.Range));
        EachEntry.Run(scope.Range, new Holding(this));
        foreach (var group in scope.Groups)
        {
            foreach (var j in group.Indices)
                Mobility[j] = _isGroupNonsmooth[j] && Target[j] == (_structure.L1Centres?[j] ?? 0) ? 0 : Mobility[j];
        }
    }

    /// <summary>into = scale × from for the free variables, and 0 for those that are held.</summary>
    public void KeepFree(Extent range, double scale, double[] from, double[] into) =>
        EachEntry.Run(range, new Freeing(Mobility, scale, from, into));

    /// <summary>Removes from a move of the free variables what would leave the sets that hold them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void KeepTangent(double[] move)
    {
        foreach (var group in _holding)
        {
            var along = 0.0;
            var norm = 0.0;
            foreach (var j in group.Indices)
            {
                along = along + _normals[j] * move[j];
                norm = norm + _normals[j] * _normals[j] * Mobility[j];
            }
            if (norm == 0)
                continue;
            foreach (var j in group.Indices)
                move[j] -= along / norm * _normals[j] * Mobility[j];
        }
    }

    /// <summary>
    /// Sets trial to point + length × direction, for a length up to 1, brought back within the step bounds and the sets
    /// without leaving the face: held variables go their share of the way to the target, and free ones stop at atoms.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Move(Scope scope, double[] point, double length, double[] direction, double[] trial)
    {
        var lower = _stepBounds.Lower;
        var upper = _stepBounds.Upper;
        var pivots = _structure.L1Centres;
        var hasGroups = scope.Groups.Length > 0;

        // A step bounds that has closed in since the face was found may leave it no point of a set.
        var keepsFace = _stepBounds.Drawings == _drawing;
        if (!hasGroups && keepsFace)
        {
            EachEntry.Run(scope.Range, new Moving(this, point, length, direction, trial));
            return;
        }
        for (var j = scope.Range.Start; j < scope.Range.End; j++)
        {
            var low = lower[j];
            var high = upper[j];
            var isHeld = Mobility[j] == 0;
            if (!isHeld && keepsFace && IsNonsmooth(j) && (pivots?[j] ?? 0) is var pivot)
                (low, high) = Target[j] > pivot
                    ? (double.MaxNative(low, double.MinNative(pivot, point[j])), high)
                    : (low, double.MinNative(high, double.MaxNative(pivot, point[j])));
            var x = trial[j] =
                double.ClampNative(isHeld && length == 1 ? Target[j] : point[j] + length * direction[j], low, high);
            if (hasGroups)
                (_retraction.Lower[j], _retraction.Upper[j]) = isHeld && keepsFace ? (x, x) : (low, high);
        }
        foreach (var group in scope.Groups)
            _retraction.Project(group, trial, Metric);
    }

    /// <summary>Adds to a change of the gradient what the curvature of balls and norms adds over a step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSecondDerivative(Scope scope, double[] step, double[] change)
    {
        foreach (var group in scope.Groups)
        {
            if (group.Kind is not (GroupKind.Ball or GroupKind.Norm))
                continue;

            // A norm is straight along the ray through the point.
            var along = 0.0;
            var norm = double.Epsilon;
            foreach (var j in group.Kind == GroupKind.Norm ? group.Indices : [])
            {
                along = along + _curvatures[j] * Target[j] * step[j];
                norm = norm + _curvatures[j] * Target[j] * Target[j];
            }
            foreach (var j in group.Indices)
                change[j] += _curvatures[j] * (step[j] - along / norm * Target[j]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsNonsmooth(int j) =>
        _structure.L1Weights?[j] > 0 || (_isGroupNonsmooth.Length > 0 && _isGroupNonsmooth[j]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Settle(ProximableGroup group, double multiplier, double[] point, double stiffness)
    {
        var kind = group.Kind;
        var isZero = double.IsPositiveInfinity(multiplier);
        if (kind == GroupKind.Sum || (multiplier > 0 && kind != GroupKind.Norm))
            _holding.Add(group);

        // The multiplier of a ball or norm at the target, and at the point. A norm has none at zero.
        var there = kind == GroupKind.Ball ? 2 * multiplier : kind == GroupKind.Norm && !isZero ? multiplier : 0;
        var here = kind == GroupKind.Norm && !isZero ? group.Limit / group.NormAt(point) : there;
        for (var k = 0; k < group.Indices.Length; k++)
        {
            var j = group.Indices[k];
            var a = group.Coefficients[k];
            Derivative[j] = Metric[j] * (point[j] - Target[j])
                + (double.IsFinite(here) ? a * (here * point[j] - there * Target[j]) : 0);
            Metric[j] += stiffness * (_curvatures[j] = there * a);
            _normals[j] = kind == GroupKind.Ball ? a * (Target[j] - (group.Centres?[k] ?? 0))
                : kind == GroupKind.AbsBall ? a * Math.Sign(Target[j])
                : a;
            _isGroupNonsmooth[j] = isZero || (kind == GroupKind.AbsBall && multiplier > 0);
        }
    }
}
