using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Methods.BlockDescent;
using Biconvex.Dsl.Methods.Piecewise;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods;

/// <summary>
/// Chooses how a problem's subproblems are solved. Threads share it, and so each analysis, which is done when first
/// needed.
/// </summary>
internal sealed class MethodFactory
{
    /// <summary>
    /// The operations that a Newton step may cost when sweeps would have to iterate on multipliers, and when they would
    /// not.
    /// </summary>
    private const long NewtonBudget = 300_000_000, NewtonBudgetBesideSweeps = 20_000_000;

    /// <summary>The fewest operations that a Newton step spends on each partial derivative.</summary>
    private const int MinCostOfPartial = 20;

    /// <summary>Up to this many variables, a Newton step costs little more than a sweep.</summary>
    private const int FewVariables = 24;

    /// <summary>Up to this many variables, even a dense factorisation takes about a millisecond.</summary>
    private const int SmallModel = 200;

    /// <summary>
    /// A Newton step pays for each atom as for a variable and two rows, and an envelope hardly at all.
    /// </summary>
    private const int ManyAtomCalls = 200;

    private readonly Lazy<SweepPlan> _sweeps;
    private readonly Lazy<NewtonPlan?> _newton;
    private readonly Lazy<PiecewisePlan?> _piecewise;
    private readonly Lazy<bool> _hasCurvedEquality;
    private readonly NewtonPlan? _previous;

    /// <param name="problem">What is to be solved.</param>
    /// <param name="previous">The plan of an earlier solve, which is used again if it still fits.</param>
    /// <param name="arrays">Where the methods get their memory.</param>
    /// <param name="settings">Their tuning.</param>
    public MethodFactory(
        Problem problem, NewtonPlan? previous = null, WorkArrays? arrays = null, MethodSettings? settings = null)
    {
        Settings = settings ?? MethodSettings.Default;
        Problem = problem;
        _previous = previous;
        Arrays = arrays ?? WorkArrays.Fresh;
        var evaluator = new Lazy<Evaluator>(() => new(problem, Arrays));
        _hasCurvedEquality = new(() =>
            Array.Exists(problem.Rows, row => row.Kind == RowKind.Equality) && HasCurvedEquality(evaluator.Value));
        _sweeps = new(() => SweepPlan.Create(problem));
        _piecewise = new(() => MayBePiecewise ? PiecewisePlan.TryCreate(problem, Sweeps.Structure) : null);
        _newton = new(() =>
            NewtonPlan.TryCreate(evaluator.Value, NeedsNoNewton ? NewtonBudgetBesideSweeps : NewtonBudget, previous));
    }

    public Problem Problem { get; }

    public WorkArrays Arrays { get; }

    public MethodSettings Settings { get; }

    public SweepPlan Sweeps => _sweeps.Value;

    /// <summary>Null if a Newton step would cost too much.</summary>
    public NewtonPlan? Newton => _newton.Value;

    /// <summary>Null unless each block can be solved exactly by rows, and sweeps are preferred.</summary>
    public PiecewisePlan? Piecewise => _piecewise.Value;

    /// <summary>Whether there could be such a plan, as far as is known without the analysis.</summary>
    public bool MayBePiecewise => PrefersSweeps && PiecewisePlan.MayFit(Problem, Sweeps.Structure);

    /// <summary>The plan to offer to the next solve. Asking does no analysis.</summary>
    public NewtonPlan? PlanToKeep => _newton.IsValueCreated ? _newton.Value : _previous;

    /// <summary>
    /// Whether sweeps go first, as no row needs its multiplier iterated and they cost far less than Newton steps.
    /// </summary>
    public bool PrefersSweeps =>
        (Problem.VariableCount > FewVariables || Problem.Terms.Count > 0 || Problem.AtomCalls.Length >= ManyAtomCalls)
            && !_hasCurvedEquality.Value
            && (Sweeps.IsProximable
                || (Problem.AtomCalls.Length >= ManyAtomCalls && Sweeps.Structure.PenalisedRows.Count == 0));

    /// <summary>Whether a Newton step could be within the budget, as far as is known without the analysis.</summary>
    public bool MayAffordNewton => Problem.Work <= NewtonBudgetBesideSweeps / MinCostOfPartial;

    /// <summary>Whether sweeps can come to a checked end by themselves.</summary>
    private bool NeedsNoNewton =>
        PrefersSweeps && (Sweeps.IsProximable || (!Problem.HasOneBlock && Piecewise is not null));

    /// <summary>
    /// What the check needs to factorise the Hessian; null where that would cost far more than the solve. Only a
    /// factor finds a narrow valley, so a small or convex model gets one even if sweeps solve it.
    /// </summary>
    public CheckPlan? CheckPlan() =>
        !PrefersSweeps || (MayAffordNewton && (Problem.VariableCount <= SmallModel || Problem.HasOneBlock))
            ? Newton?.Check
            : null;

    /// <summary>A method for one thread, for any subproblem: of one block or of all.</summary>
    public IMethod Create() => new CombinedMethod(this);

    /// <summary>No such row can be projected onto, and finding one costs far less than the sweeps' analysis.</summary>
    private static bool HasCurvedEquality(Evaluator evaluator)
    {
        var degrees = evaluator.Degrees(block: null, Parts.Constraints);
        return Array.Exists(evaluator.Problem.Rows, row => row.Kind == RowKind.Equality && degrees[row.Slot] > 1);
    }
}
