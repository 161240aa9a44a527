namespace Biconvex.Dsl.Methods.Sweeps;

/// <summary>Quasi-Newton steps in all the moving blocks together, within the iteration of the multipliers if there are any.</summary>
internal sealed class JointDescent(MeritFunction merit, Lazy<QuasiNewton> lazyDescent)
{
    private const int StepsPerReport = 10, MostStepsPerRound = 300, MostIdleReports = 40;
    private const double FirstWidth = 0.1, WarmWidth = 1e-3, LeastWidth = 1e-9;

    private double _width, _leastMiss;
    private bool _isSettled, _hasShown;
    private int _rounds, _stepsInRound, _stagnantRounds;

    private QuasiNewton Descent => lazyDescent.Value;

    /// <summary>Scales the envelopes and the penalties to the starting point. It comes before any evaluation of the merit function.</summary>
    public void Prepare(Scope scope, bool isWarm)
    {
        (_width, _leastMiss, _rounds, _stepsInRound) = (isWarm ? WarmWidth : FirstWidth, double.PositiveInfinity, 0, 0);
        (_isSettled, _hasShown, _stagnantRounds) = (false, false, 0);
        if (!merit.Structure.IsComplete)
            Rescale(scope);
    }

    public Ending Minimize(Run run)
    {
        if (!Descent.Begin(run.Scope))
            return run.Check(0) ? Ending.Stationary : Ending.Stalled;
        var (leastError, lastValue, idle) = (double.PositiveInfinity, double.PositiveInfinity, 0);
        for (var reports = 0; ; reports++)
        {
            var isStuck = !Steps(run);
            if (run.Report(merit.Standing(run.Scope)) is { } ending)
                return ending;
            if (run.HasRunAway(Descent.Value))
                return Ending.Diverged;
            var error = Error();
            idle = error < 0.9 * leastError || Math.Abs(Descent.Value - lastValue) > 1e-12 * Math.Abs(Descent.Value) ? 0 : idle + 1;
            (leastError, lastValue) = (Math.Min(leastError, error), Descent.Value);
            isStuck |= idle > MostIdleReports + reports / 2;
            if ((isStuck || _hasShown || run.IsPromising(error)) && run.Check(error))
                return Ending.Stationary;
            if (isStuck)
                return Ending.Stalled;
        }
    }

    /// <summary>Stiffness hides a gradient from the metric, by about the width.</summary>
    private double Error() => Math.Sqrt((Descent.Residual + (_isSettled ? 0 : Descent.Gap)) / Descent.Metric.Energy) / (merit.Envelopes.IsEmpty ? 1 : _width);

    /// <summary>Takes the steps of one report. Returns false if neither the point nor the multipliers can move.</summary>
    private bool Steps(Run run)
    {
        for (var step = 0; step < StepsPerReport && !run.Monitor.IsInterrupted; step++)
        {
            var hasMoved = Descent.Step(run.Monitor);
            _stepsInRound++;
            var endsRound = Descent.Gap > 0 && (!hasMoved || Descent.Residual < (_isSettled ? 1e-10 : Tune.A) * Descent.Gap || _stepsInRound >= (_isSettled ? 5 : 1) * MostStepsPerRound);
            if (_isSettled && _stepsInRound % 50 == 0 && Miss(run.Scope) > 2 * run.Monitor.Tolerances.Feasibility)
                endsRound = _hasShown = true;
            if (endsRound && _isSettled && !_hasShown)
                return _hasShown = true;
            if (endsRound ? !EndRound(run, hasMoved) : !hasMoved)
                return false;
            if (run.HasRunAway(Descent.Value))
                break;
        }
        return true;
    }

    /// <summary>Advances the multipliers, and stiffens what is slow to settle.</summary>
    private bool EndRound(Run run, bool hasMoved)
    {
        var miss = Miss(run.Scope);
        if (Tune.Trace) Console.WriteLine($"round {_rounds} steps {_stepsInRound} width {_width:E1} miss {miss:E2} gap {Descent.Gap:E2} res {Descent.Residual:E2} err {Error():E2} val {Descent.Value} {_isSettled}");
        (_isSettled, _hasShown) = (!_isSettled && hasMoved && miss < run.Monitor.Tolerances.Feasibility * Tune.E, false);
        if (_isSettled)
            return true;
        if (merit.Rows.IsSaturated && merit.Subproblem.MayRaisePenalty && _rounds > 2)
            merit.Subproblem.Penalty.TryRaise();
        var stiffens = _stepsInRound < Tune.D && _width > Tune.F;
        var isStagnant = false;
        if (miss < _leastMiss / 2)
            (_leastMiss, _stagnantRounds) = (miss, 0);
        else if (++_stagnantRounds >= Tune.G)
            (isStagnant, _stagnantRounds, _leastMiss) = (true, 0, miss);
        stiffens |= isStagnant;
        if (stiffens && Tune.B > 0 && _width <= Tune.F)
            merit.Envelopes.Stiffen(miss * Tune.B, Tune.C);
        else if (stiffens)
            _width = Math.Max(_width / Tune.C, LeastWidth);
        merit.Rows.Advance(stiffens);
        merit.Envelopes.Advance();
        if (stiffens)
            merit.Envelopes.SetWidth(_width);
        _stepsInRound = 0;
        var rescales = int.IsPow2(++_rounds);
        if (rescales)
            Rescale(run.Scope);
        merit.Touch(Evaluation.Blocks.All);
        return Descent.Resume(measures: stiffens || rescales);
    }

    private double Miss(Scope scope)
    {
        merit.Differentiate(scope);
        return Math.Max(merit.Envelopes.Miss(), merit.Rows.Miss());
    }

    private void Rescale(Scope scope)
    {
        merit.EvaluateExactly();
        merit.Envelopes.Measure();
        merit.Envelopes.SetWidth(_width);
        if (merit.Rows.IsEmpty)
            return;
        merit.DifferentiateObjective(scope);
        Descent.Metric.Measure(scope, withRows: false);
        merit.Rows.Measure(Descent.Metric.Diagonal, scope.Range, Descent.Metric.Energy);
        merit.Touch(Evaluation.Blocks.All);
    }
}

internal static class Tune
{
    public static double Get(string name, double value) => Environment.GetEnvironmentVariable(name) is { } text ? double.Parse(text) : value;
    public static readonly double A = Get("TA", 0.1), B = Get("TB", 0), C = Get("TC", 2), D = Get("TD", 5), E = Get("TE", 0.5), F = Get("TF", 2e-3), G = Get("TG", 30);
    public static readonly int M = (int)Get("TM", 12), P = (int)Get("TP", 20);
    public static readonly bool Trace = Get("TRACE", 0) > 0;
}
