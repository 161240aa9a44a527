using Biconvex.Dsl.Methods.BlockDescent;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods;

/// <summary>Runs Newton steps, or else sweeps, which hand over to Newton steps if they slow down.</summary>
internal sealed class CombinedMethod(MethodFactory factory) : IMethod
{
    private NewtonMethod? _newton;
    private BlockDescentMethod? _sweeps;

    public IReadOnlyList<string> Plan =>
        factory.PrefersSweeps
        ?
        [
            .. Sweeps.Plan,
            .. factory.MayAffordNewton ? ["Newton steps take over if the sweeps slow down"] : Array.Empty<string>(),
        ]
        : Newton?.Plan ?? [.. Sweeps.Plan, "a Newton step in all blocks would cost too much"];

    private NewtonMethod? Newton =>
        _newton ??= factory.Newton is { } plan
            ? new(factory.Problem, plan, factory.Arrays, factory.Settings.Newton)
            : null;

    private BlockDescentMethod Sweeps =>
        _sweeps ??= new(factory.Problem, factory.Sweeps, factory.Settings.BlockDescent);

    public Ending Minimize(Subproblem subproblem, Iterate iterate, IMonitor monitor)
    {
        if (!factory.PrefersSweeps)
            return Newton?.Minimize(subproblem, iterate, monitor)
                ?? Sweep(subproblem, iterate, monitor, handsOver: false);

        var ending = Sweep(subproblem, iterate, monitor, handsOver: factory.MayAffordNewton);
        if (ending != Ending.Stalled || !factory.MayAffordNewton)
            return ending;
        iterate.IsWarm = true;
        ending = Newton?.Minimize(subproblem, iterate, monitor) ?? Ending.Stalled;
        return ending == Ending.Stalled ? Sweep(subproblem, iterate, monitor, handsOver: false) : ending;
    }

    private Ending Sweep(Subproblem subproblem, Iterate iterate, IMonitor monitor, bool handsOver)
    {
        Sweeps.HandsOver = handsOver;
        return Sweeps.Minimize(subproblem, iterate, monitor);
    }
}
