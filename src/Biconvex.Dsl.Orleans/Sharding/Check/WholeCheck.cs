using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Sharding;

/// <summary>
/// Runs the core's check on the whole. Its quadratic program is the sum of the shards' programs, so each shard expands
/// its own, and they search the sum together. Every number in a verdict is the whole's, and the same on all shards.
/// </summary>
internal sealed class WholeCheck
{
    private readonly Whole _whole;
    private readonly ShardPeers _peers;
    private readonly PointCheck _check;

    /// <param name="whole">The problem.</param>
    /// <param name="areSetsAlike">Whether every shard puts the same rows and atoms on the shared variables.</param>
    public WholeCheck(Whole whole, bool areSetsAlike)
    {
        _whole = whole;
        _peers = new(whole, areSetsAlike);
        _check = new(whole.Evaluator, whole.Options, _peers.SharesFew ? whole.Methods.CheckPlan : null)
        {
            Peers = _peers,
        };
    }

    /// <summary>Judges a point as a stationary point of the penalty function, and completes the step from it.</summary>
    /// <param name="iterate">This shard's. Its shared entries are replaced by the owner's.</param>
    /// <param name="subproblem">This shard's penalty function, with no proximal term.</param>
    public Verdict Judge(Iterate iterate, Subproblem subproblem) =>
        _check.Judge(iterate, new Question(Block: null, subproblem, WantsStep: true));

    /// <summary>Follows the steps from a point that has just been judged. Returns the verdict on the last.</summary>
    public Verdict Refine(
        Verdict verdict, Subproblem subproblem, WholeMonitor monitor, int maxSteps = Refinement.MaxSteps)
    {
        var refinement = new Refinement(_check, subproblem, _whole.Options.OptimalityTolerance, EndStep)
        {
            StandsAlone = true,
        };
        verdict = refinement.Run(verdict, maxSteps);
        return verdict.IsKktPoint ? RestoreZeros(verdict, subproblem) : verdict;

        bool EndStep(Verdict reached)
        {
            monitor.EndSweep(reached.Duals.Point, reached.Value, subproblem.Penalty);
            return true;
        }
    }

    /// <summary>The test for variables that run off from where a start began.</summary>
    public Runaways RunawaysFrom(double[] origin) => new(_check, origin);

    /// <summary>
    /// A mean of copies leaves the zeros of an ℓ₁ term a little off. This restores them in a point near the one last
    /// judged, if it then still passes.
    /// </summary>
    private Verdict RestoreZeros(Verdict solved, Subproblem subproblem)
    {
        if (_peers.Terms is not { } terms || _peers.All(_whole.Problem.AtomCalls.IsEmpty))
            return solved;
        var iterate = solved.Duals.Clone(_whole.Problem);
        var point = iterate.Point;
        for (var j = 0; j < point.Length; j++)
        {
            if (terms[j] > 0 && Math.Abs(point[j]) * terms[j] < solved.Allowance)
                point[j] = 0;
        }
        _whole.Clamp(point);
        return _peers.Any(!point.SequenceEqual(solved.Duals.Point))
            && _check.Judge(iterate, subproblem) is { IsKktPoint: true } restored ? restored : solved;
    }
}
