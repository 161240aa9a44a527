using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.Methods;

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
    private Outcome? _last;
    private int[] _shape = [];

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

    public void Release() => Volatile.Write(ref _isBusy, 0);

    public void Remember(Problem problem, Outcome outcome, NewtonPlan? plan)
    {
        (HasSolved, NewtonPlan, _shape) = (true, plan, ShapeOf(problem));
        DataCopies = problem.Terms.Count == 0 ? [] : DenseColumn.WorthKeeping(problem.Terms);

        // A start that the deadline cut off has no penalty, and no multipliers either.
        var wasStoppedInOrder = outcome is { WasStopped: true, Penalty: not null };
        var hasMultipliers = outcome.IsSolved
            || (wasStoppedInOrder && (outcome.History.Count > 0 || outcome.Iterate.IsWarm));
        _last = hasMultipliers ? outcome with { History = [] } : null;
    }

    /// <summary>The last outcome, if the problem has its shape and the variables are still near it.</summary>
    public Outcome? Fitting(Problem problem) =>
        _last is { } last
            && _shape.AsSpan().SequenceEqual(ShapeOf(problem))
            && Array.TrueForAll(problem.Variables, variable => IsNear(variable, last.Iterate.Point, problem.Current))
            ? last : null;

    private static int[] ShapeOf(Problem problem) =>
    [
        problem.AtomArguments.Length, problem.DomainConstraints.Length,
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
