using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Sharding;

/// <summary>How a solve ended.</summary>
internal sealed record Answer(SolveStatus Status, double Objective, double MaxViolation, int Sweeps, string Message)
{
    public static Answer None(SolveStatus status, SolveOptions options) =>
        new(status, double.NaN, double.NaN, 0, Messages.StoppedBeforeStart(status, options));
}

/// <summary>All that a solve needs to go on after every shard has been lost.</summary>
/// <param name="Start">The start that was running.</param>
/// <param name="Sweeps">Those that the best point so far took.</param>
/// <param name="Shared">Its shared entries.</param>
internal sealed record Milestone(int Start, int Sweeps, double[] Shared);

/// <summary>One shard with its data read. It outlives an attempt that the loss of another shard ends.</summary>
internal sealed class ShardSolver
{
    private readonly IBiconvexModel _model;
    private readonly Shard _shard;
    private readonly HeldNames _sharedNames;
    private readonly Problem _problem;
    private Attempt? _attempt;
    private Outcome? _outcome;

    /// <exception cref="ModelException">The data or the variables are bad.</exception>
    /// <exception cref="ArgumentException">A name is no variable's.</exception>
    public ShardSolver(IBiconvexModel model, Shard shard, IReadOnlyList<string> shared, SolveOptions options)
    {
        _model = model;
        _shard = shard;
        _sharedNames = Values.Bind(model).Binder.Named(shared, nameof(shared));

        // A sum of roots is not the root of a sum, so each objective is bound as it is written.
        _problem = Problem.Bind(model.Compile().Holding(options.Hold), new Binder { Threads = options.MaxThreads });
        Shared = Layout.Of(_problem.Binder, _sharedNames.Contains);
    }

    /// <summary>The shared variables that are not held.</summary>
    public Layout Shared { get; }

    /// <exception cref="ModelException">Some shard's shared variables are not those of the first.</exception>
    public static void RequireAlike(IReadOnlyList<Shape[]> shards)
    {
        foreach (var (index, own) in shards.Index())
        {
            if (Layout.Difference($"Shard {index}", own, "shard 0", shards[0]) is { } difference)
                throw new ModelException($"{difference} Shared variables must be alike in all shards.");
        }
    }

    /// <summary>Solves the whole, together with the other shards. Every shard gets the same answer.</summary>
    /// <param name="exchange">The way to the others.</param>
    /// <param name="options">The same for all, but for the threads, the progress handler and the log.</param>
    /// <param name="limits">This shard's clock and token.</param>
    /// <param name="saved">Where to go on from, unless some shard remembers better.</param>
    public Answer Solve(IExchange exchange, SolveOptions options, Limits limits, Milestone? saved = null)
    {
        var columns = new SharedColumns(new(exchange, _shard, limits), Shared.Slots, _problem.VariableCount);
        var remembered = _attempt?.Furthest;
        if (remembered is null && saved is not null)
        {
            remembered = new(saved.Start, saved.Sweeps, Point: [.. _problem.Current], HasOwnEntries: false);
            columns.Scatter(saved.Shared, remembered.Point);
        }
        _attempt = new(new(new(_problem), columns, options), remembered);
        (var answer, _outcome) = _attempt.Run();
        return answer;
    }

    /// <summary>
    /// How far the solve has come; null if nowhere. Ask on the solving thread, as a progress handler is.
    /// </summary>
    public Milestone? Milestone() => _attempt?.Furthest is { } furthest
        ? new(furthest.Start, furthest.Sweeps, Array.ConvertAll(Shared.Slots, slot => furthest.Point[slot]))
        : null;

    /// <summary>
    /// Writes the last answer to the model, and returns the shared variables; null if it has no point.
    /// </summary>
    /// <exception cref="ModelException">The model's own methods do not agree with it.</exception>
    public Values? Store()
    {
        if (_outcome is null)
            return null;
        Backstop.Store(_problem, _outcome);
        return Values.Of(_model, _sharedNames.Contains);
    }
}
