using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Sharding;

/// <summary>Watches one start of the whole: counts its sweeps, keeps its best point, and halts it.</summary>
/// <param name="whole">The problem.</param>
/// <param name="start">Its number, counted from 1.</param>
/// <param name="report">Is told of each sweep, once the best point is up to date.</param>
internal sealed class WholeMonitor(Whole whole, int start, Action<SolveProgress> report)
{
    /// <summary>A fall of this many times the first objective, or of 1 if that is more, has no bottom.</summary>
    private const double BottomlessFall = 1e20;

    /// <summary>As in <see cref="Origin"/>: a fall of this many times is far, and rounding may decide there.</summary>
    private const double FarFall = 1e6;

    private readonly double _target = whole.Problem.AsWritten.Minimised(whole.Options.StopAtObjective);
    private double _first = double.NaN;
    private bool _isFeasibleNearby;

    public int Start => start;

    public int Sweeps { get; set; }

    /// <summary>The best feasible point so far, or while there is none, the latest. Null before the first.</summary>
    public double[]? Best { get; private set; }

    /// <summary>What the whole comes to there.</summary>
    public PointValue BestValue { get; private set; }

    /// <summary>Whether an objective lies far below the first.</summary>
    public bool IsFar(double objective) => _first - objective > FarFall * Math.Max(Math.Abs(_first), 1);

    /// <summary>Keeps a point, if it is the best.</summary>
    /// <exception cref="HaltException">It has reached the target, or shows that there is no bottom.</exception>
    public void Offer(ReadOnlySpan<double> point, PointValue value)
    {
        Keep(point, value);
        HaltIfDone();
    }

    /// <summary>Ends a sweep or a joint step.</summary>
    /// <exception cref="HaltException">As for <see cref="Offer"/>, or the sweeps are used up.</exception>
    public void EndSweep(ReadOnlySpan<double> point, PointValue value, Penalty? penalty = null)
    {
        Keep(point, value);
        report(new()
        {
            Start = start,
            Sweep = ++Sweeps,
            PenaltyRound = penalty?.Round ?? 1,
            Penalty = penalty is null ? 0 : penalty.Rho * PenaltyLevel.LargestWeight(whole.Problem, penalty.Weights),
            Objective = whole.Problem.AsWritten.Of(value.Objective),
            MaxViolation = value.MaxViolation,
            Elapsed = whole.Team.Limits.Elapsed,
        });
        HaltIfDone();
    }

    private void Keep(ReadOnlySpan<double> point, PointValue value)
    {
        var isBest = value.IsFeasible
            ? !BestValue.IsFeasible || value.Objective < BestValue.Objective
            : !BestValue.IsFeasible && (value.IsDefined || Best is null);
        if (!isBest)
            return;
        _first = double.IsFinite(_first) ? _first : value.Objective;
        _isFeasibleNearby |= value.IsFeasible && !IsFar(value.Objective);
        point.CopyTo(Best ??= new double[point.Length]);
        BestValue = value;
    }

    private void HaltIfDone()
    {
        // A sweep's own figure may differ from the model's in its last digits.
        if (BestValue.IsFeasible && BestValue.Objective <= _target && whole.Evaluate(Best).Objective <= _target)
            throw new HaltException(SolveStatus.TargetReached);

        // Far out, rounding excuses any violation and can hide a conflict between rows.
        var floor = -Math.Min(BottomlessFall * Math.Max(Math.Abs(_first), 1), Tolerance.Huge);
        if (BestValue.IsFeasible && BestValue.Objective < floor)
        {
            var isFeasible = _isFeasibleNearby && BestValue.MaxViolation <= whole.Options.FeasibilityTolerance;
            throw new HaltException(isFeasible ? SolveStatus.Unbounded : SolveStatus.Stalled);
        }
        if (Sweeps >= whole.Options.MaxSweeps)
            throw new HaltException(SolveStatus.IterationLimit);
    }
}
