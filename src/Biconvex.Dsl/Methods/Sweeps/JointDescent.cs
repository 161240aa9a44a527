namespace Biconvex.Dsl.Methods.Sweeps;

/// <summary>Quasi-Newton steps in all the moving blocks together, within the iteration of the multipliers if there are any.</summary>
internal sealed class JointDescent(MeritFunction merit, Lazy<QuasiNewton> lazyDescent)
{
    private const int StepsPerReport = 10, MostStepsPerRound = 300, MostIdleReports = 40;
    private const double FirstWidth = 0.1, WarmWidth = 1e-3, LeastWidth = 1e-9;

    private double _width, _lastGap;
    private int _rounds, _stepsInRound;

    private QuasiNewton Descent => lazyDescent.Value;

    /// <summary>Scales the envelopes and the penalties to the starting point. It comes before any evaluation of the merit function.</summary>
    public void Prepare(Scope scope, bool isWarm)
    {
        (_width, _lastGap, _rounds, _stepsInRound) = (isWarm ? WarmWidth : FirstWidth, double.PositiveInfinity, 0, 0);
        if (!merit.Structure.IsComplete)
            Rescale(scope);
    }

    public Ending Minimize(Run run)
    {
        if (!Descent.Begin(run.Scope))
            return run.Check(0) ? Ending.Stationary : Ending.Stalled;
        var (leastError, leastValue, idle) = (double.PositiveInfinity, double.PositiveInfinity, 0);
        while (true)
        {
            var isStuck = !Steps(run);
            if (run.Report(merit.Standing(run.Scope)) is { } ending)
                return ending;
            if (run.HasRunAway(Descent.Value))
                return Ending.Diverged;
            var error = Error();
            idle = error < 0.9 * leastError || Descent.Value < leastValue - 1e-11 * Math.Abs(Descent.Value) ? 0 : idle + 1;
            (leastError, leastValue) = (Math.Min(leastError, error), Descent.Value);
            isStuck |= idle > MostIdleReports;
            if ((isStuck || run.IsPromising(error)) && run.Check(error))
                return Ending.Stationary;
            if (isStuck)
                return Ending.Stalled;
        }
    }

    private double Error() => Math.Sqrt((Descent.Residual + Descent.Gap) / Descent.Metric.Energy);

    /// <summary>Takes the steps of one report. Returns false if neither the point nor the multipliers can move.</summary>
    private bool Steps(Run run)
    {
        for (var step = 0; step < StepsPerReport && !run.Monitor.IsInterrupted; step++)
        {
            var hasMoved = Descent.Step(run.Monitor);
            _stepsInRound++;
            var endsRound = Descent.Gap > 0 && (!hasMoved || Descent.Residual < Tune.A * Descent.Gap || _stepsInRound >= MostStepsPerRound);
            if (endsRound ? !NextRound(run.Scope) : !hasMoved)
                return false;
            if (run.HasRunAway(Descent.Value))
                break;
        }
        return true;
    }

    /// <summary>Advances the multipliers, and stiffens what is slow to settle.</summary>
    private bool NextRound(Scope scope)
    {
        merit.Differentiate(scope);
        var gap = merit.Envelopes.Gap();
        if (merit.Rows.IsSaturated && merit.Subproblem.MayRaisePenalty && _rounds > 2)
            merit.Subproblem.Penalty.TryRaise();
        merit.Rows.Advance();
        merit.Envelopes.Advance();
        var narrows = gap > Tune.B * _lastGap && _stepsInRound < Tune.D;
        if (narrows)
            merit.Envelopes.SetWidth(_width = Math.Max(_width / Tune.C, LeastWidth));
        if (Tune.Trace) Console.WriteLine($"round {_rounds} steps {_stepsInRound} width {_width:E1} gap {Descent.Gap:E2} res {Descent.Residual:E2} err {Error():E2} val {Descent.Value}");
        (_lastGap, _stepsInRound) = (gap, 0);
        var rescales = int.IsPow2(++_rounds);
        if (rescales)
            Rescale(scope);
        merit.Touch(Evaluation.Blocks.All);
        return Descent.Resume(measures: narrows || rescales || !merit.Rows.IsEmpty);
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
    public static readonly double A = Get("TA", 0.1), B = Get("TB", 0.25), C = Get("TC", 2), D = Get("TD", 100), E = Get("TE", 0), F = Get("TF", 0), G = Get("TG", 0);
    public static readonly bool Trace = Get("TRACE", 0) > 0;
}
