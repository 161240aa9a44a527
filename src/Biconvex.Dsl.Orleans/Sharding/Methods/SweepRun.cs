using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Methods.BlockDescent;
using Biconvex.Dsl.Optimality;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Sharding;

/// <summary>One descent by sweeps, and when a check is worth its cost, as in <see cref="Run"/>.</summary>
internal sealed class SweepRun(Whole whole, WholeSweeps sweeps, WholeCheck check, WholeMonitor monitor)
{
    /// <summary>After a failed check the change must fall by a little more than it missed by, within limits.</summary>
    private const double TighteningMargin = 1.2, MinTightening = 1.5, MaxTightening = 100;

    /// <summary>So many checks in a row may fail with no gain between them.</summary>
    private const int Patience = 3;

    /// <summary>
    /// Sweeps from where they were begun. Returns the last verdict, which is no KKT point after a stall.
    /// </summary>
    public Verdict Descend()
    {
        var threshold = whole.Options.OptimalityTolerance;

        // Of a convex model, the check's Newton steps are the faster method once the bounds have been found.
        var nextCheck = whole.Team.All(whole.Problem.HasOneBlock) ? 1 : BlockDescentSettings.Default.FirstOverdueCheck;
        var isPlain = false;
        var lastValue = double.PositiveInfinity;
        var idleChecks = 0;
        for (var count = 1; ; count++)
        {
            sweeps.Sweep(isPlain);
            var isDefined = double.IsFinite(sweeps.Value);
            monitor.EndSweep(sweeps.Point, new(sweeps.Value, 0, isDefined, isDefined));
            var wantsCheck = isPlain || !(sweeps.Change > threshold) || count >= nextCheck;
            isPlain = wantsCheck && !sweeps.WasPlain;
            if (!wantsCheck || isPlain)
                continue;

            var verdict = Judge(out var error);
            var value = verdict.Value.Objective;
            idleChecks = value < lastValue - Tolerance.Rounding * Math.Abs(value) ? 0 : idleChecks + 1;
            if (verdict.IsKktPoint || idleChecks == Patience)
                return verdict;
            lastValue = Math.Min(lastValue, value);
            threshold = sweeps.Change / Math.Clamp(TighteningMargin * Math.Sqrt(error), MinTightening, MaxTightening);
            nextCheck = Math.Max(nextCheck, count + count / 2 + 1);
            if (value < sweeps.Value && !sweeps.TryBegin(verdict.Duals.Point))
                return verdict;
        }
    }

    /// <summary>Checks the point, and takes what the check finds. The error is that before any step.</summary>
    private Verdict Judge(out double error)
    {
        var iterate = sweeps.Read();
        var level = PenaltyLevel.First(whole.Problem, whole.Options, () => whole.Scale(iterate.Point));
        var penalty =
            new Penalty(level.Rho, level.Weights, whole.Options.PenaltyGrowth, whole.Options.MaxPenaltyRounds);
        penalty.Cover(iterate.Multipliers);
        var subproblem = new Subproblem(penalty) { MayEnforceRows = true };
        var verdict = check.Judge(iterate, subproblem);
        error = double.IsNaN(verdict.Error) ? double.PositiveInfinity : verdict.Error;
        return check.Refine(verdict, subproblem, monitor);
    }
}
