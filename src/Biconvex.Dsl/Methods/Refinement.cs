using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods;

/// <summary>
/// Takes the gains that the check finds. Its steps keep the digits that a method's normal equations lose, so they finish
/// what is too ill-conditioned for the methods; with a step to the first obstacle they are an active-set method.
/// </summary>
internal sealed class Refinement(PointCheck check, IProgressMonitor monitor, Subproblem subproblem)
{
    private const int MaxSteps = 200, MaxHalvings = 12, MaxDoublings = 40;

    /// <summary>How many steps in a row may leave both the gain and the objective about as they were.</summary>
    private const int Patience = 4;

    /// <summary>How many steps a point that passes gets to come to rest.</summary>
    private const int MaxSettlingSteps = 8;

    /// <summary>A step that takes this share off a variable may be creeping to zero, as it does for x⁴.</summary>
    private const double VanishingShare = 0.1;

    private readonly Question _question = new(subproblem.Block, subproblem, WantsStep: true);
    private readonly double[] _trial = new double[check.Evaluator.Problem.VariableCount];

    /// <summary>Follows the steps from a point that has just been judged. Returns the verdict on the last point.</summary>
    public Verdict Run(Verdict verdict)
    {
        var idleSteps = 0;
        var settlingSteps = 0;
        for (var step = 0; step < MaxSteps && idleSteps < Patience && verdict.Descent is { } descent; step++)
        {
            if (verdict.Passes && (!descent.Growing(check.Evaluator.Problem).Any() || ++settlingSteps > MaxSettlingSteps))
                break;

            // A ray with no end is the method's to follow.
            if (verdict.Error > Verdict.Bottomless && descent.FirstObstacle >= 1)
                break;
            var before = ValueAt(verdict.Duals.Point);
            var length = SearchLine(descent, before);
            var next = verdict.Duals.Clone(check.Evaluator.Problem);
            _trial.CopyTo(next.Point, 0);

            // Rounding can hide a gain from the objective, and the curvature of rows can. The check still sees it.
            var following = check.Judge(next, _question);
            var hasShrunk = following.Gain < verdict.Gain / 2;
            if ((length == 0 && !hasShrunk) || (verdict.Passes && !following.Passes && length == 0))
                break;
            var gained = before - subproblem.ValueAt(check.Feasibility);
            idleSteps = hasShrunk || gained > Math.Max(following.Allowance, following.Gain * 1e-3) || length == descent.FirstObstacle ? 0 : idleSteps + 1;
            verdict = following;
            if (!monitor.EndSweep(next.Point, check.Objective, check.MaxViolation))
                break;
        }
        return verdict;
    }

    /// <summary>Leaves the best point found in the trial, and returns its multiple of the step; 0 for a step taken on trust.</summary>
    private double SearchLine(Descent descent, double before)
    {
        var safe = Math.Min(1, descent.FirstObstacle);
        var length = safe;
        var best = ValueAlong(descent, safe);
        for (var halving = 0; halving < MaxHalvings && !(best < before); halving++)
            best = ValueAlong(descent, length /= 4);
        if (safe < 1 && ValueAlong(descent, 1) is var projected && projected < best)
            (length, best) = (1, projected);
        if (!(best < before))
        {
            ValueAlong(descent, safe);
            return 0;
        }
        for (var doubling = 0; doubling < MaxDoublings && length >= 1; doubling++)
        {
            if (ValueAlong(descent, 2 * length) is var further && !(further < best - Tolerance.Rounding * Math.Abs(best)))
                break;
            (length, best) = (2 * length, further);
        }
        if (!(ValueAlong(descent, length, zeroesVanishing: true) <= best))
            ValueAlong(descent, length);
        return length;
    }

    private double ValueAlong(Descent descent, double length, bool zeroesVanishing = false)
    {
        var bounds = check.Gain.Bounds;

        // A hair more, so that a step to a bound lands on it.
        length *= 1 + Tolerance.Rounding;
        for (var j = 0; j < _trial.Length; j++)
        {
            var from = descent.From[j];
            var isVanishing = zeroesVanishing && -descent.Step[j] / from > VanishingShare;
            _trial[j] = descent.Step[j] == 0 ? from
                : Math.Clamp(isVanishing ? 0 : from + length * descent.Step[j], bounds.Lower[j], bounds.Upper[j]);
        }
        return ValueAt(_trial);
    }

    private double ValueAt(double[] point)
    {
        check.Visit(point);
        return check.IsDefined ? subproblem.ValueAt(check.Feasibility) : double.PositiveInfinity;
    }
}
