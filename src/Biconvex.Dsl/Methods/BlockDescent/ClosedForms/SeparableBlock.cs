using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Minimises over a block in which the objective is a sum of quadratics of one variable each. Two gradients give its
/// curvature exactly.
/// </summary>
internal sealed class SeparableBlock(MeritFunction merit, Scope scope)
{
    /// <summary>Stands in for no curvature where there is no derivative either.</summary>
    private const double FlatCurvature = 1e-30;

    /// <summary>
    /// Where there is no curvature, a variable moves by this many times its typical size, or to a bound.
    /// </summary>
    private const double LongestStep = 1e4;

    private readonly GroupProx _prox = new(merit.Structure);
    private readonly double[] _start = new double[scope.Range.End];
    private readonly double[] _gradient = new double[scope.Range.End];
    private readonly double[] _curvature = new double[scope.Range.End];
    private readonly bool[] _isIdle = new bool[scope.Range.End];

    /// <summary>
    /// Whether the last visit met variables that the objective did not depend on, such as the centre of an empty
    /// cluster.
    /// </summary>
    public bool HasIdleVariables { get; private set; }

    public void Visit()
    {
        Minimize(marksIdle: true);
        merit.Touch(scope.Mask);
    }

    /// <summary>
    /// Moves the idle variables, which costs nothing, to where they would go if a group of another block were spread
    /// over all its members. An empty cluster so takes the place of that group's point. Returns whether any moved.
    /// </summary>
    public bool Revive(ProximableGroup group, ulong groupBlock)
    {
        var point = merit.Point;
        var members = Array.ConvertAll(group.Indices, j => point[j]);
        for (var k = 0; k < members.Length; k++)
            point[group.Indices[k]] = group.Limit / (members.Length * group.Coefficients[k]);
        merit.Touch(groupBlock);
        Minimize(marksIdle: false);
        for (var k = 0; k < members.Length; k++)
            point[group.Indices[k]] = members[k];
        for (var j = scope.Range.Start; j < scope.Range.End; j++)
            point[j] = _isIdle[j] && double.IsFinite(point[j]) ? point[j] : _start[j];
        merit.Touch(groupBlock | scope.Mask);
        return !point.Over(scope.Range).SequenceEqual(_start.Over(scope.Range));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Minimize(bool marksIdle)
    {
        var range = scope.Range;
        var point = merit.Point;
        var structure = merit.Structure;
        merit.Differentiate(scope);
        point.Over(range).CopyTo(_start.Over(range));
        merit.Gradient.Over(range).CopyTo(_gradient.Over(range));
        var size = DiagonalMetric.TypicalSize(merit, range);
        foreach (ref var x in point.Over(range))
            x += size;
        merit.Touch(scope.Mask);
        merit.Differentiate(scope);
        if (marksIdle)
            MarkIdle(range);
        for (var j = range.Start; j < range.End; j++)
        {
            var shrink = structure.L1Weights?[j] ?? 0;
            var curvature = Math.Max(
                (merit.Gradient[j] - _gradient[j]) / size, (Math.Abs(_gradient[j]) + shrink) / (LongestStep * size));
            _curvature[j] = curvature > 0 ? curvature : FlatCurvature;
            var free = shrink == 0
                ? _start[j] - _gradient[j] / _curvature[j]
                : GroupProx.SoftThreshold(
                    curvature, curvature * _start[j] - _gradient[j], shrink, structure.L1Centres?[j] ?? 0);
            point[j] = Math.Clamp(free, structure.Lower[j], structure.Upper[j]);
        }
        foreach (var group in scope.Groups)
        {
            _prox.Step(group, _start, _gradient, _curvature, point);
            _prox.Project(group, point);
        }
    }

    private void MarkIdle(Extent range)
    {
        for (var j = range.Start; j < range.End; j++)
            _isIdle[j] = _gradient[j] == 0 && merit.Gradient[j] == 0;
        HasIdleVariables = scope.Groups.Length == 0
            && merit.Structure.L1Weights is null
            && _isIdle.AsSpan(range.Start).Contains(true);
    }
}
