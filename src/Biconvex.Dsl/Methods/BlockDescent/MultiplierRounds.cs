using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// The iteration of the multipliers of penalised rows and the centres of envelopes. Rounds are short, and stiffness
/// rises only when they stagnate, since it slows the steps within them. Once rows and atoms are within tolerance the
/// multipliers are held for one exact round.
/// </summary>
internal sealed class MultiplierRounds(MeritFunction merit, Lazy<QuasiNewton> descent)
{
    /// <summary>A round ends once the residual is this share of the gap, and an exact round at that share.</summary>
    private const double RoundShare = 0.1, ExactShare = 1e-10;

    private const double FirstWidth = 0.1, WorkingWidth = 2e-3, MinWidth = 1e-9;
    private const int FewSteps = 5, MaxSteps = 300, MaxExactSteps = 2000, StepsPerLook = 50;

    /// <summary>
    /// How long a miss may go without halving, in rounds and in idle rounds, before it counts as stagnant.
    /// </summary>
    private const int PatientRounds = 50, PatientIdleRounds = 4;

    private double _width, _leastMiss;
    private int _rounds, _steps, _stagnantRounds, _idleRounds;

    /// <summary>Whether the multipliers are being held, or there are none.</summary>
    public bool IsExact { get; private set; }

    /// <summary>By how much envelopes make the metric understate the gradient.</summary>
    public double Understatement => merit.Envelopes.IsEmpty ? 1 : Math.Min(30 * _width, 1);

    /// <summary>
    /// Scales the envelopes and the penalties to the starting point. It comes before any evaluation of the merit
    /// function.
    /// </summary>
    public void Begin(Scope scope, bool isWarm)
    {
        _width = isWarm ? WorkingWidth : FirstWidth;
        _leastMiss = double.PositiveInfinity;
        _rounds = 0;
        _steps = 0;
        _stagnantRounds = 0;
        _idleRounds = 0;
        IsExact = merit.Structure.IsComplete;
        if (!IsExact)
            Rescale(scope);
    }

    /// <summary>Counts a step, and says whether it ends a round.</summary>
    public bool IsRoundOver(Run run, bool hasMoved)
    {
        if (merit.Structure.IsComplete)
            return false;
        var residual = descent.Value.Residual;
        var gap = descent.Value.Gap;
        _steps++;
        if (!IsExact)
            return !hasMoved
                || residual < RoundShare * gap
                || _steps >= MaxSteps
                || (_steps % FewSteps == 0 && gap == 0);
        return (!hasMoved && gap > 0) || residual < ExactShare * gap || _steps >= MaxExactSteps
            || (_steps % StepsPerLook == 0 && Miss(run.Scope) > 2 * run.Monitor.Tolerances.Feasibility);
    }

    /// <summary>Starts the next round. Returns false if the merit function has no gradient then.</summary>
    public bool Advance(Run run)
    {
        var miss = Miss(run.Scope);
        var steps = _steps;
        var isSettled = miss < run.Monitor.Tolerances.Feasibility / 2;
        var hasRaised = merit.Rows.IsSaturated
            && merit.Subproblem.MayRaisePenalty
            && (isSettled || _rounds > 2)
            && merit.Subproblem.Penalty.TryRaise();
        IsExact = !IsExact && isSettled && !hasRaised;
        _steps = 0;
        if (IsExact)
            return true;
        var stiffens = IsStagnant(miss, steps) || (steps < FewSteps && _width > WorkingWidth);
        merit.Rows.Advance(stiffens);
        merit.Envelopes.Advance();
        if (stiffens)
            merit.Envelopes.SetWidth(_width = Math.Max(_width / 2, MinWidth));
        var rescales = int.IsPow2(++_rounds);
        if (rescales)
            Rescale(run.Scope);
        merit.Touch(Blocks.All);
        return descent.Value.Resume(measures: stiffens || rescales);
    }

    /// <summary>A round of one step is idle: the point has settled, and only a multiplier is on its way.</summary>
    private bool IsStagnant(double miss, int steps)
    {
        _stagnantRounds = _stagnantRounds + 1;
        _idleRounds = steps > 1 ? 0 : _idleRounds + 1;
        var isStagnant = miss > _leastMiss / 2
            && (_stagnantRounds >= PatientRounds || _idleRounds >= PatientIdleRounds);
        if (isStagnant || miss <= _leastMiss / 2)
        {
            _leastMiss = miss;
            _stagnantRounds = 0;
            _idleRounds = 0;
        }
        return isStagnant;
    }

    private double Miss(Scope scope)
    {
        merit.Differentiate(scope);
        return Math.Max(merit.Envelopes.Miss(), merit.Rows.Miss());
    }

    private void Rescale(Scope scope)
    {
        if (!merit.Envelopes.IsEmpty)
        {
            merit.EvaluateExactly();
            merit.Envelopes.Measure();
            merit.Envelopes.SetWidth(_width);
        }
        if (merit.Rows.IsEmpty)
            return;
        var metric = descent.Value.Metric;
        merit.DifferentiateObjective(scope);
        metric.Measure(scope, withRows: false);
        merit.Rows.Measure(metric.Diagonal, scope.Range, metric.Energy);
        merit.Touch(Blocks.All);
    }
}
