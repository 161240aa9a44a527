using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Lowers the merit function in some blocks by L-BFGS steps along the face that a proximal gradient step picks out.
/// </summary>
internal sealed class QuasiNewton
{
    /// <summary>How far a point moves off a bound where the gradient is not finite, relative to its size.</summary>
    private const double Inset = 1e-6;

    /// <summary>A quasi-Newton step that must be cut below this length is given up for a gradient step.</summary>
    private const double MinLength = 1e-4;

    /// <summary>A backtrack keeps a share within these limits, or the last where the model is undefined.</summary>
    private const double MinCut = 0.1, MaxCut = 0.5, BlindCut = 0.3;

    /// <summary>
    /// Where rounding hides the value, a step may turn the derivative by this factor (Hager and Zhang, 2005).
    /// </summary>
    private const double ApproximateArmijo = 1.9;

    /// <summary>
    /// The metric's factor stays within this of 1, and falls by that after a full step without curvature.
    /// </summary>
    private const double MaxStiffness = 1e8, Softening = 0.25;

    private const int MaxTrials = 40, StepsPerMetric = 20;
    private const double SufficientDecrease = 1e-4, Rounding = 1e-14;

    private readonly MeritFunction _merit;
    private readonly StepBounds _stepBounds;
    private readonly Face _face;
    private readonly CurvaturePairs _pairs;
    private readonly double[] _point, _gradient, _direction;
    private Scope _scope = null!;
    private double _smooth, _nonsmooth, _stiffness;
    private int _metricAge;

    public QuasiNewton(MeritFunction merit)
    {
        var length = merit.Problem.VariableCount;
        _merit = merit;
        Metric = new(merit);
        _stepBounds = new(merit.Structure);
        _pairs = new(length);
        _face = new(merit.Structure, _stepBounds);
        _point = LargeArrays.Zeros<double>(length);
        _gradient = LargeArrays.Zeros<double>(length);
        _direction = LargeArrays.Zeros<double>(length);
    }

    public DiagonalMetric Metric { get; }

    /// <summary>The merit function, less the proximable atoms of blocks out of scope.</summary>
    public double Value => _smooth + _nonsmooth;

    /// <summary>About twice what a gradient step could gain. It is 0 only at a stationary point.</summary>
    public double Residual => _face.Residual * _stiffness;

    /// <summary>
    /// How far the multipliers would move if they were advanced now, in the units of <see cref="Residual"/>.
    /// </summary>
    public double Gap { get; private set; }

    /// <summary>Forgets what it learnt from another start.</summary>
    public void Reset() => _stepBounds.Reset();

    /// <summary>
    /// Starts from the merit function's point. Returns false if there is no finite gradient there or nearby.
    /// </summary>
    public bool Begin(Scope scope)
    {
        _scope = scope;
        _stiffness = 1;
        _pairs.Clear();
        return Resume(measures: true);
    }

    /// <summary>Goes on after the multipliers have moved, keeping the pairs.</summary>
    public bool Resume(bool measures)
    {
        if (!Differentiate() && !(StepOffEdges() && Differentiate()))
            return false;
        (_smooth, _nonsmooth) = (_merit.SmoothValue(), _merit.NonsmoothValue(_scope));
        Settle(measures);
        return double.IsFinite(Value);
    }

    /// <summary>Takes one step. Returns false, at the same point, if even a gradient step makes no progress.</summary>
    public bool Step(IMonitor monitor)
    {
        while (_face.Residual > 0 && !monitor.IsInterrupted)
        {
            FindDirection();
            if (Search(monitor))
                return true;
            _point.Over(_scope.Range).CopyTo(_merit.Point.Over(_scope.Range));
            _merit.Touch(_scope.Mask);
            var wasPlain = _pairs.Count == 0 && _metricAge == 0;
            if (wasPlain || monitor.IsInterrupted || !Begin(_scope))
                break;
        }
        return false;
    }

    private bool Differentiate()
    {
        _merit.Differentiate(_scope);
        var gradient = _merit.Gradient.Over(_scope.Range);
        return double.IsFinite(Vectors.Dot(gradient, gradient));
    }

    /// <summary>Takes the point last differentiated as the start of the next step.</summary>
    private void Settle(bool measures)
    {
        var range = _scope.Range;
        _merit.Point.Over(range).CopyTo(_point.Over(range));
        _merit.Gradient.Over(range).CopyTo(_gradient.Over(range));
        Gap = _merit.Rows.Gap + _merit.Envelopes.Gap();
        if (measures)
        {
            Metric.Measure(_scope);
            _metricAge = 0;
        }
        _stepBounds.Draw(range, _point, isCautious: false);
        _face.Find(_scope, _point, _gradient, Metric.Diagonal, _stiffness);
        _pairs.Confine(range, _face);
    }

    /// <summary>Moves the variables that lie on an infinitely steep edge a little way inside.</summary>
    private bool StepOffEdges()
    {
        var point = _merit.Point;
        var structure = _merit.Structure;
        if (!_stepBounds.MarkSteep(_scope.Range, point, _merit.Gradient))
            return false;
        var inset = Inset * DiagonalMetric.TypicalSize(_merit, _scope.Range);
        for (var j = _scope.Range.Start; j < _scope.Range.End; j++)
        {
            var room = Math.Min(inset, (structure.Upper[j] - structure.Lower[j]) / 2);
            if (!double.IsFinite(_merit.Gradient[j]))
                point[j] = Math.Clamp(
                    point[j],
                    structure.Lower[j] + room,
                    Math.Max(structure.Lower[j] + room, structure.Upper[j] - room));
        }
        _stepBounds.Draw(_scope.Range, point, isCautious: false);
        var prox = new GroupProx(structure) { Lower = _stepBounds.Lower, Upper = _stepBounds.Upper };
        foreach (var group in _scope.Groups)
            prox.Project(group, point);
        _merit.Touch(_scope.Mask);
        return true;
    }

    /// <summary>The proximal gradient step, with its part along the face replaced by the quasi-Newton step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindDirection()
    {
        var range = _scope.Range;
        _face.KeepFree(range, -1, _face.Derivative, _direction);
        _pairs.Apply(range, _face, _direction);

        // The next pair is not yet in use.
        var (toTarget, alongFace) = _pairs.Next;
        Vectors.Add(_face.Target.Over(range), -1, _point.Over(range), toTarget.Over(range));
        _face.KeepFree(range, 1, toTarget, alongFace);
        Vectors.AddScaled(_direction.Over(range), -1, alongFace.Over(range));
        _face.KeepTangent(_direction);
        Vectors.AddScaled(_direction.Over(range), 1, toTarget.Over(range));
    }

    private bool Search(IMonitor monitor)
    {
        var length = 1.0;
        var isCautious = false;
        var noise = Rounding * (Math.Abs(Value) + Math.Sqrt(Math.Abs(Value) * Metric.Energy));

        // A quasi-Newton step that must be cut this far is a bad one, and a gradient step does better.
        var shortest = _pairs.Count > 0 ? MinLength : 0;
        for (var trial = 0; trial < MaxTrials && length > shortest && !monitor.IsInterrupted; trial++)
        {
            _face.Move(_scope, _point, length, _direction, _merit.Point);
            var derivative = RecordStep();
            if (derivative == 0)
                return false;
            if (!(derivative < 0))
            {
                length /= 4;
                continue;
            }
            _merit.Touch(_scope.Mask);

            // The first trial is nearly always taken.
            var smooth = _merit.SmoothValue(likelyGradient: trial == 0 ? _scope.Mask : 0);
            var nonsmooth = _merit.NonsmoothValue(_scope);
            var rise = smooth - _smooth + (nonsmooth - _nonsmooth);
            if (!double.IsFinite(rise) && !isCautious)
            {
                _stepBounds.Draw(_scope.Range, _point, isCautious = true);
            }
            else if (!(rise <= SufficientDecrease * derivative || (rise <= noise && -derivative <= noise * 100)))
            {
                length *= double.IsFinite(rise)
                    ? Math.Clamp(-derivative / (2 * (rise - derivative)), MinCut, MaxCut)
                    : BlindCut;
            }
            else if (!Differentiate())
            {
                length *= _stepBounds.MarkSteep(_scope.Range, _merit.Point, _merit.Gradient) ? 1 : 0.5;
                _stepBounds.Draw(_scope.Range, _point, isCautious);
            }
            else if (RecordChange() is var secant && rise > -noise && secant > -ApproximateArmijo * derivative)
            {
                // Where rounding hides the values, the gradients still show a step that goes too far.
                length *= Math.Max(-derivative / secant, MinCut);
            }
            else
            {
                _smooth = smooth;
                _nonsmooth = nonsmooth;
                Accept(length);
                return true;
            }
        }
        return false;
    }

    /// <summary>
    /// Writes the step to the trial point as the next pair's, and returns the first-order change along it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double RecordStep()
    {
        var step = _pairs.Next.Step.Over(_scope.Range);
        _merit.Point.Over(_scope.Range).CopyTo(step);
        Vectors.AddScaled(step, -1, _point.Over(_scope.Range));
        return Vectors.Dot(step, _face.Derivative.Over(_scope.Range));
    }

    /// <summary>
    /// Writes the change of the gradient as the next pair's, and returns the curvature along the step.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double RecordChange()
    {
        var (step, change) = _pairs.Next;
        var range = _scope.Range;
        _merit.Gradient.Over(range).CopyTo(change.Over(range));
        Vectors.AddScaled(change.Over(range), -1, _gradient.Over(range));
        _face.AddSecondDerivative(_scope, step, change);
        return Vectors.Dot(step.Over(range), change.Over(range));
    }

    private void Accept(double length)
    {
        var curvature = _pairs.Push(_scope.Range, _face, _direction);
        _stiffness = Math.Clamp(
            _stiffness * (curvature > 0 ? curvature : length < 1 ? 1 / length : Softening),
            1 / MaxStiffness,
            MaxStiffness);
        Settle(measures: ++_metricAge >= StepsPerMetric || _stepBounds.HasSteepEdges);
    }
}
