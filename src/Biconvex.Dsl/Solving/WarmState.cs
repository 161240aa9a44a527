using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;
using Biconvex.Dsl.Saving;

namespace Biconvex.Dsl.Solving;

/// <summary>
/// What a model instance remembers between solves. It is kept beside the instance, so it joins no record's equality or
/// copy.
/// </summary>
internal sealed class WarmState
{
    /// <summary>
    /// The share of its size by which the user may move a variable before the old multipliers are dropped.
    /// </summary>
    private const double FurthestMove = 0.25;

    private static readonly ConditionalWeakTable<object, WarmState> States = [];

    private int _isBusy;
    private WarmStart? _last;

    /// <summary>The point that those multipliers belong to.</summary>
    private double[] _point = [];

    public bool HasSolved { get; private set; }

    public NewtonPlan? NewtonPlan { get; private set; }

    /// <summary>
    /// Fresh memory for a large matrix costs as much as several sweeps, so its copy is kept for the next solve.
    /// </summary>
    public DenseColumn[] DataCopies { get; private set; } = [];

    /// <exception cref="InvalidOperationException">The instance is being solved already.</exception>
    public static WarmState Acquire(object model)
    {
        var state = States.GetOrAdd(model, static _ => new());
        return Interlocked.Exchange(ref state._isBusy, 1) == 0 ? state : throw new InvalidOperationException(
            $"This {model.GetType().Name} is already being solved. Wait for that Solve to return, "
            + "or give each caller an instance of its own.");
    }

    /// <summary>The state to save. Any number of threads may read it at once.</summary>
    /// <exception cref="InvalidOperationException">The instance is being solved.</exception>
    public static WarmState AtRest(object model)
    {
        var state = States.GetOrAdd(model, static _ => new());
        return Volatile.Read(ref state._isBusy) == 0 ? state : throw new InvalidOperationException(
            $"This {model.GetType().Name} is being solved, and its variables change only when Solve returns. "
            + "Set SolveOptions.CheckpointPath to save during a solve.");
    }

    public void Release() => Volatile.Write(ref _isBusy, 0);

    public void Remember(Problem problem, Outcome outcome, NewtonPlan? plan)
    {
        HasSolved = true;
        NewtonPlan = plan;
        DataCopies = problem.Terms.Count == 0 ? [] : DenseColumn.WorthKeeping(problem.Terms);

        // A start that the deadline cut off has no penalty, and no multipliers either.
        var iterate = outcome.Iterate;
        var hasMultipliers = outcome.IsSolved || (outcome.WasStopped && (outcome.History.Count > 0 || iterate.IsWarm));
        _last = null;
        _point = [];
        if (!hasMultipliers || outcome.Penalty is not { } penalty)
            return;
        _point = iterate.Point;
        _last = new(
            outcome.IsSolved,
            ShapeOf(problem),
            penalty.Rho,
            penalty.Weights,
            iterate.Multipliers,
            iterate.Subgradients,
            iterate.DomainMultipliers);
    }

    /// <summary>Takes what a checkpoint holds in place of what the last solve left.</summary>
    public void Remember(Snapshot loaded)
    {
        HasSolved = loaded.HasSolved;
        _last = loaded.WarmStart;
        _point = loaded.WarmStart is null ? [] : loaded.Point;
    }

    /// <summary>A checkpoint of a point, with the multipliers if they still belong to it.</summary>
    public Snapshot Snapshot(ModelVariables variables, double[] point)
    {
        var warm = Near(VariableInfo.Joined(variables.Members), point);
        return new(variables.Arrays, point, HasSolved, warm is { IsSound: true } ? warm : null);
    }

    /// <summary>The last outcome, if the problem has its shape and the variables are still near it.</summary>
    public Outcome? Fitting(Problem problem)
    {
        if (Near(problem.Variables, problem.Current) is not { } last
            || !last.Sizes.AsSpan().SequenceEqual(ShapeOf(problem))
            || (last.Multipliers.Length, last.Subgradients.Length, last.DomainMultipliers.Length)
                != (problem.Rows.Length, problem.AtomArguments.Length, problem.DomainConstraints.Length))
            return null;
        var iterate = new Iterate(problem);
        last.Multipliers.CopyTo(iterate.Multipliers, 0);
        last.Subgradients.CopyTo(iterate.Subgradients, 0);
        last.DomainMultipliers.CopyTo(iterate.DomainMultipliers, 0);
        _point.CopyTo(iterate.Point, 0);
        var status = last.IsSolved ? SolveStatus.KktPoint : SolveStatus.IterationLimit;
        return new(status, iterate, default) { Penalty = new(last.Penalty, last.Weights) };
    }

    private WarmStart? Near(VariableInfo[] variables, double[] point) =>
        _point.Length == point.Length && Array.TrueForAll(variables, variable => IsNear(variable, _point, point))
            ? _last
            : null;

    private static int[] ShapeOf(Problem problem) =>
    [
        .. problem.Variables.Select(variable => variable.Slots.Count),
        .. problem.Constraints.Select(constraint => constraint.Rows.Count),
    ];

    private static bool IsNear(VariableInfo variable, double[] before, double[] now)
    {
        var moved = 0.0;
        var size = 0.0;
        for (var j = variable.Slots.Offset; j < variable.Slots.Offset + variable.Slots.Count; j++)
        {
            moved = moved + Math.Abs(now[j] - before[j]);
            size = size + Math.Abs(before[j]);
        }
        return moved <= FurthestMove * size;
    }
}
