using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Solving;

/// <summary>A whole solve: reads the model, runs its starts, and writes to the model once, at the end.</summary>
internal static class Solver
{
    public static SolveResult Solve(
        object model,
        CompiledModel compiled,
        SolveOptions options,
        SolverSettings settings,
        CancellationToken cancellationToken)
    {
        var limits = new Limits(options.TimeLimit, cancellationToken);
        var warm = WarmState.Acquire(model);
        try
        {
            var arrays = WorkArrays.Inherit();
            Session session;
            MultiStart starts;
            Outcome outcome;
            try
            {
                using var deadline = Deadline.Enforce(limits.IsInterrupted);
                var binder = new Binder
                {
                    EarlierCopies = warm.DataCopies,
                    Threads = options.MaxThreads,

                    // A penalty that the user chose is relative to the objective as written.
                    MayDropRoot = options is { InitialPenalty: null, PenaltyExponent: 1 },
                };
                var problem = Problem.Bind(compiled.Holding(options.Hold), binder);
                session = new(problem, options, warm, arrays, limits, settings);
                starts = new(session);
                outcome = starts.Run();
            }
            catch (DeadlineException) when (limits.Interruption is { } status)
            {
                return StoppedBeforeStart(status, options, limits.Elapsed);
            }
            var result = Describe(session, starts, outcome);
            session.Reporter.End(result);
            Backstop.Store(session.Problem, outcome);
            warm.Remember(session.Problem, outcome, session.Methods.PlanToKeep);
            arrays.Leave();
            session.Autosave?.Finish(warm, outcome.Iterate.Point);
            return result;
        }
        finally
        {
            warm.Release();
        }
    }

    /// <summary>No point was evaluated, so there is nothing to write to the model and no figure to report.</summary>
    private static SolveResult StoppedBeforeStart(SolveStatus status, SolveOptions options, TimeSpan elapsed)
    {
        var result = new SolveResult(Certificate.OfNoPoint())
        {
            Status = status,
            Objective = double.NaN,
            MaxViolation = double.NaN,
            Message = Messages.StoppedBeforeStart(status, options),
            Elapsed = elapsed,
        };
        new Reporter(options).End(result);
        return result;
    }

    private static SolveResult Describe(Session session, MultiStart starts, Outcome outcome)
    {
        var problem = session.Problem;
        var options = session.Options;
        return new(Certificate.AfterSolve(
            problem, outcome.Iterate, options, outcome.Status == SolveStatus.KktPoint, outcome.BlockIterates))
        {
            Status = outcome.Status,
            Objective = problem.AsWritten.Of(outcome.Objective),
            MaxViolation = outcome.MaxViolation,
            Penalty = outcome.Penalty is { } penalty
                ? penalty.Rho * PenaltyLevel.LargestWeight(problem, penalty.Weights)
                : 0,
            PenaltyRounds = outcome.Penalty?.Round ?? 0,
            Sweeps = outcome.History.Count,
            History = outcome.History,
            Optima = starts.Optima(),
            Message = Messages.Of(session, outcome, starts.Finished),
            Elapsed = session.Elapsed,
        };
    }
}
