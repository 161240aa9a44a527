using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>The tools of one thread, which runs one start at a time.</summary>
internal sealed class Worker
{
    public Worker(Session session, int threads)
    {
        Session = session;
        Evaluator = new(session.Problem, session.Methods.Arrays) { Workspace = { Threads = threads } };
        Check = new(Evaluator, session.Options, session.Methods.CheckPlan);
        Monitor = new(session, Check, threads);
        Method = new CheckedMethod(session.Methods.Create(), Check);
        Domain = new(Evaluator, Check, session.Starts);
    }

    public Session Session { get; }

    /// <summary>Scratch memory: nothing relies on what another call left in it.</summary>
    public Evaluator Evaluator { get; }

    public PointCheck Check { get; }

    public StartMonitor Monitor { get; }

    public ISubproblemSolver Method { get; }

    public DomainSearch Domain { get; }

    /// <summary>The typical sizes near a point, from the Jacobian if the method needs one anyway.</summary>
    public Scaling Scale(ReadOnlySpan<double> point) =>
        Check.Scale(point, Session.Methods.PrefersSweeps ? null : Session.Methods.Newton?.Sparsity);

    /// <summary>
    /// Runs a start, counted from 1. Null if the solve had to stop before the start had been evaluated.
    /// </summary>
    public Outcome? Run(int start)
    {
        Monitor.Begin(start);
        try
        {
            using var deadline = Deadline.Enforce(Session.Limits.IsInterrupted);
            return Stamp(new LocalSearch(this, start).Run());
        }
        catch (DeadlineException) when (Session.Interruption is { } status)
        {
            return Monitor.HasPoint ? Stamp(Salvage(status)) : null;
        }
    }

    private Outcome Stamp(Outcome outcome) => outcome with { Start = Monitor.Start, History = Monitor.History };

    /// <summary>
    /// The work was cut off anywhere, so only the monitor's point is trusted, and a fresh check reads it.
    /// </summary>
    private Outcome Salvage(SolveStatus status)
    {
        using var suspended = Deadline.Suspend();
        var iterate = new Iterate(Session.Problem);
        iterate.Reset(Monitor.BestPoint);
        var check = new PointCheck(new(Session.Problem) { Workspace = { Threads = Monitor.Threads } }, Session.Options);
        return new(status, iterate, check.Evaluate(iterate.Point));
    }
}
