using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>
/// Step 2 to the letter: each block in turn is solved to optimality with multipliers of its own, until none can move.
/// A small proximal term makes each block's minimum unique and finite, and plays no part in the final test.
/// </summary>
internal sealed class BlockAlternation(Worker worker) : ISubproblemSolver
{
    /// <summary>
    /// The proximal weight, relative to the objective's scale. It halves with each sweep, down to the second number.
    /// </summary>
    private const double FirstProximal = 1e-4, LastProximal = 1e-8;

    private const double RunawayGrowth = 1e11;

    /// <summary>A sweep is idle unless H falls by this share, or the error to below that share.</summary>
    private const double MinDecrease = 1e-13, IdleErrorShare = 0.99;

    private const int MaxIdleSweeps = 30;

    private readonly Problem _problem = worker.Session.Problem;
    private readonly PointCheck _check = worker.Check;

    /// <summary>
    /// A block's own solver stays put in a flat direction by itself, and the term would rule it out.
    /// </summary>
    private readonly bool _needsProximal =
        worker.Session.Methods is not ({ PrefersSweeps: true, Sweeps.IsSpecialised: true } or { Piecewise: not null });

    /// <summary>An exact solve by rows finds a block's subgradients far sooner than the check would.</summary>
    private readonly bool _solvesBeforeJudging = worker.Session.Methods.Piecewise is not null;

    /// <summary>How many blocks in a row are optimal at the present point.</summary>
    private int _settled;

    /// <summary>Whether the last sweep made no progress.</summary>
    private bool _isIdle;

    private Verdict? _lastVerdict;

    /// <summary>One for each block, from the last call.</summary>
    public Iterate[] BlockIterates { get; private set; } = [];

    public IReadOnlyList<string> Plan =>
        ["each block in turn is solved to optimality, with multipliers of its own", .. worker.Method.Plan];

    public Minimum Minimize(Subproblem subproblem, Iterate iterate, IProgressMonitor monitor)
    {
        var sizes = worker.Scale(iterate.Point).Variables;
        BlockIterates = [.. Enumerable.Range(0, _problem.BlockCount).Select(_ => iterate.Clone(_problem))];
        _settled = 0;
        var idle = 0;
        var lowest = double.PositiveInfinity;
        var leastError = double.PositiveInfinity;
        for (var strength = FirstProximal; idle < MaxIdleSweeps; strength = Math.Max(strength / 2, LastProximal))
        {
            _isIdle = idle > 0;
            var proximal = ProximalWeights(iterate.Point, strength);
            var error = 0.0;
            for (var block = 1;
                block <= _problem.BlockCount && _settled < _problem.BlockCount && !monitor.IsInterrupted;
                block++)
                error = Math.Max(
                    error,
                    Visit(subproblem with { Block = block, MayRaisePenalty = false }, proximal, iterate, monitor));
            var (objective, violation, _, _) = _check.Evaluate(iterate.Point);
            var goesOn = monitor.EndSweep(iterate.Point, objective, violation);
            if (_settled >= _problem.BlockCount)
                return new(Ending.Stationary, _lastVerdict);
            if (!goesOn)
                return new(Ending.Stopped);
            if (HasRunAway(iterate.Point, sizes))
                return new(Ending.Diverged);
            var value = _check.PenaltyFunction(subproblem, iterate.Point, iterate.Multipliers);
            idle = value < lowest - MinDecrease * Math.Abs(value) || error < IdleErrorShare * leastError ? 0 : idle + 1;
            lowest = Math.Min(lowest, value);
            leastError = Math.Min(leastError, error);
        }
        return new(Ending.Stalled);
    }

    private double[]? ProximalWeights(double[] point, double strength)
    {
        if (!_needsProximal)
            return null;
        var scaling = worker.Scale(point);
        return Array.ConvertAll(scaling.Variables, size => strength * scaling.Objective / (size * size));
    }

    /// <summary>Solves one block unless it is optimal already. Returns how far from that it was.</summary>
    private double Visit(Subproblem subproblem, double[]? proximal, Iterate iterate, IProgressMonitor monitor)
    {
        var own = BlockIterates[subproblem.Block!.Value - 1];
        iterate.Point.CopyTo(own.Point, 0);
        _lastVerdict = _solvesBeforeJudging && !_isIdle ? null : _check.Judge(own, subproblem);
        var error = _lastVerdict?.Error ?? double.PositiveInfinity;

        // A gain is quadratic in the distance, so only one far below the allowance shows that the point has arrived.
        if (_lastVerdict is { Passes: true } && (_isIdle || error <= worker.Session.Options.OptimalityTolerance))
        {
            own.CopyFrom(_lastVerdict.Duals);
            _settled++;
            return error;
        }
        var anchored = proximal is null ? subproblem : subproblem with { Proximal = proximal, Centre = iterate.Point };
        var minimum = worker.Method.Minimize(anchored, own, new BlockMonitor(monitor));
        var hasMoved = !own.Point.AsSpan().SequenceEqual(iterate.Point);
        own.IsWarm = true;
        iterate.CopyFrom(own);
        _lastVerdict = proximal is null && minimum.Verdict is { } known ? known : _check.Judge(own, subproblem);
        _settled = !_lastVerdict.Passes ? 0 : hasMoved ? 1 : _settled + 1;
        return error;
    }

    private static bool HasRunAway(double[] point, double[] sizes)
    {
        for (var j = 0; j < point.Length; j++)
        {
            if (Math.Abs(point[j]) > RunawayGrowth * sizes[j])
                return true;
        }
        return false;
    }

    /// <summary>The steps within a block are no sweeps, so they are counted apart and reported to nobody.</summary>
    private sealed class BlockMonitor(IProgressMonitor outer) : IProgressMonitor
    {
        private const int MaxSteps = 500;

        private int _steps;

        public bool IsInterrupted => outer.IsInterrupted;

        public int Threads => outer.Threads;

        public (double Feasibility, double Optimality) Tolerances => outer.Tolerances;

        public bool EndSweep(ReadOnlySpan<double> point, double objective, double violation) =>
            ++_steps < MaxSteps && !outer.IsInterrupted;
    }
}
