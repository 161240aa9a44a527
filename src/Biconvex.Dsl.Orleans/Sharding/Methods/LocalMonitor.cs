using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Sharding;

/// <summary>What the core's methods report to while one shard works by itself. No exchange may happen then.</summary>
internal sealed class LocalMonitor(Team team, SolveOptions options, int maxSteps = int.MaxValue) : IMonitor
{
    private int _steps;

    public bool IsInterrupted => team.IsInterrupted;

    public int Threads => options.MaxThreads;

    public (double Feasibility, double Optimality) Tolerances =>
        (options.FeasibilityTolerance, options.OptimalityTolerance);

    public bool EndSweep(ReadOnlySpan<double> point, double objective, double violation) =>
        ++_steps < maxSteps && !IsInterrupted;

    public bool Accepts(Subproblem subproblem, Iterate iterate) => false;
}
