using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Methods;

namespace Biconvex.Dsl.Solving;

/// <summary>What the starts of one solve share.</summary>
internal sealed class Session
{
    private int _firstAtTarget = int.MaxValue;

    public Session(
        Problem problem,
        SolveOptions options,
        WarmState warm,
        WorkArrays arrays,
        Limits limits,
        SolverSettings settings)
    {
        Settings = settings;
        Problem = problem;
        Options = options;
        Limits = limits;
        Methods = new(problem, warm.NewtonPlan, arrays, settings.Methods);
        Starts = new(problem, options.Seed, seedsZeros: options.Start == StartFrom.Auto && !warm.HasSolved);
        Autosave = options.CheckpointPath is { } path ? new(path, problem) : null;
        Reporter = new(options, Autosave);
        Previous = warm.Fitting(problem);
    }

    public Problem Problem { get; }

    public SolveOptions Options { get; }

    public SolverSettings Settings { get; }

    public MethodFactory Methods { get; }

    public StartingPoints Starts { get; }

    public Reporter Reporter { get; }

    /// <summary>Null unless the options ask for checkpoints.</summary>
    public Autosave? Autosave { get; }

    /// <summary>Where the last solve ended, if the first start can go on from there.</summary>
    public Outcome? Previous { get; }

    public Limits Limits { get; }

    public TimeSpan Elapsed => Limits.Elapsed;

    /// <inheritdoc cref="Limits.Interruption"/>
    public SolveStatus? Interruption => Limits.Interruption;

    /// <summary>
    /// The last start whose outcome still matters. Earlier ones run on, so that timing cannot change the result.
    /// </summary>
    public int LastNeededStart => Volatile.Read(ref _firstAtTarget);

    /// <summary>Makes the starts after this one needless.</summary>
    public void AbandonAfter(int start)
    {
        for (var known = LastNeededStart; start < known; known = LastNeededStart)
            Interlocked.CompareExchange(ref _firstAtTarget, start, known);
    }
}
