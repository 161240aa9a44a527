using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>
/// Step 2 to the letter: each block in turn is solved to optimality with multipliers of its own, until none can move.
/// A small proximal term makes each block's minimum unique and finite, and plays no part in the final test.
/// </summary>
internal sealed class BlockAlternation(IMethod method, PointCheck check, Func<Scaling> scale) : IMethod
{
    /// <summary>The proximal weight, relative to the objective's scale. It halves with each sweep, down to the second number.</summary>
    private const double FirstProximal = 1e-4, LastProximal = 1e-8;

    private const double RunawayGrowth = 1e12;
    private const int MostIdleSweeps = 30;

    private readonly Problem _problem = check.Evaluator.Problem;

    /// <summary>One for each block, from the last call.</summary>
    public Iterate[] BlockIterates { get; private set; } = [];

    public IReadOnlyList<string> Plan => ["each block in turn is solved to optimality, with multipliers of its own", .. method.Plan];

    public Ending Minimize(Subproblem subproblem, Iterate iterate, IMonitor monitor)
    {
        check.Visit(iterate.Point);
        var scaling = scale();
        BlockIterates = [.. Enumerable.Range(0, _problem.BlockCount).Select(_ => iterate.Clone(_problem))];
        subproblem = subproblem with { MayRaisePenalty = false };
        var (settled, idle, lowest, leastError) = (0, 0, double.PositiveInfinity, double.PositiveInfinity);
        for (var strength = FirstProximal; idle < MostIdleSweeps; strength = Math.Max(strength / 2, LastProximal))
        {
            var error = 0.0;
            for (var block = 1; block <= _problem.BlockCount && settled < _problem.BlockCount && !monitor.IsInterrupted; block++)
                error = Math.Max(error, Visit(subproblem with { Block = block }, iterate, monitor, scaling, strength, ref settled));
            check.Visit(iterate.Point);
            var value = PenaltyFunction(subproblem);
            var goesOn = monitor.EndSweep(iterate.Point, check.Objective, check.MaxViolation);
            if (settled >= _problem.BlockCount)
                return Ending.Stationary;
            if (!goesOn)
                return Ending.Stopped;
            if (HasRunAway(iterate.Point, scaling))
                return Ending.Diverged;
            idle = value < lowest - 1e-13 * Math.Abs(value) || error < 0.99 * leastError ? 0 : idle + 1;
            (lowest, leastError) = (Math.Min(lowest, value), Math.Min(leastError, error));
        }
        return Ending.Stalled;
    }

    /// <summary>Returns how far the block was from optimal, and counts the blocks in a row that are optimal at the present point.</summary>
    private double Visit(Subproblem subproblem, Iterate iterate, IMonitor monitor, Scaling scaling, double strength, ref int settled)
    {
        var own = BlockIterates[subproblem.Block!.Value - 1];
        iterate.Point.CopyTo(own.Point, 0);
        var error = check.Judge(own, subproblem).Error;
        if (error <= 1)
        {
            settled++;
            return error;
        }
        var weights = new double[iterate.Point.Length];
        for (var j = 0; j < weights.Length; j++)
            weights[j] = strength * scaling.Objective / Math.Pow(Math.Max(scaling.Variables[j], Math.Abs(iterate.Point[j])), 2);
        method.Minimize(subproblem with { Proximal = weights, Centre = iterate.Point.ToArray() }, own, new BlockMonitor(monitor));
        own.IsWarm = true;
        iterate.CopyFrom(own);
        settled = check.Judge(own, subproblem).Passes ? 1 : 0;
        return error;
    }

    private double PenaltyFunction(Subproblem subproblem)
    {
        var (penalty, value) = (subproblem.Penalty, subproblem.ObjectiveWeight * check.Objective);
        for (var i = 0; i < _problem.Rows.Length; i++)
            value += penalty.Of(i) * check.Violation(i) * (penalty.IsSquared ? check.Violation(i) : 1);
        return value;
    }

    private static bool HasRunAway(double[] point, Scaling scaling)
    {
        for (var j = 0; j < point.Length; j++)
        {
            if (Math.Abs(point[j]) > RunawayGrowth * scaling.Variables[j])
                return true;
        }
        return false;
    }

    /// <summary>The steps within a block are no sweeps, so they are counted apart and reported to nobody.</summary>
    private sealed class BlockMonitor(IMonitor outer) : IMonitor
    {
        private const int MostSteps = 500;

        private int _steps;

        public bool IsInterrupted => outer.IsInterrupted;

        public int Threads => outer.Threads;

        public double Shortfall => outer.Shortfall;

        public (double Feasibility, double Optimality) Tolerances => outer.Tolerances;

        public bool EndSweep(ReadOnlySpan<double> point, double objective, double violation) => ++_steps < MostSteps && !outer.IsInterrupted;

        public bool Accepts(Subproblem subproblem, Iterate iterate) => outer.Accepts(subproblem, iterate);
    }
}
