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
    /// <summary>
    /// The first check comes at this relative residual or after so many steps, and later ones more rarely.
    /// </summary>
    private const double FirstThreshold = 1e-3, FirstCheck = 20;

    /// <summary>
    /// Below this relative residual the copies agree to rounding, and only so many more checks may fail.
    /// </summary>
    private const double Settled = 20 * Tolerance.Rounding, Patience = 5;

    /// <summary>The check's steps are worth following this far from a point that is not yet near.</summary>
    private const int MaxRefinements = 30;

    /// <summary>How many steps are mixed, and by what factor the reach of a mix grows or shrinks after each.</summary>
    private const int Depth = 20, ReachGrowth = 4;

    /// <summary>
    /// The springs on a shard's own variables, relative to those on the shared ones. Without them a shard scales its
    /// own factor up without end, so that a copy which hardly differs from the others fits its data alone.
    /// </summary>
    private const double Damping = 1e-3;

    private readonly Whole _whole;
    private readonly WholeCheck _check;
    private readonly WholeMonitor _monitor;
    private readonly ProximalStep _step;
    private readonly Anderson _mixing;
    private readonly Springs _springs;
    private readonly double[] _stiffnesses, _damping;

    /// <summary>This shard's state: the consensus, plus its own price over the stiffness.</summary>
    private double[] _state;

    /// <summary>While the state is a mix, the plain step's state, and the sizes that the mix must better.</summary>
    private (double[] State, StepSizes Sizes)? _plain;

    /// <summary>
    /// How many times as far as the plain step a mix may go. Where the map is flat it would go any way.
    /// </summary>
    private double _reach = ReachGrowth;

    public Consensus(Whole whole, WholeCheck check, WholeMonitor monitor, ReadOnlySpan<double> point)
    {
        _whole = whole;
        _check = check;
        _monitor = monitor;
        _step = new(whole, point);
        _mixing = new(whole.Team, Depth);
        _springs = new(whole.Team.All(whole.Problem.HasOneBlock));
        _state = whole.Shared.Gather(point);

        // At first, a move of a variable by its own size costs as much as the objective's scale.
        // A factor's entries all count as of one size, since what each does at the start says little of the end.
        var scaling = _springs.IsConvex ? _step.Scaling : whole.Own.Scale(point, sparsity: null);
        double[] sizes = [.. scaling.Variables];
        whole.Shared.Max(sizes);
        var objective = whole.Team.Sum(scaling.Objective) / whole.Team.Count;
        _stiffnesses = Array.ConvertAll(whole.Shared.Gather(sizes), size => objective / (size * size));
        _damping = Array.ConvertAll(sizes, size => _springs.IsConvex ? 0 : Damping * objective / (size * size));
    }

    /// <summary>Returns the last verdict, which is no KKT point after a stall.</summary>
    /// <exception cref="HaltException">Among other reasons, the rows conflict.</exception>
    public Verdict Descend()
    {
        var threshold = FirstThreshold;
        var nextCheck = FirstCheck;
        var idleChecks = 0;
        for (var count = 1; ; count++)
        {
            var (image, residual, sizes, iterate) = Step();
            if (sizes.Error <= threshold || count >= nextCheck)
            {
                var verdict = _check.Judge(iterate, _step.Subproblem);
                verdict = _check.Refine(verdict, _step.Subproblem, _monitor, MaxRefinements);
                if (verdict.IsKktPoint || (sizes.Error <= Settled && ++idleChecks == Patience))
                    return verdict;
                threshold = Math.Max(Math.Min(threshold, sizes.Error / 10), Settled);
                nextCheck = Math.Max(nextCheck, 1.5 * count);
            }
            Advance(image, residual, sizes);
        }
    }

    /// <summary>One step of Douglas and Rachford from the state, which counts as a sweep.</summary>
    private (double[] Image, double[] Residual, StepSizes Sizes, Iterate Iterate) Step()
    {
        var shared = _whole.Shared;
        var team = _whole.Team;
        var consensus = Mean(_state);
        var isFeasible = _step.TryTake(_stiffnesses, [.. consensus.Zip(_state, (z, own) => 2 * z - own)], _damping);
        var copy = shared.Gather(_step.Iterate.Point);
        var mean = Mean(copy);
        var image = new double[copy.Length];
        var residual = new double[copy.Length];
        Span<double> sums = [0, 0, 0, 0, _whole.Own.Evaluate(_step.Iterate.Point).Objective, isFeasible ? 0 : 1];
        for (var k = 0; k < copy.Length; k++)
        {
            var stiffness = _stiffnesses[k];
            image[k] = _state[k] + copy[k] - consensus[k];
            residual[k] = Math.Sqrt(stiffness) * (copy[k] - consensus[k]);
            sums[0] += stiffness * (copy[k] - mean[k]) * (copy[k] - mean[k]);
            sums[1] += stiffness * (mean[k] - consensus[k]) * (mean[k] - consensus[k]);
            sums[2] += stiffness * copy[k] * copy[k];
            sums[3] += stiffness * (image[k] - mean[k]) * (image[k] - mean[k]);
            sums[4] += stiffness * (copy[k] - consensus[k]) * (_state[k] - consensus[k] + (copy[k] - consensus[k]) / 2);
        }
        team.Reduce(sums);

        var iterate = _step.Iterate.Clone(_whole.Problem);
        shared.Scatter(mean, iterate.Point);
        _whole.Clamp(iterate.Point);
        var value = _whole.Evaluate(iterate.Point);
        _monitor.EndSweep(iterate.Point, value, _step.Subproblem.Penalty);
        var failure = _monitor.BestValue.IsFeasible ? SolveStatus.Stalled : SolveStatus.LocallyInfeasible;
        if ((sums[5] > 0 && _plain is null) || (_springs.Scale > Springs.Overwhelming && !value.IsFeasible))
            throw new HaltException(failure);
        var sizes = new StepSizes(
            sums[5] > 0 ? double.PositiveInfinity : Math.Sqrt(sums[0]),
            Math.Sqrt(sums[1]),
            Math.Sqrt(sums[2]),
            Math.Sqrt(sums[3]),
            sums[4]);
        return (image, residual, sizes, iterate);
    }

    /// <summary>
    /// Chooses the next state. A plain step never raises the residual of a convex model, so no mix may.
    /// </summary>
    private void Advance(double[] image, double[] residual, StepSizes sizes)
    {
        var mixed = _plain;
        _state = image;
        _plain = null;
        if (mixed is var (plain, before) && !IsBetter(sizes, before))
        {
            _state = plain;
            _reach = Math.Max(_reach / (ReachGrowth * ReachGrowth), 1);
            _mixing.Reset();
        }
        else if (sizes.Error > Settled && _springs.Adapt(sizes) is not 1 and var factor)
        {
            // The prices stay as they are.
            _state = [.. Mean(image).Zip(image, (z, own) => z + (own - z) / factor)];
            foreach (ref var stiffness in _stiffnesses.AsSpan())
                stiffness *= factor;
            _mixing.Reset();
        }
        else if (_mixing.Mix(image, residual) is { } mix)
        {
            Vectors.Add(mix, -1, image, mix);
            var length = Math.Sqrt(_whole.Team.Sum(Vectors.WeightedSquares(_stiffnesses, mix)));
            var share = _reach * sizes.Residual / length;
            _reach *= share < 1 ? ReachGrowth : 1;
            Vectors.Add(image, share < 1 ? share : 1, mix, mix);
            _state = mix;
            _plain = (image, sizes);
        }
    }

    /// <summary>Where the model is not convex, a small residual may belong to a far worse point.</summary>
    private bool IsBetter(StepSizes sizes, StepSizes before) =>
        sizes.Residual <= before.Residual
        && (_springs.IsConvex
            || sizes.Lagrangian <= before.Lagrangian + before.Residual * Math.Max(before.Residual, before.Prices));

    private double[] Mean(double[] own)
    {
        double[] sums = [.. own];
        _whole.Team.Reduce(sums);
        return Array.ConvertAll(sums, sum => sum / _whole.Team.Count);
    }
}
