using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Sharding;

/// <summary>Sums and extremes over all shards. Each call is one exchange, which every shard must make.</summary>
internal sealed class Team(IExchange exchange, Shard shard, Limits limits)
{
    public int Index => shard.Index;

    public int Count => shard.Count;

    /// <summary>Whether this shard stands for the shared variables, where they must be counted once.</summary>
    public bool IsOwner => shard.Index == 0;

    public Limits Limits => limits;

    /// <summary>Whether a shard that is out of time, or cancelled, halts them all at its next exchange.</summary>
    public bool HeedsLimits { get; set; } = true;

    public bool IsInterrupted => HeedsLimits && limits.IsInterrupted();

    /// <summary>Replaces this shard's numbers by those of the whole.</summary>
    /// <exception cref="HaltException">Some shard had to stop. All get this from the same exchange.</exception>
    public void Reduce(Span<double> sums, Span<double> maxima = default)
    {
        var all = exchange.Combine(
            HeedsLimits && limits.Interruption is { } reason ? Parcel.Halting(reason) : Parcel.Of(sums, maxima));
        if (Parcel.HaltIn(all) is { } halt)
            throw new HaltException(halt);
        Parcel.Read(all, sums, maxima);
    }

    /// <summary>Halts the others, for a shard that was interrupted between two exchanges.</summary>
    public SolveStatus Halt() => Parcel.HaltIn(exchange.Combine(Parcel.Halting(limits.Interruption!.Value)))!.Value;

    public double Sum(double value)
    {
        Reduce(new(ref value));
        return value;
    }

    public double Max(double value)
    {
        Reduce([], new(ref value));
        return value;
    }

    public double Min(double value) => -Max(-value);

    public bool Any(bool holds) => Max(holds ? 1 : 0) > 0;

    public bool All(bool holds) => !Any(!holds);
}

/// <summary>Ends a descent on all shards at once. It never leaves a solve.</summary>
internal sealed class HaltException(SolveStatus status) : OperationCanceledException($"The shards halted: {status}.")
{
    public SolveStatus Status => status;
}
