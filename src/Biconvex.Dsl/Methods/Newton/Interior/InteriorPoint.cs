using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;
using static Biconvex.Dsl.Methods.Newton.NewtonSettings;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// Follows the central path of a lifted problem by Newton steps with a filter line search.
/// Between calls the lifted problem is evaluated, differentiated and balanced at <see cref="State"/>.
/// </summary>
internal sealed class InteriorPoint
{
    private const int MaxBacktracks = 14;

    /// <summary>
    /// How many times its first value the infeasibility may become at one μ, or that of this much in each row.
    /// </summary>
    private const double InfeasibilityAllowance = 100, UsualResidual = 0.01;

    /// <summary>A step that has settled is at least this long, and was shifted by at most that many μ.</summary>
    private const double SettledLength = 0.5, SettledShift = 100;

    /// <summary>The relative curvature that marks a saddle.</summary>
    private const double SaddleCurvature = 1e-6;

    /// <summary>
    /// A step off a saddle goes this share of the way to the boundary, and must gain that share of its promise.
    /// </summary>
    private const double EscapeFraction = 0.9, EscapeDecrease = 0.1;

    private readonly NewtonSettings _settings;
    private readonly LiftedProblem _lifted;
    private readonly KktSystem _system;
    private readonly Barrier _barrier;
    private readonly BarrierStart _start;
    private readonly BarrierNewton _newton;
    private readonly Filter _filter = new();
    private readonly BarrierState _direction, _corrected;
    private readonly double[] _residuals;
    private BarrierState _trial;
    private Merit _merit;

    public InteriorPoint(LiftedProblem lifted, KktSystem system, NewtonSettings settings)
    {
        _settings = settings;
        _lifted = lifted;
        _system = system;
        _barrier = new(lifted);
        _start = new(lifted, _barrier);
        _newton = new(lifted, _barrier, system);
        BarrierState Blank() => new(lifted.Layout, lifted.Arrays);
        State = Blank();
        _trial = Blank();
        _direction = Blank();
        _corrected = Blank();
        _residuals = lifted.Arrays.Take<double>(lifted.Layout.Rows.Length);
    }

    public BarrierState State { get; private set; }

    /// <summary>The barrier parameter, relative to the size of the objective.</summary>
    public double Mu => _barrier.Mu / _lifted.Sizes.Level;

    /// <summary>The relative distance from the central path.</summary>
    public double Error => _barrier.Error(State);

    /// <summary>The share of its direction that the last step took.</summary>
    public double Length { get; private set; }

    /// <summary>
    /// Whether the last step was long, promised less than the duality gap, and was hardly shifted. Short of that, a
    /// small error may only mean that the state is creeping along a curved boundary, where a smaller μ would trap it.
    /// </summary>
    public bool HasSettled { get; private set; }

    /// <summary>Starts near a point. Fails if the model is defined nowhere near it.</summary>
    /// <param name="point">Within the bounds.</param>
    /// <param name="multipliers">Null if none are known.</param>
    /// <param name="mu">As <see cref="Mu"/>.</param>
    /// <param name="meetsRows">Whether to start with no residuals, which every filter accepts.</param>
    public bool TryStart(double[] point, double[]? multipliers, double mu, bool meetsRows)
    {
        point.CopyTo(State.Point, 0);
        if (multipliers is not null && _lifted.Evaluate(point))
        {
            multipliers.CopyTo(State.Multipliers, 0);
            _lifted.Differentiate();
            _lifted.UpdateLagrangianGradient(multipliers);
        }
        else
        {
            Array.Clear(State.Multipliers);
            Array.Clear(_lifted.LagrangianGradient);
        }
        _barrier.ListPairs();
        _barrier.Mu = mu * _lifted.Sizes.Level;
        _system.Reset();
        if (!_start.TryComplete(State, meetsRows))
        {
            point.CopyTo(State.Point, 0);
            return false;
        }
        _barrier.CentreProximalTerm(State.Point);
        Arrive();
        Aim(mu);
        return true;
    }

    /// <summary>Sets <see cref="Mu"/>.</summary>
    public void Aim(double mu)
    {
        _barrier.Mu = mu * _lifted.Sizes.Level;
        _merit = _barrier.Judge(State);
        _filter.Reset(
            _lifted.Sizes.Level,
            InfeasibilityAllowance * Math.Max(1 + UsualResidual * _residuals.Length, _merit.Infeasibility));
    }

    /// <summary>Comes back to the state after the lifted problem has been evaluated elsewhere.</summary>
    public void Resume()
    {
        _barrier.Evaluate(State);
        Arrive();
    }

    /// <summary>Widens the limits of the multipliers to those of a raised penalty.</summary>
    public void Widen()
    {
        _barrier.ListPairs();
        var pairs = _barrier.Pairs;
        for (var k = _barrier.FirstRowPair; k < pairs.Length; k++)
        {
            if (pairs[k].Limit == 0)
                continue;
            State.Duals[k] = pairs[k].Sign * (State.Multipliers[pairs[k].Index] - pairs[k].Limit);
            State.Gaps[k] = _barrier.Mu / State.Duals[k];
        }
        Resume();
        Aim(Mu);
    }

    /// <summary>Takes one step, or stays where it is if the line search finds none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryStep()
    {
        if (!_newton.TryFactor(State))
            return false;
        _barrier.Residuals.CopyTo(_residuals, 0);
        _newton.Solve(State, _residuals, _direction);
        var (length, dual) = _newton.Limits(State, _direction, FractionToBoundary);
        var derivative = _newton.Derivative(State, _direction);
        for (var backtrack = 0; backtrack < MaxBacktracks && double.IsFinite(derivative); backtrack++, length /= 2)
        {
            var merit = Try(_direction, length, dual);
            if (_filter.TryAccept(_merit, merit, derivative, length)
                || (backtrack == 0 && TryCorrect(ref merit, derivative, length)))
            {
                (State, _trial, _merit, Length) = (_trial, State, merit, length);
                HasSettled = length >= SettledLength
                    && Math.Abs(derivative) <= _barrier.Mu * _barrier.Degree
                    && _system.Shift <= SettledShift * Mu;
                Arrive();
                return true;
            }
        }
        Resume();
        return false;
    }

    /// <summary>Steps off a saddle of the barrier function, if the state is at one.</summary>
    public bool TryLeaveSaddle()
    {
        if (_system.Shift < SaddleCurvature || !_newton.TryFactor(State) || _system.Shift < SaddleCurvature)
            return false;
        var curvature = _newton.FindDownwardCurve(State, _direction);
        if (!(curvature < -SaddleCurvature * _lifted.Sizes.Level))
            return false;
        if (_newton.Derivative(State, _direction) > 0)
            _direction.Move(_direction, _direction, -2, -2, _barrier.PairCount);
        var lagrangian = Lagrangian(_merit);
        var length = _newton.Limits(State, _direction, EscapeFraction).Primal;
        for (var backtrack = 0; backtrack < MaxBacktracks / 2; backtrack++, length /= 2)
        {
            if (Lagrangian(Try(_direction, length, 0)) < lagrangian + EscapeDecrease * curvature * length * length)
            {
                (State, _trial) = (_trial, State);
                Arrive();
                Aim(Mu);
                return true;
            }
        }
        Resume();
        return false;
    }

    private double FractionToBoundary => Math.Clamp(1 - Mu, MinFractionToBoundary, MaxFractionToBoundary);

    private double Lagrangian(Merit merit) => merit.Value + Vectors.Dot(State.Multipliers, _barrier.Residuals);

    private Merit Try(BarrierState direction, double primal, double dual)
    {
        _trial.Move(State, direction, primal, dual, _barrier.PairCount);
        return _barrier.Evaluate(_trial) ? _barrier.Judge(_trial) : new(double.NaN, double.NaN);
    }

    /// <summary>Bends a rejected step to follow the curvature of the rows.</summary>
    private bool TryCorrect(ref Merit merit, double derivative, double length)
    {
        var taken = length;
        for (var correction = 0;
            correction < _settings.MaxCorrections && merit.Infeasibility > _merit.Infeasibility;
            correction++)
        {
            Vectors.Add(_barrier.Residuals, taken, _residuals, _residuals);
            _newton.Solve(State, _residuals, _corrected);
            (taken, var dual) = _newton.Limits(State, _corrected, FractionToBoundary);
            var before = merit.Infeasibility;
            merit = Try(_corrected, taken, dual);
            if (_filter.TryAccept(_merit, merit, derivative, length))
                return true;
            if (merit.Infeasibility > before)
                break;
        }
        return false;
    }

    private void Arrive()
    {
        _lifted.Differentiate();
        _lifted.UpdateLagrangianGradient(State.Multipliers);
    }
}
