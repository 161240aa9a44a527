using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Methods.Sweeps;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods;

/// <summary>Runs the method that suits the problem, and the other from where the first slows down or stalls.</summary>
internal sealed class CombinedMethod(MethodFactory factory) : IMethod
{
    private NewtonMethod? _newton;
    private SweepMethod? _sweeps;

    public IReadOnlyList<string> Plan =>
        factory.PrefersSweeps ? [.. Sweeps.Plan, .. factory.MayAffordNewton ? ["Newton steps take over if the sweeps slow down"] : Array.Empty<string>()]
        : Newton?.Plan ?? [.. Sweeps.Plan, "a Newton step in all blocks would cost too much"];

    private NewtonMethod? Newton => _newton ??= factory.Newton is { } plan ? new(factory.Problem, plan, factory.Arrays, factory.Settings.Newton) : null;

    private SweepMethod Sweeps => _sweeps ??= new(factory.Problem, factory.Sweeps, factory.Settings.BlockDescent);

    public Ending Minimize(Subproblem subproblem, Iterate iterate, IMonitor monitor)
    {
        if (factory.PrefersSweeps)
        {
            var swept = Sweep(subproblem, iterate, monitor, handsOver: factory.MayAffordNewton);
            if (swept != Ending.Stalled || !factory.MayAffordNewton)
                return swept;
            iterate.IsWarm = true;
        }
        var ending = Newton?.Minimize(subproblem, iterate, monitor) ?? Ending.Stalled;
        return ending == Ending.Stalled && (Newton is null || (!HasEigenvalues() && factory.Settings.SweepsAfterStall)) ? Sweep(subproblem, iterate, monitor, handsOver: false) : ending;
    }

    /// <summary>Where Newton steps stall on eigenvalues, the matrices are too ill-conditioned for sweeps, which would only use up their limit.</summary>
    private bool HasEigenvalues()
    {
        foreach (var kink in factory.Problem.Kinks)
        {
            if (kink.Kind == KinkKind.MaxEigenvalue)
                return true;
        }
        return false;
    }

    private Ending Sweep(Subproblem subproblem, Iterate iterate, IMonitor monitor, bool handsOver)
    {
        Sweeps.HandsOver = handsOver;
        return Sweeps.Minimize(subproblem, iterate, monitor);
    }
}
