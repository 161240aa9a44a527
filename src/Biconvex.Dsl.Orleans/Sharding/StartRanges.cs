using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Sharding;

/// <summary>A start that may yet be chosen.</summary>
internal sealed record Candidate(Score Score, double[] Point, int Sweeps, string Message);

/// <summary>What came of a range of starts.</summary>
/// <param name="Candidates">Those on its podium.</param>
/// <param name="Finished">How many ran to their end.</param>
/// <param name="Target">The objective to stop at, as minimised.</param>
internal sealed record RangeResult(Candidate[] Candidates, int Finished, double Target);

/// <summary>
/// Runs ranges of the starts of one whole model. A start depends on the data, the seed and its number alone, so it
/// does not matter which copy of the model runs which.
/// </summary>
internal sealed class StartRanges
{
    private readonly IBiconvexModel _model;
    private readonly Session _session;

    /// <exception cref="ModelException">The data or the variables are bad.</exception>
    public StartRanges(IBiconvexModel model, SolveOptions options, Limits limits)
    {
        _model = model;
        var binder = new Binder
        {
            Threads = options.MaxThreads,
            MayDropRoot = options is { InitialPenalty: null, PenaltyExponent: 1 },
        };
        var problem = Problem.Bind(Contract.Checked(model.Compile()).Holding(options.Hold), binder);

        // The source may have loaded a checkpoint, whose warm state the first start goes on from.
        var warm = WarmState.Acquire(model);
        try
        {
            _session = new(problem, options, warm, WorkArrays.Fresh, limits, SolverSettings.Default);
        }
        finally
        {
            warm.Release();
        }
    }

    /// <inheritdoc cref="Session.AbandonAfter"/>
    public void AbandonAfter(int start) => _session.AbandonAfter(start);

    public RangeResult Run(int first, int last)
    {
        var starts = new MultiStart(_session, first, last);
        try
        {
            using var deadline = Deadline.Enforce(_session.Limits.IsInterrupted);
            starts.Run();
        }
        catch (DeadlineException) when (_session.Interruption is not null)
        {
            // No start of the range was evaluated, so its podium is empty.
        }
        Candidate[] candidates =
        [
            .. starts.Podium.Entries.Select(entry => new Candidate(
                entry.Score,
                entry.Start.Iterate.Point,
                entry.Start.History.Count,
                Messages.Of(_session, entry.Start, 0))),
        ];
        return new(candidates, starts.Finished, _session.Problem.AsWritten.Minimised(_session.Options.StopAtObjective));
    }

    /// <summary>Writes the chosen start to the model, and describes it under the status of the solve.</summary>
    /// <exception cref="ModelException">The model's own methods do not agree with it.</exception>
    public (Answer Answer, Values Values) Store(Candidate chosen, SolveStatus status, int finished)
    {
        var outcome = new Outcome(status, new Iterate(_session.Problem), chosen.Score.Value);
        chosen.Point.CopyTo(outcome.Iterate.Point, 0);
        Backstop.Store(_session.Problem, outcome);
        var message = status is SolveStatus.Cancelled or SolveStatus.TimeLimit
            ? Messages.Of(_session, outcome, finished)
            : chosen.Message;
        var objective = _session.Problem.AsWritten.Of(outcome.Objective);
        return (new(status, objective, outcome.MaxViolation, chosen.Sweeps, message), Values.Of(_model, _ => true));
    }
}
