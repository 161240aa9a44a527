using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>One run of the algorithm of Jiang, Meng and Shen (2021), from one point.</summary>
internal sealed class Popfa
{
    /// <summary>How many more rounds a partial optimum gets to find multipliers that serve all blocks.</summary>
    private const int MaxRoundsWithoutMultipliers = 2;

    private readonly Worker _worker;
    private readonly Iterate _iterate;
    private readonly PenaltyLevel _first;
    private readonly Subproblem _subproblem;
    private readonly Diagnosis _diagnosis;
    private BlockAlternation? _alternation;
    private ISubproblemSolver _solver;
    private int _roundsWithoutMultipliers;
    private Outcome? _partialOptimum;

    /// <param name="worker">Its tools.</param>
    /// <param name="iterate">A point where the model is defined. The run takes it over.</param>
    /// <param name="value">What the model comes to there.</param>
    /// <param name="target">The kind of point to stop at.</param>
    /// <param name="penalty">Null to choose one.</param>
    public Popfa(Worker worker, Iterate iterate, PointValue value, SolveTarget target, PenaltyLevel? penalty)
    {
        var options = worker.Session.Options;
        var origin = new Origin(worker, LargeArrays.Copy<double>(iterate.Point), value);
        _worker = worker;
        _iterate = iterate;

        // Step 1: choose ρ₁ > 0 and N > 1.
        _first = penalty ?? PenaltyLevel.First(worker.Session.Problem, options, () => origin.Scaling);
        var rho = new Penalty(_first.Rho, [.. _first.Weights], options.PenaltyGrowth, options.MaxPenaltyRounds)
        {
            IsSquared = options.PenaltyExponent == 2,
            HasteLimit = Diagnosis.OverwhelmingPenalty,
        };
        var isFree = options.InitialPenalty is null && options.PenaltyExponent == 1;
        _subproblem = new(rho) { MayEnforceRows = isFree, MayRaisePenalty = isFree && target == SolveTarget.KktPoint };

        _alternation = target == SolveTarget.PartialOptimum && iterate.Point.Length > 0 ? new(worker) : null;
        _solver = _alternation ?? worker.Method;
        if (options.PenaltyExponent < 1)
            _solver = new Reweighting(_solver, worker.Check, options.PenaltyExponent, _first.Weights);
        _diagnosis = new(worker, origin, iterate, rho, _first.Weights);
    }

    private Penalty Penalty => _subproblem.Penalty;

    /// <summary>Ends as <see cref="SolveStatus.Unbounded"/> on a suspicion, which the caller is to confirm.</summary>
    public Outcome Run()
    {
        _worker.Monitor.Follow(Penalty, PenaltyLevel.LargestWeight(_worker.Session.Problem, _first.Weights));
        do
        {
            // Step 2: minimise the penalty function H_p at the present ρ.
            var minimum = _worker.Monitor.Stop is null
                ? _solver.Minimize(_subproblem, _iterate, _worker.Monitor)
                : new(Ending.Stopped);
            if (minimum.Ending == Ending.Blockwise)
            {
                _solver = _alternation = new(_worker);
                minimum = _solver.Minimize(_subproblem, _iterate, _worker.Monitor);
            }

            // Step 3: stop if that point is feasible, or if no larger ρ can help.
            var outcome = minimum is { Ending: Ending.Stationary, Verdict: { Value.IsFeasible: true } verdict }
                ? Accept(verdict)
                : _diagnosis.Explain(minimum);
            if (outcome is not null)
                return Conclude(outcome);

            // Otherwise multiply ρ by N, and go back to step 2.
        } while (Penalty.TryBeginRound());
        return Conclude(_diagnosis.OutOfRounds());
    }

    /// <summary>
    /// A feasible stationary point of H is a partial optimum by Theorem 6, and a KKT point if one multiplier serves all
    /// blocks. Returns null to go on.
    /// </summary>
    private Outcome? Accept(Verdict verdict)
    {
        var isJoint = _alternation is null;
        if (isJoint && !verdict.IsKktPoint && _worker.Check.Judge(_iterate) is { Passes: true } asKktPoint)
        {
            verdict = asKktPoint;
            _iterate.CopyFrom(verdict.Duals);
        }
        if (_diagnosis.HasDiverged(verdict))
            return _diagnosis.Explain(new(Ending.Diverged));
        if (_diagnosis.RunningOff(verdict.Value, verdict) is { } runningOff)
            return runningOff;
        if (isJoint && verdict.IsKktPoint)
            return new(SolveStatus.KktPoint, _iterate, verdict.Value) { Verdict = verdict };

        var iterate = _iterate.Clone(_worker.Session.Problem);
        _partialOptimum = Stamp(new(SolveStatus.PartialOptimum, iterate, verdict.Value) { Verdict = verdict });
        var mayFindMultipliers = isJoint && _worker.Session.Options.PenaltyExponent >= 1;
        return mayFindMultipliers && ++_roundsWithoutMultipliers <= MaxRoundsWithoutMultipliers
            ? null
            : _partialOptimum;
    }

    /// <summary>A partial optimum of an earlier round stands in for a failure.</summary>
    private Outcome Conclude(Outcome outcome) =>
        outcome.Status is SolveStatus.KktPoint or SolveStatus.TargetReached or SolveStatus.Unbounded
            ? Stamp(outcome)
            : _partialOptimum ?? Stamp(outcome);

    private Outcome Stamp(Outcome outcome) =>
        outcome with
        {
            Penalty = new(Penalty.Rho, _first.Weights, Penalty.Round),
            BlockIterates = _alternation?.BlockIterates,
        };
}
