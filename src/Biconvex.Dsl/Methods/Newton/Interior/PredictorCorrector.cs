using System.Runtime.CompilerServices;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// Mehrotra's (1992) steps along the central path, with Gondzio's (1996) correctors. They serve a convex quadratic
/// program whose rows must hold: its Newton system is exact, so they need no line search and choose μ as they go.
/// </summary>
internal sealed class PredictorCorrector
{
    /// <summary>The share of the way to the boundary that a step takes.</summary>
    private const double FractionToBoundary = 0.995;

    private const int MaxCorrectors = 2;

    /// <summary>A corrector aims at a step this much longer, and is kept if it gets a tenth of that.</summary>
    private const double Ambition = 0.3;

    /// <summary>A corrector leaves alone the products that are within this factor of μ.</summary>
    private const double Neighbourhood = 10;

    /// <summary>An objective whose terms cancel is taken to be at least this share of them.</summary>
    private const double MinShare = 1e-4;

    /// <summary>The second-order term counts in full once the product of the predictor's two lengths is this.</summary>
    private const double TrustedLengths = 0.1;

    private readonly LiftedProblem _lifted;
    private readonly Barrier _barrier;
    private readonly BarrierNewton _newton;
    private readonly QuadraticStart _start;
    private readonly double[] _targets;
    private BarrierState _direction, _corrected;
    private double _primalLeft, _dualLeft;

    public PredictorCorrector(LiftedProblem lifted, KktSystem system)
    {
        BarrierState Blank() => new(lifted.Layout, lifted.Arrays);
        _lifted = lifted;
        _barrier = new(lifted);
        _newton = new(lifted, _barrier, system);
        _start = new(lifted, _barrier, system);
        _targets = lifted.Arrays.Take<double>(Pair.MaxCount(lifted.Layout));
        State = Blank();
        _direction = Blank();
        _corrected = Blank();
    }

    public BarrierState State { get; }

    /// <summary>The duality gap, relative to the size of the objective.</summary>
    public double Gap => Complementarity(0, 0) / _lifted.Sizes.Level;

    /// <summary>The share of the first residuals that the steps so far have left.</summary>
    public double Infeasibility => Math.Max(_primalLeft, _dualLeft);

    public bool TryStart(double[] point)
    {
        _primalLeft = _dualLeft = 1;
        return _start.TryFill(point, State) && TryArrive();
    }

    /// <summary>Comes back to the state after the lifted problem has been evaluated elsewhere.</summary>
    public bool TryArrive()
    {
        if (!_barrier.Evaluate(State) || !_lifted.Differentiate())
            return false;
        FollowObjective();
        _lifted.UpdateLagrangianGradient(State.Multipliers);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryStep()
    {
        var count = _barrier.PairCount;
        var mu = count == 0 ? 0 : Complementarity(0, 0) / count;
        _barrier.Mu = mu;
        if (!_newton.TryFactor(State))
            return false;

        // The predictor aims at μ = 0, and its success says how far to lower μ.
        _barrier.Mu = 0;
        Array.Clear(_targets);
        _newton.Solve(State, _barrier.Residuals, _direction, _targets);
        var (primal, dual) = _newton.Limits(State, _direction, 1);
        if (count > 0)
        {
            // At the boundary, rounding can leave the complementarity below zero.
            _barrier.Mu = mu * Math.Pow(Math.Clamp(Complementarity(primal, dual) / (count * mu), 0, 1), 3);
            for (var k = 0; k < count; k++)
                _targets[k] = _barrier.Mu
                    - Math.Min(1, primal * dual / TrustedLengths) * _direction.Gaps[k] * _direction.Duals[k];
            _newton.Solve(State, _barrier.Residuals, _direction, _targets);
            (primal, dual) = Recentre();
        }

        State.Move(State, _direction, primal, dual, count);
        _primalLeft *= 1 - primal;
        _dualLeft *= 1 - dual;
        return double.IsFinite(primal + dual) && TryArrive();
    }

    /// <summary>Lengthens the step by correcting the products that would stray from μ. Returns its lengths.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Primal, double Dual) Recentre()
    {
        var (primal, dual) = _newton.Limits(State, _direction, FractionToBoundary);
        var mu = _barrier.Mu;
        for (var corrector = 0; corrector < MaxCorrectors && Math.Min(primal, dual) < 1 - Ambition; corrector++)
        {
            for (var k = 0; k < _barrier.PairCount; k++)
            {
                var product = Product(k, Math.Min(primal + Ambition, 1), Math.Min(dual + Ambition, 1));
                _targets[k] += Math.Max(
                    Math.Clamp(product, mu / Neighbourhood, mu * Neighbourhood) - product, -mu * Neighbourhood);
            }
            _newton.Solve(State, _barrier.Residuals, _corrected, _targets);
            var longer = _newton.Limits(State, _corrected, FractionToBoundary);
            if (!(longer.Primal + longer.Dual > primal + dual + Ambition / 10))
                break;
            (primal, dual) = longer;
            (_direction, _corrected) = (_corrected, _direction);
        }
        return (primal, dual);
    }

    /// <summary>
    /// The objective's size is that of its terms here, since a cost that is never paid says nothing of it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FollowObjective()
    {
        var terms = 0.0;
        for (var column = 0; column < State.Point.Length; column++)
            terms += Math.Abs(_lifted.Gradient[column] * State.Point[column]);
        var level = Math.Max(Math.Min(Math.Abs(_lifted.Objective), terms), Complementarity(0, 0));
        _lifted.Sizes.SetLevel(Scaling.Or(Math.Max(level, MinShare * terms), _lifted.Sizes.Level));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Complementarity(double primal, double dual)
    {
        var sum = 0.0;
        for (var k = 0; k < _barrier.PairCount; k++)
            sum += primal + dual == 0 ? State.Gaps[k] * State.Duals[k] : Product(k, primal, dual);
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Product(int pair, double primal, double dual) =>
        (State.Gaps[pair] + primal * _direction.Gaps[pair]) * (State.Duals[pair] + dual * _direction.Duals[pair]);
}
