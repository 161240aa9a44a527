using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Step 2 of POPFA by sweeps over the blocks and joint quasi-Newton steps, which need only gradients.
/// </summary>
internal sealed class BlockDescentMethod(Problem problem, SweepPlan plan, BlockDescentSettings settings) : IMethod
{
    /// <summary>
    /// Setting up Newton's method costs about one joint step for this many partials, within these limits.
    /// </summary>
    private const int WorkPerJointStep = 40, MinJointSteps = 100, MaxJointSteps = 1500;

    private readonly Dictionary<SweepPlan, Engine> _engines = [];
    private Evaluator? _evaluator;

    /// <summary>
    /// Whether to end as <see cref="Ending.Stalled"/> once joint steps have cost about what setting up Newton's method
    /// would.
    /// </summary>
    public bool HandsOver { get; set; }

    public IReadOnlyList<string> Plan => field ??= [.. plan.Describe()];

    public Ending Minimize(Subproblem subproblem, Iterate iterate, IMonitor monitor)
    {
        // An exact penalty keeps a row if it pays for the multiplier, so projecting is worth a try even when it is not
        // granted.
        var mayProject = problem.Rows.Length == 0
            || (subproblem.Shifts is null && (subproblem.MayEnforceRows || !subproblem.Penalty.IsSquared));
        return (mayProject ? Minimize(subproblem, iterate, monitor, enforcesRows: true) : null)
            ?? Minimize(subproblem, iterate, monitor, enforcesRows: false)
            ?? Ending.Stalled;
    }

    private Ending? Minimize(Subproblem subproblem, Iterate iterate, IMonitor monitor, bool enforcesRows)
    {
        var variant = plan.Variant(enforcesRows, hasObjective: subproblem.ObjectiveWeight != 0);
        (_evaluator ??= plan.TakeEvaluator()).Workspace.Threads = monitor.Threads;
        if (!_engines.TryGetValue(variant, out var engine))
            _engines[variant] = engine = new(_evaluator, variant, settings);
        return engine.Minimize(
            subproblem,
            iterate,
            monitor,
            HandsOver ? (int)Math.Clamp(problem.Work / WorkPerJointStep, MinJointSteps, MaxJointSteps) : int.MaxValue);
    }
}
