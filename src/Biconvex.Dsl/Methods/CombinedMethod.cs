using Biconvex.Dsl.Methods.BlockDescent;
using Biconvex.Dsl.Methods.Piecewise;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods;

/// <summary>
/// Runs Newton steps, or else sweeps. Sweeps that slow down hand over to Newton steps, or failing that to exact solves
/// by rows.
/// </summary>
internal sealed class CombinedMethod(MethodFactory factory) : IMethod
{
    private NewtonMethod? _newton;
    private BlockDescentMethod? _sweeps;
    private PiecewiseMethod? _rows;

    public IReadOnlyList<string> Plan =>
        factory.PrefersSweeps
            ? [.. Sweeps.Plan, .. Finishers]
            : Newton?.Plan ?? [.. Sweeps.Plan, "a Newton step in all blocks would cost too much"];

    private IEnumerable<string> Finishers
    {
        get
        {
            if (factory.MayAffordNewton)
                yield return "Newton steps take over if the sweeps slow down";
            if (factory.Piecewise is not null)
                yield return "each block is piecewise linear, and can be solved exactly by rows";
        }
    }

    private NewtonMethod? Newton =>
        _newton ??= factory.Newton is { } plan
            ? new(factory.Problem, plan, factory.Arrays, factory.Settings.Newton)
            : null;

    private BlockDescentMethod Sweeps =>
        _sweeps ??= new(factory.Problem, factory.Sweeps, factory.Settings.BlockDescent);

    private PiecewiseMethod? Rows => _rows ??= factory.Piecewise is { } plan ? new(factory.Problem, plan) : null;

    public Ending Minimize(Subproblem subproblem, Iterate iterate, IMonitor monitor)
    {
        if (!factory.PrefersSweeps)
            return Newton?.Minimize(subproblem, iterate, monitor) ?? Sweep(Handover.Never);

        // Exact solves of one block after another would end on a poor corner, so several blocks have them last.
        var hasRows = factory.MayBePiecewise && PiecewiseMethod.Serves(factory.Problem, subproblem);
        var isConvex = subproblem.Block is not null || factory.Problem.HasOneBlock;
        if (hasRows && isConvex && Rows?.Minimize(subproblem, iterate, monitor) is { } exact and not Ending.Stalled)
            return exact;

        var handover = hasRows && !isConvex ? Handover.WhenGainsFade
            : factory.MayAffordNewton ? Handover.WhenNewtonPays
            : Handover.Never;
        var ending = Sweep(handover);
        if (ending != Ending.Stalled || handover == Handover.Never)
            return ending;
        iterate.IsWarm = true;
        if (factory.MayAffordNewton)
            ending = Newton?.Minimize(subproblem, iterate, monitor) ?? Ending.Stalled;
        if (ending == Ending.Stalled && handover == Handover.WhenGainsFade)
            ending = Rows?.Minimize(subproblem, iterate, monitor) ?? Ending.Stalled;
        return ending == Ending.Stalled ? Sweep(Handover.Never) : ending;

        Ending Sweep(Handover when) => Sweeps.Minimize(subproblem, iterate, monitor, when);
    }
}
