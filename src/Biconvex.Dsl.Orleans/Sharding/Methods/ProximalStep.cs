using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Sharding;

/// <summary>
/// One shard's part of a consensus step: POPFA on its own model, with a spring on each shared entry. It makes no
/// exchange.
/// </summary>
internal sealed class ProximalStep
{
    /// <summary>
    /// The errors of all shards add up in the whole, so each is solved to this share of the tolerances.
    /// </summary>
    private const double Tightening = 1e-2;

    /// <summary>A warm solve takes a few steps. One that takes more goes on in the next consensus step.</summary>
    private const int MaxSteps = 300;

    private readonly Whole _whole;
    private readonly SolveOptions _options;
    private readonly PointCheck _check;
    private readonly CheckedMethod _method;

    public ProximalStep(Whole whole, ReadOnlySpan<double> point)
    {
        _whole = whole;
        var problem = whole.Problem;
        var options = whole.Options;
        _options = options with
        {
            FeasibilityTolerance = Tightening * options.FeasibilityTolerance,
            OptimalityTolerance = Tightening * options.OptimalityTolerance,
        };
        _check = new(whole.Evaluator, _options, whole.Methods.CheckPlan);
        _method = new(whole.Methods.Create(), _check);
        Iterate = new(problem);
        Iterate.Reset(point);
        Scaling = whole.Scale(point);
        var level = PenaltyLevel.First(problem, options, () => Scaling);
        Subproblem = new(new(level.Rho, level.Weights, options.PenaltyGrowth, options.MaxPenaltyRounds)
        {
            HasteLimit = Diagnosis.OverwhelmingPenalty,
        })
        {
            MayEnforceRows = true,
            MayRaisePenalty = options.InitialPenalty is null,
        };
    }

    /// <summary>Where the last step ended.</summary>
    public Iterate Iterate { get; }

    /// <summary>The typical sizes where the first began.</summary>
    public Scaling Scaling { get; }

    /// <summary>The shard's penalty function, without the springs.</summary>
    public Subproblem Subproblem { get; }

    /// <summary>Moves the iterate. Returns false if the shard's own rows stay violated at the last penalty.</summary>
    /// <param name="stiffnesses">One for each shared entry.</param>
    /// <param name="centres">What they draw to.</param>
    /// <param name="damping">For each of the shard's own entries, a spring that draws it to where it is.</param>
    public bool TryTake(double[] stiffnesses, double[] centres, double[] damping)
    {
        var sprung = Subproblem with { Proximal = [.. damping], Centre = [.. Iterate.Point] };
        _whole.Shared.Scatter(stiffnesses, sprung.Proximal);
        _whole.Shared.Scatter(centres, sprung.Centre);
        double[] before = [.. Iterate.Point];
        do
        {
            var minimum = _method.Minimize(sprung, Iterate, new LocalMonitor(_whole.Team, _options, MaxSteps));
            Iterate.IsWarm = true;
            if (minimum.Ending == Ending.Stopped || _whole.Own.Evaluate(Iterate.Point).IsFeasible)
                return true;

            // The penalty function may have no bottom at a small ρ though the model has one.
            if (minimum.Ending == Ending.Diverged)
                Iterate.Reset(before);
        } while (Subproblem.Penalty.TryBeginRound());
        return false;
    }
}
