namespace Biconvex.Dsl;

/// <summary>How to prove an optimum. Every member has a default that works untuned.</summary>
public sealed record GlobalOptions
{
    /// <summary>Below this, the tolerances of the linear programs would decide whether a gap closes.</summary>
    private const double MinGap = 1e-9;

    /// <summary>The search stops when |objective − bound| ≤ Gap × max(1, |objective|).</summary>
    public double Gap { get; init; } = 1e-4;

    /// <summary>How long the whole search may take; null for no limit.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>How many boxes the search may examine; null for no limit.</summary>
    public long? MaxNodes { get; init; }

    /// <summary>How many threads the search may use. On one, short of a time limit, every run is the same.</summary>
    public int MaxThreads { get; init; } = Environment.ProcessorCount;

    /// <summary>Is told how the gap closes, from the search's threads, one call at a time.</summary>
    public IProgress<GlobalProgress>? Progress { get; init; }

    /// <summary>Receives the size of the relaxation and a table of the progress.</summary>
    public TextWriter? Log { get; init; }

    /// <exception cref="ArgumentOutOfRangeException">A member is out of its range.</exception>
    internal GlobalOptions Validated()
    {
        Require(Gap is >= MinGap and < 1, Gap, nameof(Gap), "at least 1e-9 and below 1");
        Require(TimeLimit is not { Ticks: < 0 }, TimeLimit, nameof(TimeLimit), "zero or more, or null for no limit");
        Require(MaxNodes is not < 1, MaxNodes, nameof(MaxNodes), "at least 1, or null for no limit");
        Require(MaxThreads >= 1, MaxThreads, nameof(MaxThreads), "at least 1");
        return this;
    }

    private static void Require<T>(bool holds, T value, string name, string range)
    {
        if (!holds)
            throw new ArgumentOutOfRangeException(name, value, $"{name} must be {range}.");
    }
}
