using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>Solves subproblems by one plan: sweeps while they are fast, then joint steps.</summary>
internal sealed class Engine
{
    /// <summary>
    /// The share of its distance from a bound that a variable keeps when a projection must stay off it.
    /// </summary>
    private const double KeptDistance = 1e-9;

    private readonly BlockDescentSettings _settings;
    private readonly MeritFunction _merit;
    private readonly Lazy<QuasiNewton> _descent;
    private readonly Lazy<ProximableMultipliers> _proximable;
    private readonly Sweeper _sweeper;
    private readonly MultiplierRounds _rounds;
    private readonly GroupProx _prox;
    private readonly Scope _whole;

    public Engine(Evaluator evaluator, SweepPlan plan, BlockDescentSettings settings)
    {
        _settings = settings;
        _merit = new(evaluator, plan.Structure);
        _prox = new(plan.Structure);
        _whole = new(plan.Structure.Blocks);
        _descent = new(() => new(_merit), isThreadSafe: false);
        _proximable = new(() => new(evaluator.Problem, plan.Structure), isThreadSafe: false);
        _sweeper = new(_merit, plan, _descent, settings);
        _rounds = new(_merit, _descent);
    }

    /// <summary>Null if the proximable rows cannot be kept: at their penalties, or within the model's domain.</summary>
    public Ending? Minimize(Subproblem subproblem, Iterate iterate, IMonitor monitor, Handover handover)
    {
        var scope = subproblem.Block is { } only
            ? new(Array.FindAll(_whole.Blocks, block => block.Number == only))
            : _whole;
        _merit.Begin(subproblem, iterate);
        if (_descent.IsValueCreated)
            _descent.Value.Reset();
        if (!Enter(scope, iterate))
            return null;
        _rounds.Begin(scope, iterate.IsWarm);
        var run = new Run(_merit, scope, _proximable, iterate, monitor, _settings);
        var ending = Sweep(run) ?? new JointDescent(_merit, _descent.Value, _rounds, run).Minimize(handover);

        // Proximable multipliers follow from the point, so a run that is told to stop does not stay to find them.
        if (ending is Ending.Stopped or Ending.Diverged)
            run.Write(withMultipliers: !_merit.Structure.IsComplete);
        return ending is Ending.Stationary or Ending.Stalled && run.HasOverpaid ? null : ending;
    }

    /// <summary>Moves the point into the proximable sets. Returns whether the model is defined there.</summary>
    private bool Enter(Scope scope, Iterate iterate)
    {
        var point = _merit.Point;
        var structure = _merit.Structure;
        for (var j = scope.Range.Start; structure.RowBounds.Count > 0 && j < scope.Range.End; j++)
            point[j] = Math.Clamp(point[j], structure.Lower[j], structure.Upper[j]);
        foreach (var group in scope.Groups)
            _prox.Project(group, point);
        if ((_sweeper.UsesOnlyTerms && !_merit.Problem.Binder.HasSteepAtom)
            || point.Over(scope.Range).SequenceEqual(iterate.Point.Over(scope.Range))
            || IsDefined())
            return true;

        // A projection lands on bounds, where a logarithm may fail; one that keeps off them may do.
        var stepBounds = new StepBounds(structure);
        for (var j = scope.Range.Start; j < scope.Range.End; j++)
            point[j] = Math.Clamp(iterate.Point[j], structure.Lower[j], structure.Upper[j]);
        stepBounds.Draw(scope.Range, point, isCautious: true, KeptDistance);
        var prox = new GroupProx(structure) { Lower = stepBounds.Lower, Upper = stepBounds.Upper };
        foreach (var group in scope.Groups)
        {
            prox.Project(group, point);
            _prox.Project(group, point);
        }
        return IsDefined();
    }

    private bool IsDefined()
    {
        _merit.EvaluateExactly();
        return double.IsFinite(_merit.Evaluator.Objective)
            && _merit.Structure.PenalisedRows.TrueForAll(row => double.IsFinite(_merit.Evaluator.Row(row)));
    }

    /// <summary>Null once sweeps have slowed down.</summary>
    private Ending? Sweep(Run run)
    {
        _sweeper.Begin();
        if (run.Scope.Blocks.Length < (_sweeper.IsSpecialised ? 1 : 2))
            return null;
        var slowdown = new Slowdown(_sweeper, _settings);
        for (var isPlain = false; ;)
        {
            _sweeper.Sweep(run.Scope, isPlain, run.Monitor);
            if (run.Report(_sweeper.KnowsObjective ? (_sweeper.Value, 0) : _merit.Standing(run.Scope)) is { } ending)
                return ending;
            var wantsCheck = isPlain
                || (_sweeper.IsComplete && (run.IsPromising(_sweeper.Change) || run.IsCheckOverdue));
            if (wantsCheck && _sweeper.WasPlain && run.Check(_sweeper.Change))
                return Ending.Stationary;
            isPlain = wantsCheck && !_sweeper.WasPlain;
            if (!isPlain && slowdown.IsSlow())
                return null;
        }
    }
}
