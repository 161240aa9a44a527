using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>One run of the paper's algorithm: minimise H_p, stop if the point is feasible, else multiply ρ by N and repeat.</summary>
internal sealed class Popfa
{
    /// <summary>A penalty this many times the objective's scale leaves the objective no say, so a larger one would change nothing.</summary>
    private const double Overwhelming = 1e8;

    /// <summary>A fall of this many times the objective's scale suggests that there is no bottom.</summary>
    private const double Plunge = 1e6;

    /// <summary>A variable that is still growing at this many times its first size is running off.</summary>
    private const double RunningGrowth = 10;

    private const int MostStalls = 2, MostRoundsWithoutMultipliers = 2;

    private readonly Worker _worker;
    private readonly SolveOptions _options;
    private readonly Problem _problem;
    private readonly PointCheck _check;
    private readonly StartMonitor _monitor;
    private readonly ISubproblemSolver _joint, _step;
    private readonly BlockAlternation? _alternation;
    private readonly Iterate _iterate;
    private readonly double[] _origin;
    private readonly double _originObjective;
    private readonly bool _isOriginFeasible;
    private readonly PenaltyLevel _first;
    private readonly Subproblem _subproblem;
    private Scaling? _scaling;
    private int _stalls, _divergences, _roundsWithoutMultipliers;
    private double _lastViolation = double.PositiveInfinity;
    private Outcome? _partialOptimum;

    /// <summary>The worker's check has just visited the iterate, where the model is defined. The run takes the iterate over.</summary>
    public Popfa(Worker worker, Iterate iterate, SolveTarget target, PenaltyLevel? penalty)
    {
        (_worker, _options, _problem) = (worker, worker.Session.Options, worker.Session.Problem);
        (_check, _monitor, _joint, _iterate) = (worker.Check, worker.Monitor, worker.Method, iterate);
        (_origin, _originObjective, _isOriginFeasible) = (iterate.Point.ToArray(), _check.Objective, _check.IsFeasible);
        _first = penalty ?? FirstPenalty();
        var exponent = _options.PenaltyExponent;
        var isFree = _options.InitialPenalty is null && exponent == 1;
        var rho = new Penalty(_first.Rho, [.. _first.Weights], _options.PenaltyGrowth, _options.MaxPenaltyRounds) { IsSquared = exponent == 2, HasteLimit = Overwhelming };
        _subproblem = new(rho) { MayEnforceRows = isFree, MayRaisePenalty = isFree && target == SolveTarget.KktPoint };
        _alternation = target == SolveTarget.PartialOptimum ? new(worker) : null;
        _step = _alternation ?? _joint;
        if (exponent < 1)
            _step = new Reweighting(_step, _check, exponent, _first.Weights);
    }

    private Penalty Penalty => _subproblem.Penalty;

    /// <summary>Ends as <see cref="SolveStatus.Unbounded"/> on a suspicion, which the caller is to confirm.</summary>
    public Outcome Run()
    {
        _monitor.Follow(Penalty, PenaltyLevel.LargestWeight(_problem, _first.Weights));
        while (true)
        {
            var (ending, verdict) = _monitor.Stop is null ? _step.Minimize(_subproblem, _iterate, _monitor) : new(Ending.Stopped);
            var outcome = ending switch
            {
                Ending.Stationary => AfterStationary(verdict!),
                Ending.Diverged => AfterDivergence(),
                Ending.Stalled => AfterStall(verdict),
                _ => Visited(_monitor.Stop ?? SolveStatus.Stalled),
            };
            if (outcome is null && !Penalty.TryBeginRound())
                outcome = Visited(IsOverwhelming() ? SolveStatus.LocallyInfeasible : SolveStatus.IterationLimit);
            if (outcome is not null)
                return outcome.Status is SolveStatus.KktPoint or SolveStatus.TargetReached or SolveStatus.Unbounded ? outcome : _partialOptimum ?? outcome;
        }
    }

    /// <summary>Step 1. An automatic penalty prices each row's typical violation at a multiple of the objective's typical size.</summary>
    private PenaltyLevel FirstPenalty()
    {
        if (_options.InitialPenalty is not null || Array.TrueForAll(_problem.Rows, row => row.IsDomain))
            return new(_options.InitialPenalty ?? 1, [.. Enumerable.Repeat(1.0, _problem.Rows.Length)]);
        _scaling = _worker.Scale();
        return new(Scaling.InitialPenalty, Array.ConvertAll(_scaling.Rows, row => _scaling.Objective / Math.Pow(row, _options.PenaltyExponent)));
    }

    /// <summary>Step 3. A feasible stationary point of H is a partial optimum by Theorem 6, and a KKT point if one multiplier serves.</summary>
    private Outcome? AfterStationary(Verdict verdict)
    {
        _check.Visit(_iterate.Point);
        if (!_check.IsFeasible)
            return AfterInfeasibleRound();
        if (_alternation is null && !verdict.IsKktPoint && _check.Judge(_iterate) is { Passes: true } asKktPoint)
        {
            verdict = asKktPoint;
            _iterate.CopyFrom(verdict.Duals);
        }

        var isKkt = _alternation is null && verdict.IsKktPoint;
        var outcome = Current(isKkt ? SolveStatus.KktPoint : SolveStatus.PartialOptimum) with { Verdict = verdict };
        if ((verdict.ReliesOnRounding && HasPlunged(outcome.Objective)) || (outcome.MaxViolation > _options.FeasibilityTolerance && HasOutgrownItsRows()))
            return AfterDivergence();
        if (IsRunningOff(verdict))
            return outcome with { Status = SolveStatus.Stalled, RanFrom = _origin };
        if (isKkt || _alternation is not null || _options.PenaltyExponent < 1 || ++_roundsWithoutMultipliers > MostRoundsWithoutMultipliers)
            return _partialOptimum = outcome;
        _partialOptimum = outcome with { Iterate = _iterate.Clone(_problem) };
        return null;
    }

    private Outcome? AfterInfeasibleRound()
    {
        var isStuck = _check.MaxViolation > 0.9 * _lastViolation;
        (_lastViolation, _iterate.IsWarm) = (_check.MaxViolation, true);
        return isStuck && IsOverwhelming() ? Visited(SolveStatus.LocallyInfeasible) : null;
    }

    /// <summary>H may be unbounded below at a small ρ though the model is not. Only a feasible point far out tells against the model.</summary>
    private Outcome? AfterDivergence()
    {
        _check.Visit(_iterate.Point);
        var isPlainlyFeasible = _check.IsFeasible && _check.MaxViolation <= _options.FeasibilityTolerance;
        if (isPlainlyFeasible || ((_check.IsFeasible || (++_divergences > 1 && _check.IsDefined && TryRestoreFeasibility())) && HasPlunged(_check.Objective)))
            return RanAway();
        _worker.Session.Reporter.Note("the penalty function is unbounded below at this penalty; going back to raise it");
        _iterate.Reset(_origin);

        // A product outgrows any linear penalty, so H may be bounded only locally: stay close this time.
        (_iterate.IsWarm, _lastViolation) = (true, double.PositiveInfinity);
        return null;
    }

    /// <summary>Far out, rounding can hide a conflict between rows, so the model must be feasible at the scale of the start too.</summary>
    private Outcome RanAway()
    {
        var far = Visited(SolveStatus.Unbounded) with { Iterate = _iterate.Clone(_problem), RanFrom = _origin };
        _iterate.Reset(_origin);
        _check.Visit(_origin);
        return _isOriginFeasible || TryRestoreFeasibility() ? far with { HasPlunged = HasPlunged(far.Objective) } : Current(_monitor.Stop ?? SolveStatus.LocallyInfeasible);
    }

    private bool TryRestoreFeasibility()
    {
        var weights = _worker.Scale().Weights();
        _iterate.Reset(_iterate.Point);
        _joint.Minimize(new(new(Scaling.InitialPenalty, weights)) { ObjectiveWeight = 0, MayEnforceRows = true }, _iterate, _monitor);
        _check.Visit(_iterate.Point);
        return _check.IsFeasible;
    }

    private Outcome? AfterStall(Verdict? verdict)
    {
        _check.Visit(_iterate.Point);
        if (_check.IsFeasible)
            return HasPlunged(_check.Objective) ? RanAway() : Visited(SolveStatus.Stalled) with { Verdict = verdict, RanFrom = verdict is not null && IsRunningOff(verdict) ? _origin : null };
        return IsOverwhelming() ? Visited(SolveStatus.LocallyInfeasible) : ++_stalls > MostStalls ? Visited(SolveStatus.Stalled) : null;
    }

    /// <summary>Whether a variable has far outgrown its start, and the check's step would still make it larger.</summary>
    private bool IsRunningOff(Verdict verdict) => verdict.Descent?.Growing(_problem).Any(variable =>
    {
        var entries = Enumerable.Range(variable.Slots.Offset, variable.Slots.Count);
        return entries.Max(j => Math.Abs(_iterate.Point[j])) > RunningGrowth * entries.Max(j => Math.Abs(_origin[j]));
    }) ?? false;

    private bool HasPlunged(double objective) =>
        _originObjective - objective > Plunge * Math.Abs(_originObjective) && _originObjective - objective > Plunge * OriginScaling().Objective;

    /// <summary>Whether rounding at the iterate excuses a violation that would have mattered at the scale of the start.</summary>
    private bool HasOutgrownItsRows()
    {
        var scaling = OriginScaling();
        _check.Visit(_iterate.Point);
        return Enumerable.Range(0, _problem.Rows.Length).Any(i => _check.Violation(i) > _options.FeasibilityTolerance * Math.Max(1, scaling.Rows[i]));
    }

    /// <summary>Whether the iterate is infeasible, with the penalty overwhelming on every row that it violates.</summary>
    private bool IsOverwhelming()
    {
        var scaling = OriginScaling();
        _check.Visit(_iterate.Point);
        return !_check.IsFeasible && Enumerable.Range(0, _problem.Rows.Length).All(i =>
            _check.Violation(i) <= _check.RowTolerance(i)
            || Penalty.Rho * _first.Weights[i] * Math.Pow(scaling.Rows[i], _options.PenaltyExponent) >= Overwhelming * scaling.Objective);
    }

    /// <summary>May move the check.</summary>
    private Scaling OriginScaling()
    {
        if (_scaling is null)
        {
            _check.Visit(_origin);
            _scaling = _worker.Scale();
        }
        return _scaling;
    }

    private Outcome Visited(SolveStatus status)
    {
        _check.Visit(_iterate.Point);
        return Current(status);
    }

    private Outcome Current(SolveStatus status) =>
        Outcome.Of(status, _iterate, _check) with { Penalty = new(Penalty.Rho, _first.Weights, Penalty.Round), BlockIterates = _alternation?.BlockIterates };
}
