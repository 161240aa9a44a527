using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods;

/// <summary>
/// Runs a method under the check: each point that it offers is judged, and any gain that is found is taken.
/// </summary>
internal sealed class CheckedMethod(IMethod method, PointCheck check) : ISubproblemSolver
{
    private const int MaxSaddles = 10;

    public IReadOnlyList<string> Plan => method.Plan;

    public Minimum Minimize(Subproblem subproblem, Iterate iterate, IProgressMonitor monitor)
    {
        var minimum = Descend(subproblem, iterate, monitor);

        // A minimum that is followed as its data changes stays one, short of products that vanish.
        var most = iterate.IsLastAnswer && minimum.Verdict is { HasIdleProduct: false } ? 0 : MaxSaddles;
        for (var saddle = 0; saddle < most && minimum.Ending == Ending.Stationary; saddle++)
        {
            if (LeaveSaddle(subproblem, minimum.Verdict!, monitor) is not { } lower)
                break;
            iterate.CopyFrom(lower.Duals);
            minimum = new(Ending.Stationary, lower);
        }
        return minimum;
    }

    /// <summary>A lower stationary point, if this one is a saddle and such a point can be reached from it.</summary>
    private Verdict? LeaveSaddle(Subproblem subproblem, Verdict saddle, IProgressMonitor monitor)
    {
        var verdict = new Refinement(check, monitor, subproblem).LeaveSaddle(saddle);
        if (verdict is { Passes: false })
        {
            verdict.Duals.IsWarm = true;
            verdict = Descend(subproblem, verdict.Duals, monitor).Verdict;
        }
        var isLower = verdict is { Passes: true, Value.IsFeasible: true }
            && verdict.Value.Objective < saddle.Value.Objective - saddle.Allowance;
        return isLower ? verdict : null;
    }

    private Minimum Descend(Subproblem subproblem, Iterate iterate, IProgressMonitor monitor)
    {
        var judge = new Judge(check, monitor);
        var ending = method.Minimize(subproblem, iterate, judge);
        if (ending != Ending.Stalled)
            return new(ending, ending == Ending.Stationary ? judge.Last : null);

        var verdict = new Refinement(check, monitor, subproblem).Run(check.Judge(iterate, subproblem));
        iterate.CopyFrom(verdict.Duals);
        return new(verdict.Passes ? Ending.Stationary : Ending.Stalled, verdict);
    }

    private sealed class Judge(PointCheck check, IProgressMonitor monitor) : IMonitor
    {
        private int _failures;

        public Verdict? Last { get; private set; }

        public bool IsInterrupted => monitor.IsInterrupted;

        public int Threads => monitor.Threads;

        public (double Feasibility, double Optimality) Tolerances => monitor.Tolerances;

        public double Shortfall { get; private set; } = 1;

        public bool EndSweep(ReadOnlySpan<double> point, double objective, double violation) =>
            monitor.EndSweep(point, objective, violation);

        /// <summary>
        /// The method goes on from its own point if the steps fail, so they are tried ever more rarely.
        /// </summary>
        public bool Accepts(Subproblem subproblem, Iterate iterate)
        {
            Last = check.Judge(iterate, subproblem);

            // A gain is quadratic in a method's own measure of its error.
            Shortfall = Math.Sqrt(Last.Error);
            if (Last.Passes || int.IsPow2(++_failures))
                Last = new Refinement(check, monitor, subproblem) { IsOptional = true }.Run(Last);
            if (Last.Passes)
                iterate.CopyFrom(Last.Duals);
            return Last.Passes;
        }
    }
}
