using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Sharding;

/// <summary>Takes the gains that the check finds, as <see cref="Refinement"/> does, and with its constants.</summary>
internal sealed class WholeRefinement(Whole whole, WholeCheck check, WholeMonitor monitor, Subproblem subproblem)
{
    private const int MaxSteps = 200, MaxHalvings = 12, MaxDoublings = 40, Patience = 4, MaxSettlingSteps = 3;
    private const double MinProgress = 1e-3;

    private readonly double[] _trial = new double[whole.Problem.VariableCount];
    private double[] _multipliers = [];

    /// <summary>Follows the steps from a point that has just been judged. Returns the verdict on the last.</summary>
    public Verdict Run(Verdict verdict, int maxSteps = MaxSteps)
    {
        var idleSteps = 0;
        var settlingSteps = 0;
        for (var step = 0; step < maxSteps && idleSteps < Patience && verdict.Descent is { } descent; step++)
        {
            if (verdict.IsKktPoint && (IsAtRest(verdict) || ++settlingSteps > MaxSettlingSteps))
                break;
            _multipliers = verdict.Duals.Multipliers;
            var before = ValueAt(verdict.Duals.Point);
            var (length, after) = SearchLine(descent, before, mayLengthen: !verdict.Passes);
            if (verdict.Passes && !(after <= before + verdict.Allowance))
                break;

            // Rounding can hide a gain from the objective, and so can the curvature of rows. The check still sees it.
            var next = verdict.Duals.Clone(whole.Problem);
            _trial.CopyTo(next.Point, 0);
            var following = check.Judge(next, subproblem, wantsStep: true);
            var hasShrunk = following.Gain < verdict.Gain / 2 || (following.IsKktPoint && !verdict.IsKktPoint);
            if (!following.Value.IsDefined
                || (verdict.IsKktPoint ? !(following.IsKktPoint && hasShrunk) : length == 0 && !hasShrunk))
                break;
            var hasGained = before - after > Math.Max(following.Allowance, MinProgress * following.Gain);
            idleSteps = hasShrunk || hasGained || length == descent.FirstObstacle ? 0 : idleSteps + 1;
            verdict = following;
            monitor.EndSweep(verdict.Duals.Point, verdict.Value, subproblem.Penalty);
        }
        return verdict.IsKktPoint ? check.RestoreZeros(verdict, subproblem) : verdict;
    }

    /// <summary>
    /// A gain is quadratic in the distance, so where steps are cheap they go on far below the allowance.
    /// </summary>
    private bool IsAtRest(Verdict verdict) =>
        !check.HasFactor || verdict.Error <= whole.Options.OptimalityTolerance * whole.Options.OptimalityTolerance;

    /// <summary>Leaves the best point found in the trial. A length of 0 stands for a step taken on trust.</summary>
    private (double Length, double Value) SearchLine(Descent descent, double before, bool mayLengthen)
    {
        var safe = Math.Min(1, descent.FirstObstacle);
        var length = safe;
        var best = ValueAlong(descent, safe);
        for (var halving = 0; halving < MaxHalvings && !(best < before); halving++)
            best = ValueAlong(descent, length /= 4);
        if (safe < 1 && ValueAlong(descent, 1) is var projected && projected < best)
        {
            length = 1;
            best = projected;
        }
        if (!(best < before))
            return (0, ValueAlong(descent, safe));
        for (var doubling = 0; doubling < MaxDoublings && mayLengthen && length >= 1; doubling++)
        {
            if (ValueAlong(descent, 2 * length) is var further
                && !(further < best - Tolerance.Rounding * Math.Abs(best)))
                break;
            length = 2 * length;
            best = further;
        }
        return (length, ValueAlong(descent, length));
    }

    private double ValueAlong(Descent descent, double length)
    {
        // A hair more, so that a step to a bound lands on it.
        Vectors.Add(descent.From, length * (1 + Tolerance.Rounding), descent.Step, _trial);
        whole.Clamp(_trial);
        return ValueAt(_trial);
    }

    private double ValueAt(double[] point) =>
        whole.Team.Sum(whole.Own.PenaltyFunction(subproblem, point, _multipliers));
}
