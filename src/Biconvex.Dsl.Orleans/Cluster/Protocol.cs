using Biconvex.Dsl.Sharding;
using Orleans.Concurrency;

namespace Biconvex.Dsl.Cluster;

/// <summary>
/// One copy of a model on a silo: a shard, or a runner of starts. Its key is the job and its index. Every call may be
/// made twice, so that one which fails can be made again.
/// </summary>
[Alias("Biconvex.IModelGrain")]
internal interface IModelGrain : IGrainWithIntegerCompoundKey
{
    /// <summary>Begins an order unless it has begun, waits a little for its end, and says how it stands.</summary>
    /// <remarks>A call to a silo that has died waits for the whole response timeout, so that is short.</remarks>
    [Alias("Run"), ResponseTimeout("00:00:05")]
    Task<Report> RunAsync(Order order, Pulse pulse);

    /// <summary>
    /// Takes a child's parcel. Returns the combination of all: null if that is not yet known, and empty if this grain
    /// has lost its model.
    /// </summary>
    [Alias("Combine"), ResponseTimeout("00:00:30")]
    Task<Immutable<double[]?>> CombineAsync(int order, long round, int child, [Immutable] double[] parcel);

    [Alias("Renew"), ResponseTimeout("00:00:05")]
    Task RenewAsync();

    /// <summary>Stops the work, and frees its memory and storage.</summary>
    [Alias("Release"), ResponseTimeout("00:00:05")]
    Task ReleaseAsync();
}

/// <summary>Work for a grain. One with a higher number ends any that is running.</summary>
[GenerateSerializer, Immutable, Alias("Biconvex.Order")]
internal abstract record Order
{
    [Id(0)]
    public int Number { get; init; }

    /// <summary>What is left of the solve's time limit.</summary>
    [Id(1)]
    public TimeSpan? TimeLeft { get; init; }
}

/// <summary>Makes and binds the model, unless that has been done. It ends in a <see cref="Loaded"/>.</summary>
/// <param name="Model">Its registered name.</param>
/// <param name="Argument">For its source.</param>
/// <param name="Shards">How many there are; 1 for starts.</param>
/// <param name="Shared">Null for starts.</param>
/// <param name="Options">From <see cref="Wire.Pack"/>.</param>
/// <param name="WantsProgress">Whether the caller has a progress handler.</param>
/// <param name="WantsLog">Whether it has a log.</param>
[GenerateSerializer, Immutable, Alias("Biconvex.LoadOrder")]
internal sealed record LoadOrder(
    string Model,
    string Argument,
    int Shards,
    string[]? Shared,
    string Options,
    bool WantsProgress,
    bool WantsLog) : Order;

/// <summary>Solves with the other shards. It ends in a <see cref="Solved"/>.</summary>
/// <param name="Neighbours">How many of the job's shards share this one's silo, with itself.</param>
[GenerateSerializer, Immutable, Alias("Biconvex.SolveOrder")]
internal sealed record SolveOrder(int Neighbours) : Order;

/// <summary>Gives the shard's answer to its source. On shard 0 it ends in the shared <see cref="Values"/>.</summary>
[GenerateSerializer, Immutable, Alias("Biconvex.FinishOrder")]
internal sealed record FinishOrder : Order;

/// <summary>Runs a range of starts. It ends in a <see cref="RangeResult"/>.</summary>
[GenerateSerializer, Immutable, Alias("Biconvex.RangeOrder")]
internal sealed record RangeOrder(int First, int Last) : Order;

/// <summary>Gives the chosen <see cref="Candidate"/> to the source. It ends in a <see cref="Concluded"/>.</summary>
[GenerateSerializer, Immutable, Alias("Biconvex.ConcludeOrder")]
internal sealed record ConcludeOrder(string Chosen, SolveStatus Status, int Finished) : Order;

/// <summary>What may change while an order runs.</summary>
[GenerateSerializer, Immutable, Alias("Biconvex.Pulse")]
internal sealed record Pulse(bool IsCancelled, int LastNeededStart);

/// <summary>How an order stands. With no result, fault or loss, it is still running.</summary>
/// <param name="Progress">The sweeps since the last report.</param>
/// <param name="Log">The text since the last report.</param>
[GenerateSerializer, Immutable, Alias("Biconvex.Report")]
internal sealed record Report(string? Progress, string Log)
{
    [Id(0)]
    public string? Result { get; init; }

    [Id(1)]
    public Fault? Fault { get; init; }

    /// <summary>Whether the grain has no model, because its silo was lost and it has been made again.</summary>
    [Id(2)]
    public bool IsLost { get; init; }
}

/// <summary>An exception on a silo. Orleans would carry only the types that the caller has allowed.</summary>
[GenerateSerializer, Immutable, Alias("Biconvex.Fault")]
internal sealed record Fault(string Type, string Message, string Trace)
{
    public static Fault Of(Exception exception) =>
        new(exception.GetType().FullName!, exception.Message, exception.ToString());

    /// <summary>Of the same type if that is the library's or the runtime's own, and else it names the type.</summary>
    public Exception Rebuild(string place)
    {
        var type = typeof(ModelException).Assembly.GetType(Type) ?? typeof(Exception).Assembly.GetType(Type);
        var cause = new InvalidOperationException($"On the silo: {Trace}");
        return type?.GetConstructor([typeof(string), typeof(Exception)]) is { } make
            && type.IsAssignableTo(typeof(Exception))
            ? (Exception)make.Invoke([$"{place}: {Message}", cause])
            : new InvalidOperationException($"{place}: {Type}: {Message}", cause);
    }
}

internal sealed record Loaded(string Silo, Shape[] Shared);

internal sealed record Solved(Answer Answer, long BytesExchanged);

internal sealed record Concluded(Answer Answer, Values Values);
