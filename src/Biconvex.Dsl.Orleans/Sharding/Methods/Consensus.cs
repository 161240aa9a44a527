using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Sharding;

/// <summary>
/// One descent for any model, by the consensus form of ADMM (Boyd, Parikh, Chu, Peleato and Eckstein, 2011) with
/// <see cref="Anderson"/> mixing. Each shard solves its whole model with springs on its copy of the shared variables,
/// and the springs' centres move until the copies agree. The check's steps then finish what is left.
/// </summary>
internal sealed class Consensus
{
    /// <summary>The springs are reconsidered after this many steps, and changed if they are out by this factor.</summary>
    private const int Window = 10, MinChange = 3, MaxChange = 30;

    /// <summary>Springs this much stiffer than the objective's scale leave it no say.</summary>
    private const double Overwhelming = 1e10;

    /// <summary>The first check comes at this relative residual or after so many steps, and later ones more rarely.</summary>
    private const double FirstThreshold = 1e-3, FirstCheck = 20;

    /// <summary>So many checks may fail where the copies agree to rounding.</summary>
    private const int Patience = 5;

    /// <summary>The check's steps are worth following this far from a point that is not yet near.</summary>
    private const int MaxRefinements = 30, Depth = 20;

    private readonly Whole _whole;
    private readonly Lazy<WholeCheck> _check;
    private readonly WholeMonitor _monitor;
    private readonly ProximalStep _step;
    private readonly Anderson _mixing;
    private readonly double[] _stiffnesses;

    /// <summary>This shard's state: the consensus, plus its own price over the stiffness.</summary>
    private double[] _state;
    private double _scale = 1, _leastScale = 1 / Overwhelming, _windowResidual = double.PositiveInfinity;
    private int _nextAdaptation = 2;

    public Consensus(Whole whole, Lazy<WholeCheck> check, WholeMonitor monitor, ReadOnlySpan<double> point)
    {
        (_whole, _check, _monitor) = (whole, check, monitor);
        _step = new(whole, point);
        _mixing = new(whole.Team, Depth);
        _state = whole.Shared.Gather(point);

        // At first, a move of a variable by its own size costs as much as the objective's scale.
        double[] sizes = [.. _step.Scaling.Variables];
        whole.Shared.Max(sizes);
        var objective = whole.Team.Sum(_step.Scaling.Objective) / whole.Team.Count;
        _stiffnesses = Array.ConvertAll(whole.Shared.Gather(sizes), size => objective / (size * size));
    }

    /// <summary>Returns the last verdict, which is no KKT point after a stall.</summary>
    /// <exception cref="HaltException">Among other reasons, the rows conflict.</exception>
    public Verdict Descend()
    {
        var (threshold, nextCheck, idleChecks) = (FirstThreshold, FirstCheck, 0);
        (double[] State, double Residual)? fallback = null;
        for (var count = 1; ; count++)
        {
            var (image, residual, sizes, iterate) = Step();
            if (sizes.Error <= threshold || count >= nextCheck)
            {
                var verdict = new WholeRefinement(_whole, _check.Value, _monitor, _step.Subproblem)
                    .Run(_check.Value.Judge(iterate, _step.Subproblem, wantsStep: true), MaxRefinements);
                if (verdict.IsKktPoint || (sizes.Error <= Tolerance.Rounding * Depth && ++idleChecks == Patience))
                    return verdict;
                threshold = Math.Max(Math.Min(threshold, sizes.Error / 10), Tolerance.Rounding * Depth);
                nextCheck = Math.Max(nextCheck, 1.5 * count);
            }

            // A plain step never raises the residual of a convex model, so a mix that does is given up.
            if (fallback is var (plain, before) && !(sizes.Residual <= before))
            {
                (_state, fallback) = (plain, null);
                _mixing.Reset();
                continue;
            }
            var mixed = _mixing.Mix(image, residual);
            (_state, fallback) = mixed is null ? (image, null) : (mixed, ((double[], double)?)(image, sizes.Residual));
            if (count >= _nextAdaptation && TryAdapt(sizes, image, count))
                fallback = null;
        }
    }

    /// <summary>One step of Douglas and Rachford from the state, which counts as a sweep.</summary>
    private (double[] Image, double[] Residual, Sizes Sizes, Iterate Iterate) Step()
    {
        var (shared, team) = (_whole.Shared, _whole.Team);
        var consensus = Mean(_state);
        var isFeasible = _step.TryTake(_stiffnesses, [.. consensus.Zip(_state, (z, own) => 2 * z - own)]);
        var copy = shared.Gather(_step.Iterate.Point);
        var mean = Mean(copy);
        var (image, residual) = (new double[copy.Length], new double[copy.Length]);
        Span<double> sums = [0, 0, 0, 0, isFeasible ? 0 : 1];
        for (var k = 0; k < copy.Length; k++)
        {
            var stiffness = _stiffnesses[k];
            image[k] = _state[k] + copy[k] - consensus[k];
            residual[k] = Math.Sqrt(stiffness) * (copy[k] - consensus[k]);
            sums[0] += stiffness * (copy[k] - mean[k]) * (copy[k] - mean[k]);
            sums[1] += stiffness * (mean[k] - consensus[k]) * (mean[k] - consensus[k]);
            sums[2] += stiffness * copy[k] * copy[k];
            sums[3] += stiffness * (image[k] - mean[k]) * (image[k] - mean[k]);
        }
        team.Reduce(sums);

        var iterate = _step.Iterate.Clone(_whole.Problem);
        shared.Scatter(mean, iterate.Point);
        _whole.Clamp(iterate.Point);
        var value = _whole.Evaluate(iterate.Point);
        _monitor.EndSweep(iterate.Point, value, _step.Subproblem.Penalty);
        if (sums[4] > 0 || (_scale > Overwhelming && !value.IsFeasible))
            throw new HaltException(_monitor.BestValue.IsFeasible ? SolveStatus.Stalled : SolveStatus.LocallyInfeasible);
        var sizes = new Sizes(Math.Sqrt(sums[0]), Math.Sqrt(sums[1]), Math.Sqrt(sums[2]), Math.Sqrt(sums[3]));
        return (image, residual, sizes, iterate);
    }

    /// <summary>
    /// Balances the two residuals, each beside its own scale, as OSQP does. A model that is not convex needs springs
    /// stiff enough, so they are also stiffened for good whenever its residual has failed to fall.
    /// </summary>
    private bool TryAdapt(Sizes sizes, double[] image, int count)
    {
        _nextAdaptation = count + Math.Min(count, Window + count / Window);
        var ratio = Math.Sqrt(sizes.Disagreement / sizes.Point / (sizes.Drift / Math.Max(sizes.Prices, sizes.Drift)));
        var factor = ratio is > MinChange or < 1.0 / MinChange ? Math.Clamp(ratio, 1.0 / MaxChange, MaxChange) : 1;
        factor = sizes is { Drift: 0, Disagreement: > 0 } ? MaxChange : factor;
        if (!_whole.Problem.HasOneBlock && count > Window && sizes.Residual >= _windowResidual)
            _leastScale = 2 * _scale;
        factor = sizes.Error <= Tolerance.Rounding * Depth ? 1 : Math.Max(factor, _leastScale / _scale);
        _windowResidual = Math.Sqrt(factor) * sizes.Residual;
        if (factor == 1)
            return false;

        // The prices stay as they are.
        _state = [.. Mean(image).Zip(image, (z, own) => z + (own - z) / factor)];
        _scale *= factor;
        foreach (ref var stiffness in _stiffnesses.AsSpan())
            stiffness *= factor;
        _mixing.Reset();
        return true;
    }

    private double[] Mean(double[] own)
    {
        double[] sums = [.. own];
        _whole.Team.Reduce(sums);
        return Array.ConvertAll(sums, sum => sum / _whole.Team.Count);
    }

    /// <summary>Norms over all shards, in the metric of the springs.</summary>
    /// <param name="Disagreement">Of the copies from their mean: the primal residual.</param>
    /// <param name="Drift">Of that mean from the last: the dual residual.</param>
    /// <param name="Point">Of the copies.</param>
    /// <param name="Prices">Of the prices over the stiffness.</param>
    private readonly record struct Sizes(double Disagreement, double Drift, double Point, double Prices)
    {
        public double Residual => Math.Sqrt(Disagreement * Disagreement + Drift * Drift);

        public double Error => Residual == 0 ? 0 : Residual / Math.Max(Point, Prices);
    }
}
