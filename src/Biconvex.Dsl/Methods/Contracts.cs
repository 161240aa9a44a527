using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods;

/// <summary>
/// Carries out step 2 of POPFA. An instance serves one thread, and keeps its memory from one call and one start to the
/// next.
/// </summary>
internal interface IMethod
{
    /// <summary>For the log: how each block is solved, and what kept it from a faster way. One line each.</summary>
    IReadOnlyList<string> Plan { get; }

    /// <summary>
    /// Moves the iterate, which lies within the bounds and where the model is defined, towards a stationary point of
    /// the subproblem. However it ends, the iterate is again such a point, with the best multipliers known.
    /// </summary>
    Ending Minimize(Subproblem subproblem, Iterate iterate, IMonitor monitor);
}

internal enum Ending
{
    /// <summary>
    /// The monitor accepted the iterate. It may violate rows whose multipliers have reached the penalty.
    /// </summary>
    Stationary,

    /// <summary>
    /// The penalty function falls without limit. The iterate is far along the way, and may or may not be feasible.
    /// </summary>
    Diverged,

    /// <summary>The method can make no more progress, and the monitor has not accepted the iterate.</summary>
    Stalled,

    /// <summary>
    /// By the method's own account no block can gain alone, but multipliers that serve all blocks are out of its reach.
    /// </summary>
    Blockwise,

    /// <summary>The monitor asked for a stop.</summary>
    Stopped,
}

/// <summary>Carries out step 2 of POPFA to a checked end.</summary>
internal interface ISubproblemSolver
{
    /// <inheritdoc cref="IMethod.Plan"/>
    IReadOnlyList<string> Plan { get; }

    /// <inheritdoc cref="IMethod.Minimize"/>
    Minimum Minimize(Subproblem subproblem, Iterate iterate, IProgressMonitor monitor);
}

/// <summary>How step 2 ended.</summary>
/// <param name="Ending">In short.</param>
/// <param name="Verdict">The check's word on the iterate. A stationary point always has one.</param>
internal readonly record struct Minimum(Ending Ending, Verdict? Verdict = null);

/// <summary>What a method reports to.</summary>
internal interface IProgressMonitor
{
    /// <summary>
    /// Whether time is up or the solve is cancelled. It is cheap, and is asked inside any long piece of work.
    /// </summary>
    bool IsInterrupted { get; }

    /// <summary>How many threads the method may use. Its result must not depend on this.</summary>
    int Threads { get; }

    /// <summary>The user's tolerances, for a method's own test to start from.</summary>
    (double Feasibility, double Optimality) Tolerances =>
        (SolveOptions.Default.FeasibilityTolerance, SolveOptions.Default.OptimalityTolerance);

    /// <summary>
    /// Reports the end of a sweep or joint step, with the true objective as minimised and the largest violation in the
    /// model's units. Returns whether to go on.
    /// </summary>
    bool EndSweep(ReadOnlySpan<double> point, double objective, double violation);
}

/// <summary>What a method reports to and is judged by.</summary>
internal interface IMonitor : IProgressMonitor
{
    /// <summary>How many times too large the method's error was at the last <see cref="Accepts"/>.</summary>
    double Shortfall => 10;

    /// <summary>
    /// Checks, apart from the method's bookkeeping, that the iterate is stationary for the subproblem. If it says yes
    /// it may have improved the iterate. It costs many gradients, so a method asks once its own test passes, and
    /// tightens that test if the answer is no.
    /// </summary>
    bool Accepts(Subproblem subproblem, Iterate iterate);
}
