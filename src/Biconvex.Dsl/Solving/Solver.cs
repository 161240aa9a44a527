using System.Diagnostics;
using Biconvex.Dsl.Algebra;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Solving;

/// <summary>A whole solve: reads the model, runs its starts, and writes to the model once, at the end.</summary>
internal static class Solver
{
    public static SolveResult Solve(object model, CompiledModel compiled, SolveOptions options, CancellationToken cancellationToken)
    {
        var began = Stopwatch.GetTimestamp();
        var warm = WarmState.Acquire(model);
        try
        {
            var arrays = WorkArrays.Inherit();
            var session = new Session(Problem.Bind(compiled, warm.DataCopies), options, warm, arrays, began, cancellationToken);
            var starts = new MultiStart(session);
            var outcome = starts.Run();
            var result = Describe(session, starts, outcome);
            session.Reporter.End(result);
            Backstop.Store(session.Problem, outcome);
            warm.Remember(session.Problem, outcome, session.Methods.PlanToKeep);
            arrays.Leave();
            return result;
        }
        finally
        {
            warm.Release();
        }
    }

    private static SolveResult Describe(Session session, MultiStart starts, Outcome outcome)
    {
        var (problem, options) = (session.Problem, session.Options);
        return new(Certificate.AfterSolve(problem, outcome.Iterate, options, outcome.Status == SolveStatus.KktPoint, outcome.BlockIterates))
        {
            Status = outcome.Status,

            // Adding zero turns the −0 of a maximised objective into 0.
            Objective = problem.ObjectiveSign * outcome.Objective + 0.0,
            MaxViolation = outcome.MaxViolation,
            Penalty = outcome.Penalty is { } penalty ? penalty.Rho * PenaltyLevel.LargestWeight(problem, penalty.Weights) : 0,
            PenaltyRounds = outcome.Penalty?.Round ?? 0,
            Sweeps = outcome.History.Count,
            History = outcome.History,
            Optima = starts.Optima(),
            Message = Messages.Of(session, outcome, starts.Finished),
            Elapsed = session.Elapsed,
        };
    }
}
