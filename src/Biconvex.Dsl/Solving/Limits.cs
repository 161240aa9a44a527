using System.Diagnostics;

namespace Biconvex.Dsl.Solving;

/// <summary>A solve's clock and cancellation token. The clock starts when this is made.</summary>
internal sealed class Limits(TimeSpan? timeLimit, CancellationToken cancellation)
{
    private readonly long _began = Stopwatch.GetTimestamp();

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_began);

    /// <summary>Why every start must stop; null if none must.</summary>
    public SolveStatus? Interruption =>
        cancellation.IsCancellationRequested ? SolveStatus.Cancelled
        : timeLimit is { } limit && Elapsed >= limit ? SolveStatus.TimeLimit
        : null;

    public bool IsInterrupted() => Interruption is not null;
}
