using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Step 2 of POPFA by sweeps over the blocks and joint quasi-Newton steps, which need only gradients.
/// </summary>
internal sealed class BlockDescentMethod(Problem problem, SweepPlan plan, BlockDescentSettings settings) : IMethod
{
    private readonly Dictionary<SweepPlan, Engine> _engines = [];
    private Evaluator? _evaluator;

    public IReadOnlyList<string> Plan => field ??= [.. plan.Describe()];

    public Ending Minimize(Subproblem subproblem, Iterate iterate, IMonitor monitor) =>
        Minimize(subproblem, iterate, monitor, Handover.Never);

    public Ending Minimize(Subproblem subproblem, Iterate iterate, IMonitor monitor, Handover handover)
    {
        // An exact penalty keeps a row if it pays for the multiplier, so projecting is worth a try even when it is not
        // granted.
        var mayProject = problem.Rows.Length == 0
            || (subproblem.Shifts is null && (subproblem.MayEnforceRows || !subproblem.Penalty.IsSquared));
        return (mayProject ? Minimize(subproblem, iterate, monitor, handover, enforcesRows: true) : null)
            ?? Minimize(subproblem, iterate, monitor, handover, enforcesRows: false)
            ?? Ending.Stalled;
    }

    private Ending? Minimize(
        Subproblem subproblem, Iterate iterate, IMonitor monitor, Handover handover, bool enforcesRows)
    {
        var variant = plan.Variant(enforcesRows, hasObjective: subproblem.ObjectiveWeight != 0);
        (_evaluator ??= plan.TakeEvaluator()).Workspace.Threads = monitor.Threads;
        if (!_engines.TryGetValue(variant, out var engine))
            _engines[variant] = engine = new(_evaluator, variant, settings);
        return engine.Minimize(subproblem, iterate, monitor, handover);
    }
}
