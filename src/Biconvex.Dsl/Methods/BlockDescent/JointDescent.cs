namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>When joint steps end as <see cref="Ending.Stalled"/>, so that another method may finish.</summary>
internal enum Handover
{
    Never,

    /// <summary>Once they have cost about what setting up Newton's method would.</summary>
    WhenNewtonPays,

    /// <summary>Then, or once doubling their number has gained next to nothing.</summary>
    WhenGainsFade,
}

/// <summary>
/// Quasi-Newton steps in all the moving blocks together, within rounds of the multipliers if there are any.
/// </summary>
internal sealed class JointDescent(MeritFunction merit, QuasiNewton descent, MultiplierRounds rounds, Run run)
{
    /// <summary>A report is idle unless the error falls below this share, or the value moves by that share.</summary>
    private const double IdleErrorShare = 0.9, MinChange = 1e-12;

    private const int StepsPerReport = 10, MinPatience = 40;

    /// <summary>
    /// Setting up Newton's method costs about one joint step for this many partials, within these limits.
    /// </summary>
    private const int WorkPerStep = 40, MinSteps = 100, MaxSteps = 1500;

    /// <summary>
    /// Gains have faded below this share of the objective, which is far less than local optima differ by.
    /// </summary>
    private const double FadedGain = 1e-4;

    /// <summary>The best objective at each report.</summary>
    private readonly List<double> _bests = [];

    private double _leastError = double.PositiveInfinity, _lastValue = double.PositiveInfinity;
    private int _reports, _idleReports;

    private enum Pause
    {
        Report,

        /// <summary>A round with the multipliers held has ended, so the point is as good as they allow.</summary>
        ExactRoundOver,

        /// <summary>Neither the point nor the multipliers can move.</summary>
        Stuck,
    }

    private double Error =>
        Math.Sqrt((descent.Residual + (rounds.IsExact ? 0 : descent.Gap)) / descent.Metric.Energy)
        / rounds.Understatement;

    public Ending Minimize(Handover handover)
    {
        var pause = descent.Begin(run.Scope) ? Pause.Report : Pause.Stuck;
        while (pause != Pause.Stuck && !IsDue(handover))
        {
            pause = Steps();
            var standing = merit.Standing(run.Scope);
            if (handover == Handover.WhenGainsFade)
                _bests.Add(Math.Min(standing.Objective, _bests.LastOrDefault(double.PositiveInfinity)));
            if (run.Report(standing) is { } ending)
                return ending;
            if (run.HasRunAway(descent.Value))
                return Ending.Diverged;
            if (pause == Pause.Stuck || IsIdle())
                break;
            if ((pause == Pause.ExactRoundOver || (rounds.IsExact && run.IsPromising(Error)) || run.IsCheckOverdue)
                && run.Check(Error))
                return Ending.Stationary;
            if (pause == Pause.ExactRoundOver && !rounds.Advance(run))
                break;
        }

        // Far from its multipliers, the check of a point on so many corners costs more than all these steps.
        if (handover == Handover.WhenGainsFade && IsDue(handover))
        {
            run.Write(withMultipliers: true);
            return Ending.Stalled;
        }
        return run.Check(0) ? Ending.Stationary : Ending.Stalled;
    }

    private bool IsDue(Handover handover)
    {
        var steps = _reports * StepsPerReport;
        if (handover == Handover.Never || steps < MinSteps)
            return false;
        return steps >= Math.Min(merit.Problem.Work / WorkPerStep, MaxSteps)
            || (handover == Handover.WhenGainsFade
                && _bests[_reports / 2] - _bests[^1] < FadedGain * Math.Abs(_bests[^1]));
    }

    private Pause Steps()
    {
        for (var step = 0;
            step < StepsPerReport && !run.Monitor.IsInterrupted && !run.HasRunAway(descent.Value);
            step++)
        {
            var hasMoved = descent.Step(run.Monitor);
            if (!rounds.IsRoundOver(run, hasMoved))
            {
                if (!hasMoved)
                    return Pause.Stuck;
            }
            else if (rounds.IsExact)
            {
                return Pause.ExactRoundOver;
            }
            else if (!rounds.Advance(run))
            {
                return Pause.Stuck;
            }
        }
        return Pause.Report;
    }

    /// <summary>
    /// Whether neither the error nor the value has moved for long, where a run that has been long earns more patience.
    /// </summary>
    private bool IsIdle()
    {
        var hasMoved = Error < IdleErrorShare * _leastError
            || Math.Abs(descent.Value - _lastValue) > MinChange * Math.Abs(descent.Value);
        _idleReports = hasMoved ? 0 : _idleReports + 1;
        _leastError = Math.Min(_leastError, Error);
        _lastValue = descent.Value;
        return _idleReports > MinPatience + ++_reports / 2;
    }
}
