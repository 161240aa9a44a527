using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods;

/// <summary>
/// Takes the gains that the check finds. Its steps keep the digits that a method's normal equations lose, so they
/// finish what is too ill-conditioned for the methods; with a step to the first obstacle they are an active-set method.
/// </summary>
/// <param name="check">Finds the steps.</param>
/// <param name="subproblem">What they minimise.</param>
/// <param name="tolerance">The share of the objective that counts as no gain.</param>
/// <param name="endStep">Is told where each step ends, and returns whether to go on.</param>
internal sealed class Refinement(PointCheck check, Subproblem subproblem, double tolerance, Func<Verdict, bool> endStep)
{
    public const int MaxSteps = 200;

    private const int MaxHalvings = 12, MaxDoublings = 40;

    /// <summary>How many steps in a row may leave both the gain and the objective about as they were.</summary>
    private const int Patience = 4;

    /// <summary>A step that takes less than this share of the gain is idle.</summary>
    private const double MinProgress = 1e-3;

    /// <summary>How many steps a point that passes gets to come to rest.</summary>
    private const int MaxSettlingSteps = 3;

    /// <summary>A step that takes this share off a variable may be creeping to zero, as it does for x⁴.</summary>
    private const double VanishingShare = 0.1;

    private readonly Question _question = new(subproblem.Block, subproblem, WantsStep: true);
    private readonly double[] _trial = new double[check.Problem.VariableCount];
    private double[] _multipliers = [];
    private Treatment? _bounds;

    /// <summary>Each step counts as a sweep of the monitor.</summary>
    public Refinement(PointCheck check, IProgressMonitor monitor, Subproblem subproblem)
        : this(
            check,
            subproblem,
            monitor.Tolerances.Optimality,
            end => monitor.EndSweep(end.Duals.Point, end.Value.Objective, end.Value.MaxViolation))
    {
    }

    /// <summary>
    /// Whether a method is ready to go on. A step with no factor costs many of its own, so must then close in.
    /// </summary>
    public bool IsOptional { get; init; }

    /// <summary>Whether the steps must follow a ray and make the point feasible, as no method will.</summary>
    public bool StandsAlone { get; init; }

    /// <summary>
    /// Follows the steps from a point that has just been judged. Returns the verdict on the last point.
    /// </summary>
    public Verdict Run(Verdict verdict, int maxSteps = MaxSteps)
    {
        var idleSteps = 0;
        var settlingSteps = 0;
        for (var step = 0; step < maxSteps && idleSteps < Patience && verdict.Descent is { } descent; step++)
        {
            if (IsGoal(verdict) && (IsAtRest(verdict) || ++settlingSteps > MaxSettlingSteps))
                break;

            // A ray with no end is the method's to follow.
            if (!StandsAlone && verdict.Error > Verdict.Bottomless && descent.FirstObstacle >= 1)
                break;
            var before = BeginStep(verdict);
            var length = SearchLine(descent, before, mayLengthen: !verdict.Passes);
            var after = ValueAt(_trial);
            if (verdict.Passes && !(after <= before + verdict.Allowance))
                break;

            // Rounding can hide a gain from the objective, and so can the curvature of rows. The check still sees it.
            var following = JudgeTrial(verdict);
            var hasShrunk = following.Gain < verdict.Gain / 2 || (IsGoal(following) && !IsGoal(verdict));
            if (IsGoal(verdict) ? !(IsGoal(following) && hasShrunk) : length == 0 && !hasShrunk)
                break;

            // A smaller gain is not worth a point that is no longer feasible.
            if (verdict.IsKktPoint && !following.IsKktPoint)
                break;
            var hasGained = before - after > Math.Max(following.Allowance, MinProgress * following.Gain);
            var isWorthIt = (hasGained || length == descent.FirstObstacle) && (check.HasFactor || !IsOptional);
            idleSteps = hasShrunk || isWorthIt ? 0 : idleSteps + 1;
            verdict = following;
            if (!endStep(verdict))
                break;
        }
        return verdict;
    }

    /// <summary>
    /// Follows a direction of negative curvature from a point that passes, and then the steps from there.
    /// Returns null if there is none, or it gains nothing that counts.
    /// </summary>
    public Verdict? LeaveSaddle(Verdict verdict)
    {
        if (check.FindNegativeCurvature(verdict.Duals, subproblem) is not { } descent)
            return null;
        var before = BeginStep(verdict);
        if (SearchLine(descent, before, mayLengthen: true) == 0 || !(ValueAt(_trial) < before - verdict.Allowance))
            return null;
        return Run(JudgeTrial(verdict));
    }

    private bool IsGoal(Verdict verdict) => StandsAlone ? verdict.IsKktPoint : verdict.Passes;

    /// <summary>Takes the point's multipliers for the line search, and returns the value to beat.</summary>
    private double BeginStep(Verdict verdict)
    {
        _multipliers = verdict.Duals.Multipliers;
        return ValueAt(verdict.Duals.Point);
    }

    private Verdict JudgeTrial(Verdict last)
    {
        var next = last.Duals.Clone(check.Problem);
        _trial.CopyTo(next.Point, 0);
        return check.Judge(next, _question);
    }

    /// <summary>
    /// A gain is quadratic in the distance, so where steps are cheap they go on far below the allowance.
    /// </summary>
    private bool IsAtRest(Verdict verdict) =>
        !check.Peers.Any(verdict.Growing(check.Problem).Any())
        && (!check.HasFactor || verdict.Error <= Math.Pow(tolerance, 2));

    /// <summary>
    /// Leaves the best point found in the trial, and returns its multiple of the step; 0 for a step taken on trust.
    /// </summary>
    private double SearchLine(Descent descent, double before, bool mayLengthen)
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
        {
            ValueAlong(descent, safe);
            return 0;
        }
        for (var doubling = 0; doubling < MaxDoublings && mayLengthen && length >= 1; doubling++)
        {
            if (ValueAlong(descent, 2 * length) is var further
                && !(further < best - Tolerance.Rounding * Math.Abs(best)))
                break;
            length = 2 * length;
            best = further;
        }

        // Zero may be the apex of a perspective, which only a method can leave.
        if (StandsAlone || !(ValueAlong(descent, length, zeroesVanishing: true) <= best))
            ValueAlong(descent, length);
        return length;
    }

    private double ValueAlong(Descent descent, double length, bool zeroesVanishing = false)
    {
        var bounds = _bounds ??= FindBounds();

        // A hair more, so that a step to a bound lands on it.
        length *= 1 + Tolerance.Rounding;
        for (var j = 0; j < _trial.Length; j++)
        {
            var from = descent.From[j];
            var isVanishing = zeroesVanishing && -descent.Step[j] / from > VanishingShare;
            _trial[j] = descent.Step[j] == 0 ? from
                : bounds.Clamp(j, isVanishing ? 0 : from + length * descent.Step[j]);
        }
        return ValueAt(_trial);
    }

    private Treatment FindBounds()
    {
        var bounds = Treatment.Of(check.Problem, subproblem);
        check.Peers.Narrow(bounds);
        return bounds;
    }

    private double ValueAt(double[] point) => check.PenaltyFunction(subproblem, point, _multipliers);
}
