using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Piecewise;

/// <summary>Solves the blocks of a <see cref="PiecewisePlan"/> exactly, each in turn, until none can gain.</summary>
internal sealed class PiecewiseMethod
{
    /// <summary>A block stays where it is for a gain below this share of the tolerance.</summary>
    private const double IdleShare = 0.1;

    /// <summary>
    /// A step is exact to a share of the point that it left. One this much larger takes another step.
    /// </summary>
    private const double FarShrinkage = 1e3;

    private readonly PiecewisePlan _plan;
    private readonly Evaluator _evaluator;
    private readonly PiecewiseBlock _block;

    public PiecewiseMethod(Problem problem, PiecewisePlan plan)
    {
        _plan = plan;
        _evaluator = new(problem);
        _block = new(plan, _evaluator);
    }

    /// <summary>Whether the subproblem is the model itself, in one block or in all.</summary>
    public static bool Serves(Problem problem, Subproblem subproblem) =>
        subproblem is { ObjectiveWeight: 1, Proximal: null, Shifts: null }
        && (subproblem.MayEnforceRows || problem.Rows.Length == 0);

    /// <inheritdoc cref="IMethod.Minimize"/>
    public Ending Minimize(Subproblem subproblem, Iterate iterate, IMonitor monitor)
    {
        int[] blocks = [.. _plan.Rows.Keys.Where(block => block == (subproblem.Block ?? block))];
        _evaluator.Workspace.Threads = monitor.Threads;
        foreach (var range in blocks.Select(block => _evaluator.Problem.Block(block)))
        {
            for (var j = range.Start; j < range.End; j++)
                iterate.Point[j] = Math.Clamp(iterate.Point[j], _plan.Structure.Lower[j], _plan.Structure.Upper[j]);
        }
        _evaluator.EvaluateAt(iterate.Point);
        for (int visit = 0, settled = 0; settled < blocks.Length; visit++)
        {
            var before = _evaluator.Objective;
            var gain = _block.Solve(blocks[visit % blocks.Length], iterate.Subgradients);
            if (double.IsNaN(gain))
                return Ending.Stalled;

            // Moving for nothing would unsettle the other blocks.
            var moves = _evaluator.Problem.HasOneBlock
                || gain > IdleShare * monitor.Tolerances.Optimality * Math.Abs(before);
            _evaluator.EvaluateAt(moves ? _block.Minimiser : iterate.Point);
            var cameFromAfar = Vectors.MaxAbs(iterate.Point) > FarShrinkage * Vectors.MaxAbs(_evaluator.Point);
            settled = cameFromAfar ? 0 : _evaluator.Objective < before ? 1 : settled + 1;
            _evaluator.Point.CopyTo(iterate.Point);
            if ((visit + 1) % blocks.Length == 0
                && !monitor.EndSweep(iterate.Point, _evaluator.Objective, _evaluator.MaxViolation()))
                return Ending.Stopped;
        }
        return blocks.Length > 1 ? Ending.Blockwise
            : monitor.Accepts(subproblem, iterate) ? Ending.Stationary
            : Ending.Stalled;
    }
}
