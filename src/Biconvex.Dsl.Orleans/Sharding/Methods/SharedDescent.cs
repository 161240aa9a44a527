using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Methods.BlockDescent;

namespace Biconvex.Dsl.Sharding;

/// <summary>
/// Visits any block that holds shared variables, by proximal gradient steps in a diagonal metric with
/// <see cref="Anderson"/> mixing. Each step sends a value and a gradient.
/// </summary>
/// <param name="shared">The shared columns.</param>
/// <param name="merit">This shard's objective, which holds the point.</param>
/// <param name="own">The block, with this shard's norms.</param>
/// <param name="structure">That of the whole.</param>
/// <param name="maxSteps">Of one visit.</param>
internal sealed class SharedDescent(
    SharedColumns shared, MeritFunction merit, Scope own, ProximableStructure structure, int maxSteps)
{
    /// <summary>A visit ends once a step promises this share of what the first did.</summary>
    private const double Enough = 1e-4;

    /// <summary>
    /// As in <see cref="DiagonalMetric"/>: a flat variable moves by at most this many times its size.
    /// </summary>
    private const double LongestStep = 4;

    /// <summary>
    /// A step that is short enough gains half its promise, so it is halved until it gains this share.
    /// </summary>
    private const double SufficientGain = 0.25;

    private const int MaxHalvings = 40, Depth = 10;

    private readonly Extent _range = own.Range;
    private readonly ProximableGroup[] _groups =
        [.. structure.Blocks.Where(block => (block.Mask & own.Mask) != 0).SelectMany(block => block.Groups)];
    private readonly GroupProx _prox = new(structure);
    private readonly StepBounds _bounds = new(structure);

    /// <summary>
    /// On the edge of an atom's domain a derivative may be infinite, so steps then keep off the bounds.
    /// </summary>
    private readonly bool _isCautious = shared.Team.Any(merit.Problem.DomainVariables.Count > 0);
    private readonly Anderson _mixing = new(shared.Team, Depth);
    private readonly double[] _point = new double[merit.Problem.VariableCount];
    private readonly double[] _gradient = new double[merit.Problem.VariableCount];
    private readonly double[] _metric = new double[merit.Problem.VariableCount];
    private double _value, _stiffness = 1;

    public void Visit()
    {
        Accept(Evaluate());
        MeasureMetric();
        _mixing.Reset();
        var first = 0.0;
        var halvings = 0;
        for (var step = 0; step < maxSteps && halvings < MaxHalvings; step++)
        {
            var (image, residual) = ProximalStep();
            var promise = shared.Team.Sum(Vectors.Dot(residual, residual));
            first = step == 0 ? promise : first;
            var rounding = Tolerance.Rounding * Math.Abs(_value);

            // A step too short to show in the value still lands on its bounds and its zeros.
            if (promise > 0 && promise <= rounding)
                TryMove(image, _value + rounding);
            if (!(promise > Math.Max(Enough * first, rounding)))
                break;
            var bar = _value - SufficientGain * promise;
            if ((_mixing.Mix(image, residual) is { } mixed && TryMove(Admit(mixed, image), bar)) || TryMove(image, bar))
                continue;
            Stiffen(2);
            _mixing.Reset();
            step = step - 1;
            halvings = halvings + 1;
        }
        _stiffness = halvings < MaxHalvings ? _stiffness : 1;
        MoveTo(_point.Over(_range));
    }

    /// <summary>
    /// The whole's objective, but for what no move of the block changes. It leaves the whole's gradient.
    /// </summary>
    private double Evaluate()
    {
        Span<double> value = [merit.SmoothValue() + merit.NonsmoothValue(own)];
        merit.Differentiate(own);
        shared.Sum(merit.Gradient, value);
        merit.Touch(own.Mask);
        return value[0];
    }

    private void Accept(double value)
    {
        _value = value;
        merit.Point.Over(_range).CopyTo(_point.Over(_range));
        merit.Gradient.Over(_range).CopyTo(_gradient.Over(_range));
    }

    private void MoveTo(ReadOnlySpan<double> entries)
    {
        entries.CopyTo(merit.Point.Over(_range));
        merit.Touch(own.Mask);
    }

    private bool TryMove(double[] entries, double bar)
    {
        MoveTo(entries);
        var value = Evaluate();
        if (value <= bar)
            Accept(value);
        return value <= bar;
    }

    private void MeasureMetric()
    {
        merit.Evaluator.EstimateCurvature().CopyTo(_metric);
        shared.Sum(_metric);
        foreach (var variable in merit.Problem.Variables.Where(each => each.Slots.Count > 0))
        {
            var entries = new Extent(variable.Slots.Offset, variable.Slots.Count);
            if (entries.Start < _range.Start || entries.Start >= _range.End)
                continue;
            var size = DiagonalMetric.TypicalSize(merit, entries);
            for (var j = entries.Start; j < entries.End; j++)
            {
                var pull = Math.Abs(_gradient[j]) + (structure.L1Weights?[j] ?? 0);
                var entry = Math.Max(Math.Abs(_metric[j]), pull / (LongestStep * Math.Max(size, Math.Abs(_point[j]))));
                _metric[j] = double.IsNormal(entry) ? entry : 0;
            }
            _metric.Over(entries).Replace(0.0, Vectors.MaxAbs(_metric.Over(entries)) is > 0 and var most ? most : 1);
        }
        shared.Broadcast(_metric);

        // The last visit's steps are tried again, and a little longer.
        var stiffness = Math.Max(_stiffness / 1.2, 1);
        _stiffness = 1;
        Stiffen(stiffness);
    }

    private void Stiffen(double factor)
    {
        _stiffness *= factor;
        foreach (ref var entry in _metric.Over(_range))
            entry *= factor;
    }

    /// <summary>The block after a step, and the step in the metric, with each shared entry on one shard.</summary>
    private (double[] Image, double[] Residual) ProximalStep()
    {
        var next = merit.Point;
        _bounds.Draw(_range, _point, _isCautious);
        _prox.Lower = _bounds.Lower;
        _prox.Upper = _bounds.Upper;
        for (var j = _range.Start; j < _range.End; j++)
        {
            var free = GroupProx.SoftThreshold(
                _metric[j], _metric[j] * _point[j] - _gradient[j], structure.L1Weights?[j] ?? 0, Pivot(j));
            next[j] = double.IsNaN(free) ? _point[j] : Math.Clamp(free, _bounds.Lower[j], _bounds.Upper[j]);
        }
        foreach (var group in _groups)
            _prox.Step(group, _point, _gradient, _metric, next);
        var residual = new double[_range.Count];
        for (var j = _range.Start; j < _range.End; j++)
            residual[j - _range.Start] = shared.Counts(j) ? Math.Sqrt(_metric[j]) * (next[j] - _point[j]) : 0;
        return (next.Over(_range).ToArray(), residual);
    }

    /// <summary>
    /// Brings a mix into the sets, and keeps it on the bounds and kinks that the plain step lands on.
    /// </summary>
    private double[] Admit(double[] mixed, double[] image)
    {
        var next = merit.Point;
        for (var j = _range.Start; j < _range.End; j++)
        {
            var plain = image[j - _range.Start];
            var lower = _bounds.Lower[j];
            var upper = _bounds.Upper[j];
            var isPinned = plain == lower || plain == upper || plain == Pivot(j);
            next[j] = isPinned ? plain : Math.Clamp(mixed[j - _range.Start], lower, upper);
        }
        foreach (var group in _groups)
            _prox.Project(group, next, _metric);
        return next.Over(_range).ToArray();
    }

    private double Pivot(int index) => structure.L1Centres?[index] ?? 0;
}
