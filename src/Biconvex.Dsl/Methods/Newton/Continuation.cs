using System.Runtime.CompilerServices;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// Minimises the subproblems of one layout. It follows the central path until the active set shows, and then tries to finish with
/// active-set steps; if they fail, it goes further down the path. A warm iterate gets the active-set steps first.
/// </summary>
internal sealed class Continuation
{
    /// <summary>Values of the relative barrier parameter: where the path begins, cold and warm, and where it ends.</summary>
    private const double ColdMu = 0.1, WarmMu = 1e-3, LeastMu = 1e-13;

    /// <summary>Where the search for saddles begins, where finishing does, and where a point of the path is itself offered to the monitor.</summary>
    private const double SaddleMu = 0.01, FinishMu = 1e-4, AcceptableMu = 1e-8;

    /// <summary>Below this, rounding hides whether steps have settled.</summary>
    private const double NoisyMu = 1e-10;

    /// <summary>A variable that grows to this many times its first size has run away.</summary>
    private const double Horizon = 1e12;

    private const int MostFinishingSteps = 20, MostStepsToSettle = 30, MostStepsPerMu = 200, MostShortSteps = 10, MostRestarts = 12, MostEscapes = 20;

    private readonly ModelView _model;
    private readonly LiftedProblem _lifted;
    private readonly KktSystem _system;
    private readonly IterateMap _map;
    private readonly ActiveSetNewton _active;
    private readonly double[] _point, _multipliers, _horizons, _snapped;
    private InteriorPoint? _interior;
    private PredictorCorrector? _quadratic;
    private int _steps, _shortSteps, _restarts, _escapes;

    public Continuation(ModelView model, KktPattern pattern)
    {
        (_model, _lifted) = (model, new(model, pattern));
        (_system, _map) = (new(_lifted, pattern), new(model, _lifted));
        (_active, _snapped) = (new(_lifted, _system), model.Arrays.Take<double>(Layout.ColumnCount));
        (_point, _horizons, _multipliers) = (model.Arrays.Take<double>(Layout.ColumnCount), model.Arrays.Take<double>(Layout.ColumnCount), model.Arrays.Take<double>(Layout.Rows.Length));
    }

    public Layout Layout => _lifted.Layout;

    private InteriorPoint Interior => _interior ??= new(_lifted, _system);

    /// <inheritdoc cref="IMethod.Minimize"/>
    public Ending Minimize(Iterate iterate)
    {
        _lifted.Read();
        if (!_map.ReadPoint(iterate, _point))
            return Ending.Stalled;
        Array.Clear(_multipliers);
        if (iterate.IsWarm)
            _map.ReadMultipliers(iterate, _multipliers);
        Measure(_point, _multipliers);
        for (var column = 0; column < _horizons.Length; column++)
            _horizons[column] = Horizon * _lifted.Sizes.Columns[column];
        if ((iterate.IsWarm || _point.Length == 0) && Finish(_point, _multipliers, iterate, patience: 3) is { } finished)
            return finished;

        if (_model.Subproblem.MayRaisePenalty && Layout.Cones.Length == 0 && _model.IsQuadraticProgram)
        {
            if (SolveQuadraticProgram(iterate) is { } solved)
                return solved;
            _lifted.Read();
            Measure(_point, _multipliers);
        }

        (_steps, _shortSteps, _restarts, _escapes) = (0, 0, 0, 0);
        var ending = Interior.TryStart(_point, iterate.IsWarm ? _multipliers : null, iterate.IsWarm ? WarmMu : ColdMu, meetsRows: false) ? null : GiveUp(Ending.Stalled, iterate);
        while (ending is null)
            ending = Advance(iterate);
        return ending.Value;
    }

    /// <summary>Solves with rows that must hold. Returns null if that fails, as it does where they cannot.</summary>
    private Ending? SolveQuadraticProgram(Iterate iterate)
    {
        _lifted.Read(rowsMustHold: true);
        var path = _quadratic ??= new(_lifted, _system);
        if (!path.TryStart(_point))
            return null;
        var (nextTry, best, idle) = (1e-7, double.PositiveInfinity, 0);
        for (var step = 0; step < 300 && idle < 25 && path.TryStep(); step++)
        {
            var state = path.State;
            if (!_model.EndSweep())
            {
                _map.Write(state.Point, state.Multipliers, iterate);
                return Ending.Stopped;
            }
            var error = Math.Max(path.Gap, path.Infeasibility);
            idle = error < 0.9 * best ? 0 : idle + 1;
            best = Math.Min(best, error);
            if (error > nextTry && !(idle % 8 == 7 && error < 1e-6))
                continue;
            nextTry = error / 30;
            if (Finish(state.Point, state.Multipliers, iterate, patience: 1) is { } ending)
                return ending;
            if ((error <= 1e-9 || idle > 0) && Offer(state.Point, state.Multipliers, iterate))
                return Ending.Stationary;
            if (error < 1e-20 || !path.TryArrive())
                break;
        }
        return null;
    }

    /// <summary>Takes one step on the path, and does what it calls for. Returns null to go on.</summary>
    private Ending? Advance(Iterate iterate)
    {
        var hasMoved = Interior.TryStep();
        if (!_model.EndSweep())
            return GiveUp(Ending.Stopped, iterate);
        (_steps, _shortSteps) = (_steps + 1, Interior.Length < 0.01 ? _shortSteps + 1 : 0);
        if (IsBeyond(_horizons, 1))
            return GiveUp(Ending.Diverged, iterate);
        if (IsBeyond(_lifted.Sizes.Columns, 100))
        {
            Remeasure();
            if (IsPenaltyTooSmall() && _model.Subproblem.Penalty.TryRaise())
                RaisePenalty();
            return null;
        }
        if (_steps % 10 == 0 && Interior.Mu <= AcceptableMu)
        {
            if (Offer(Interior.State.Point, Interior.State.Multipliers, iterate))
                return Ending.Stationary;
            Interior.Resume();
        }
        if (IsCentred() || (!hasMoved && Interior.Mu <= NoisyMu))
            return Descend(iterate);

        // Steps never settle at a saddle, since the shift that it needs stays large.
        if (_steps % 5 == 0 && Interior.Error <= Interior.Mu && TryEscape())
            return null;
        return hasMoved && _steps < MostStepsPerMu && _shortSteps < MostShortSteps ? null : Restart(iterate);
    }

    /// <summary>
    /// Where the objective is flat, as in the scale of two factors, the barrier drifts for long, so after many steps a looser test serves.
    /// It does not with cones, whose curved boundaries trap a point that is off the path.
    /// </summary>
    private bool IsCentred()
    {
        var (mu, isLate) = (Interior.Mu, _steps > MostStepsToSettle);
        var allowed = isLate && Interior.HasSettled && Layout.Cones.Length == 0 ? Math.Max(10 * mu, Math.Sqrt(mu)) : 10 * mu;
        return (Interior.HasSettled || isLate || mu < NoisyMu) && Interior.Error <= Math.Min(allowed, 0.3);
    }

    /// <summary>One block's subproblem is convex, and has no saddles.</summary>
    private bool TryEscape()
    {
        if (_model.Subproblem.Block is not null || _escapes == MostEscapes || Interior.Mu > SaddleMu || !Interior.TryLeaveSaddle())
            return false;
        _escapes++;
        return true;
    }

    /// <summary>Goes on from a point of the central path.</summary>
    private Ending? Descend(Iterate iterate)
    {
        var steps = _steps;
        _steps = 0;
        if (TryEscape())
            return null;
        if (IsPenaltyTooSmall() && _model.Subproblem.Penalty.TryRaise())
        {
            RaisePenalty();
            return null;
        }
        var (state, mu) = (Interior.State, Interior.Mu);
        if (mu <= FinishMu)
        {
            if (Finish(state.Point, state.Multipliers, iterate, patience: 1) is { } ending)
                return ending;
            if (mu <= NoisyMu && Offer(state.Point, state.Multipliers, iterate))
                return Ending.Stationary;
            if (mu <= 2 * LeastMu)
                return Restart(iterate);
            Interior.Resume();
        }

        // μ falls superlinearly while the path is easy to follow, and to a fifth where it took many steps.
        Interior.Aim(Math.Max(mu * Math.Min(Math.Max(Math.Sqrt(mu), 0.003 * steps * steps), 0.2), LeastMu));
        return null;
    }

    /// <summary>Starts afresh from the present point, with sizes measured there and a wider barrier.</summary>
    private Ending? Restart(Iterate iterate)
    {
        if (++_restarts > MostRestarts)
            return Offer(Interior.State.Point, Interior.State.Multipliers, iterate) ? Ending.Stationary : Ending.Stalled;
        var mu = Math.Clamp(10 * Interior.Mu, 1e-6, ColdMu);
        Interior.State.Point.CopyTo(_point, 0);
        Interior.State.Multipliers.CopyTo(_multipliers, 0);
        Measure(_point, _multipliers);
        (_steps, _shortSteps) = (0, 0);
        return Interior.TryStart(_point, _multipliers, mu, meetsRows: true) ? null : GiveUp(Ending.Stalled, iterate);
    }

    /// <summary>Takes active-set steps for as long as they converge. Returns null if they do not.</summary>
    /// <param name="point">Where to start.</param>
    /// <param name="multipliers">Those of that point.</param>
    /// <param name="iterate">Receives the result.</param>
    /// <param name="patience">How many steps may fail to halve the error.</param>
    private Ending? Finish(double[] point, double[] multipliers, Iterate iterate, int patience)
    {
        const double Converged = 1e-10, NearlyConverged = 1e-8;
        if (!_active.TryStart(point, multipliers))
            return null;
        var (first, best) = (_active.Error, double.PositiveInfinity);
        for (var step = 0; step <= MostFinishingSteps; step++)
        {
            var (error, isLast) = (_active.Error, step == MostFinishingSteps);
            isLast |= !(error < best / 2) && (--patience < 0 || !(error < Math.Max(1e3 * first, 1e-3)));
            best = Math.Min(best, error);
            if (error <= (isLast ? NearlyConverged : Converged) && OfferFinished(iterate))
                return Ending.Stationary;
            if (isLast || !_active.TryStep())
                break;
            if (!_model.EndSweep())
            {
                _map.Write(_active.Point, _active.AdmissibleMultipliers(), iterate);
                return Ending.Stopped;
            }
        }
        return null;
    }

    /// <summary>Offers the active-set point with its rounding errors removed, and failing that as it is.</summary>
    private bool OfferFinished(Iterate iterate)
    {
        _active.Snap(_snapped);
        var multipliers = _active.AdmissibleMultipliers();
        if ((!_snapped.AsSpan().SequenceEqual(_active.Point) && _lifted.Evaluate(_snapped) && Offer(_snapped, multipliers, iterate)) || Offer(_active.Point, multipliers, iterate))
            return true;
        _lifted.Evaluate(_active.Point);
        _lifted.Differentiate();
        return false;
    }

    private bool Offer(double[] point, double[] multipliers, Iterate iterate)
    {
        _map.Write(point, multipliers, iterate);
        return _model.Monitor.Accepts(_model.Subproblem, iterate);
    }

    private Ending? GiveUp(Ending ending, Iterate iterate)
    {
        _map.Write(Interior.State.Point, Interior.State.Multipliers, iterate);
        return ending;
    }

    private void Measure(double[] point, double[] multipliers)
    {
        _lifted.Measure(point);
        _lifted.Sizes.Follow(multipliers);
    }

    private void Remeasure()
    {
        var mu = Interior.Mu;
        Measure(Interior.State.Point, Interior.State.Multipliers);
        Interior.Resume();
        Interior.Aim(mu);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsBeyond(double[] sizes, double factor)
    {
        for (var column = 0; column < Layout.VariableCount; column++)
        {
            if (Math.Abs(Interior.State.Point[column]) > factor * sizes[column])
                return true;
        }
        return false;
    }

    /// <summary>Whether ρ may be raised, and some row is violated with its multiplier near the limit that ρ sets.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsPenaltyTooSmall()
    {
        for (var row = 0; row < Layout.PenalisedCount && _model.Subproblem.MayRaisePenalty; row++)
        {
            var multiplier = Interior.State.Multipliers[row];
            if (Math.Abs(multiplier) > 0.99 * _lifted.Most[row] && Math.Sign(multiplier) * _lifted.Values[row] > 1e-7 * _lifted.Sizes.Rows[row])
                return true;
        }
        return false;
    }

    private void RaisePenalty()
    {
        var mu = Math.Min(3 * Interior.Mu, ColdMu);
        _lifted.Read();
        _lifted.Sizes.Follow(Interior.State.Multipliers);
        Interior.Aim(mu);
        Interior.Widen();
    }
}
