using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Methods.Newton.NewtonSettings;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// Minimises the subproblems of one layout. It follows the central path until the active set shows, and then tries to
/// finish on that set. If that fails, it goes further down the path. A warm iterate tries finishing first.
/// </summary>
internal sealed class Continuation
{
    /// <summary>
    /// How many active-set steps may fail to halve the error: from a warm iterate, and from the path.
    /// </summary>
    private const int WarmPatience = 3, PathPatience = 1;

    /// <summary>A row is paying its penalty at this share of it, and this relative violation.</summary>
    private const double SaturatedShare = 0.99, VisibleViolation = 1e-7;

    private readonly NewtonSettings _settings;
    private readonly ModelView _model;
    private readonly LiftedProblem _lifted;
    private readonly KktSystem _system;
    private readonly IterateMap _map;
    private readonly Finisher _finisher;
    private readonly double[] _point, _multipliers, _firstSizes;
    private int _steps, _shortSteps, _restarts, _escapes;

    public Continuation(ModelView model, KktPattern pattern, NewtonSettings settings)
    {
        _settings = settings;
        _model = model;
        _lifted = new(model, pattern);
        _system = new(_lifted, pattern);
        _map = new(model, _lifted);
        _finisher = new(model, _lifted, _system, _map);
        _point = model.Arrays.Take<double>(Layout.ColumnCount);
        _firstSizes = model.Arrays.Take<double>(Layout.ColumnCount);
        _multipliers = model.Arrays.Take<double>(Layout.Rows.Length);
    }

    public Layout Layout => _lifted.Layout;

    private InteriorPoint Interior => field ??= new(_lifted, _system, _settings);

    private QuadraticPath Quadratic => field ??= new(_model, _lifted, _system, _map, _finisher);

    /// <inheritdoc cref="IMethod.Minimize"/>
    public Ending Minimize(Iterate iterate)
    {
        _lifted.Read();
        if (!_map.ReadPoint(iterate, _point))
            return Ending.Stalled;
        var isWarm = iterate.IsWarm;
        Array.Clear(_multipliers);
        if (isWarm)
            _map.ReadMultipliers(iterate, _multipliers);
        Measure(_point, _multipliers);
        _lifted.Sizes.Columns.CopyTo(_firstSizes, 0);
        if ((isWarm || _point.Length == 0)
            && _finisher.Finish(_point, _multipliers, iterate, WarmPatience) is { } finished)
            return finished;

        if (_model.Subproblem.MayRaisePenalty && Layout.Cones.Length == 0 && _model.IsQuadraticProgram)
        {
            if (Quadratic.Follow(_point, iterate) is { } solved)
                return solved;
            _lifted.Read();
            Measure(_point, _multipliers);
        }

        _steps = _shortSteps = _restarts = _escapes = 0;
        if (!Interior.TryStart(_point, isWarm ? _multipliers : null, isWarm ? WarmMu : ColdMu, meetsRows: false))
            return GiveUp(Ending.Stalled, iterate);
        while (true)
        {
            if (Advance(iterate) is { } ending)
                return ending;
        }
    }

    /// <summary>Takes one step on the path, and does what it calls for. Returns null to go on.</summary>
    private Ending? Advance(Iterate iterate)
    {
        var hasMoved = Interior.TryStep();
        if (!_model.EndSweep())
            return GiveUp(Ending.Stopped, iterate);
        _steps++;
        _shortSteps = Interior.Length < ShortStep ? _shortSteps + 1 : 0;
        if (HasOutgrown(_firstSizes, DivergenceGrowth))
            return GiveUp(Ending.Diverged, iterate);
        if (HasOutgrown(_lifted.Sizes.Columns, _settings.RescaleGrowth))
        {
            Rescale();
            TryRaisePenalty();
            return null;
        }
        if (_steps % StepsPerCheck == 0 && Interior.Mu <= AcceptableMu)
        {
            if (Offer(iterate))
                return Ending.Stationary;
            Interior.Resume();
        }
        if (IsCentral() || (!hasMoved && Interior.Mu <= NoisyMu))
            return Descend(iterate);

        // Steps never settle at a saddle, since the shift that it needs stays large.
        if (_steps % StepsPerSaddleSearch == 0 && Interior.Error <= Interior.Mu && TryEscape())
            return null;
        return hasMoved && _steps < MaxStepsPerMu && _shortSteps < MaxShortSteps ? null : Restart(iterate);
    }

    /// <summary>
    /// Where the objective is flat, as in the scale of two factors, the barrier drifts for long. So after many steps a
    /// looser test serves. It does not with cones, whose curved boundaries trap a point that is off the path.
    /// </summary>
    private bool IsCentral()
    {
        var mu = Interior.Mu;
        var isLate = _steps > _settings.StepsToSettle;
        var isLoose = isLate && Interior.HasSettled && Layout.Cones.Length == 0;
        var allowed = Math.Max(Neighbourhood * mu, isLoose ? Math.Sqrt(mu) : 0);
        return (Interior.HasSettled || isLate || mu < NoisyMu) && Interior.Error <= Math.Min(allowed, MaxCentralError);
    }

    /// <summary>One block's subproblem is convex, and has no saddles.</summary>
    private bool TryEscape()
    {
        var mayBeSaddle = _model.Subproblem.Block is null && Interior.Mu <= SaddleMu && _escapes < MaxSaddleEscapes;
        if (!mayBeSaddle || !Interior.TryLeaveSaddle())
            return false;
        _escapes++;
        return true;
    }

    /// <summary>Goes on from a point of the central path.</summary>
    private Ending? Descend(Iterate iterate)
    {
        var steps = _steps;
        _steps = 0;
        if (TryEscape() || TryRaisePenalty())
            return null;
        var mu = Interior.Mu;
        if (mu <= FinishMu)
        {
            if (_finisher.Finish(Interior.State.Point, Interior.State.Multipliers, iterate, PathPatience) is { } ending)
                return ending;
            if (mu <= 2 * MinMu)
                return Offer(iterate) ? Ending.Stationary : Restart(iterate);
            Interior.Resume();
        }

        // μ falls superlinearly while the path is easy to follow, and slowly where it took many steps.
        var decrease = Math.Min(Math.Max(Math.Sqrt(mu), MuCaution * steps * steps), MuDecrease);
        Interior.Aim(Math.Max(mu * decrease, MinMu));
        return null;
    }

    /// <summary>Starts afresh from the present point, with sizes measured there and a wider barrier.</summary>
    private Ending? Restart(Iterate iterate)
    {
        if (++_restarts > _settings.MaxRestarts)
            return GiveUp(Ending.Stalled, iterate);
        var mu = Math.Clamp(RestartWidening * Interior.Mu, MinRestartMu, ColdMu);
        Interior.State.Point.CopyTo(_point, 0);
        Interior.State.Multipliers.CopyTo(_multipliers, 0);
        Measure(_point, _multipliers);
        _steps = _shortSteps = 0;
        return Interior.TryStart(_point, _multipliers, mu, meetsRows: true) ? null : GiveUp(Ending.Stalled, iterate);
    }

    private bool Offer(Iterate iterate) => _finisher.Offer(Interior.State.Point, Interior.State.Multipliers, iterate);

    private Ending GiveUp(Ending ending, Iterate iterate)
    {
        _map.Write(Interior.State.Point, Interior.State.Multipliers, iterate);
        return ending;
    }

    private void Measure(double[] point, double[] multipliers)
    {
        _lifted.Measure(point);
        _lifted.Sizes.Follow(multipliers);
    }

    private void Rescale()
    {
        var mu = Interior.Mu;
        Measure(Interior.State.Point, Interior.State.Multipliers);
        Interior.Resume();
        Interior.Aim(mu);
    }

    private bool HasOutgrown(double[] sizes, double factor)
    {
        var point = Interior.State.Point;
        for (var column = 0; column < Layout.VariableCount; column++)
        {
            if (Math.Abs(point[column]) > factor * sizes[column])
                return true;
        }
        return false;
    }

    /// <summary>
    /// Raises ρ, if that is allowed and some violated row has a multiplier near the limit that ρ sets.
    /// </summary>
    private bool TryRaisePenalty()
    {
        if (!_model.Subproblem.MayRaisePenalty || !IsPayingPenalty() || !_model.Subproblem.Penalty.TryRaise())
            return false;
        var mu = Math.Min(PenaltyWidening * Interior.Mu, ColdMu);
        _lifted.Read();
        _lifted.Sizes.Follow(Interior.State.Multipliers);
        Interior.Aim(mu);
        Interior.Widen();
        return true;
    }

    private bool IsPayingPenalty()
    {
        for (var row = 0; row < Layout.PenalisedCount; row++)
        {
            var multiplier = Interior.State.Multipliers[row];
            if (Math.Abs(multiplier) > SaturatedShare * _lifted.MaxMultipliers[row]
                && Math.Sign(multiplier) * _lifted.Values[row] > VisibleViolation * _lifted.Sizes.Rows[row])
            {
                return true;
            }
        }
        return false;
    }
}
