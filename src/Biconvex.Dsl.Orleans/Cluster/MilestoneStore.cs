using Biconvex.Dsl.Sharding;
using Microsoft.Extensions.Logging;
using Orleans.Storage;

namespace Biconvex.Dsl.Cluster;

/// <summary>A <see cref="Milestone"/> in grain storage.</summary>
[GenerateSerializer, Alias("Biconvex.StoredMilestone")]
internal sealed class StoredMilestone
{
    public const int CurrentVersion = 1;

    /// <summary>One of another version is ignored, which costs only time.</summary>
    [Id(0)]
    public int Version { get; set; }

    [Id(1)]
    public string Json { get; set; } = "";

    public Milestone? Read() => Version == CurrentVersion ? Wire.Read<Milestone>(Json) : null;
}

/// <summary>
/// Keeps a job's milestone in the default grain storage. Every shard that survives knows more, so storage that is
/// missing or fails does not end the solve.
/// </summary>
internal sealed partial class MilestoneStore(IGrainStorage? storage, GrainId grain, ILogger logger)
{
    public const string StateName = "biconvex";

    private readonly GrainState<StoredMilestone> _state = new(new());
    private Task _last = Task.CompletedTask;

    public async Task<Milestone?> ReadAsync()
    {
        await Queue(_ => Task.CompletedTask);
        return _state.RecordExists ? _state.State?.Read() : null;
    }

    public Task SaveAsync(Milestone milestone) => Queue(storage =>
    {
        _state.State = new() { Version = StoredMilestone.CurrentVersion, Json = Wire.Write(milestone) };
        return storage.WriteStateAsync(StateName, grain, _state);
    });

    public Task ClearAsync() =>
        Queue(storage => _state.RecordExists ? storage.ClearStateAsync(StateName, grain, _state) : Task.CompletedTask);

    /// <summary>Runs one operation at a time, each after a read that brings the ETag up to date.</summary>
    private Task Queue(Func<IGrainStorage, Task> operation) => _last = After(_last, operation);

    private async Task After(Task last, Func<IGrainStorage, Task> operation)
    {
        await last;
        if (storage is null)
            return;
        try
        {
            await storage.ReadStateAsync(StateName, grain, _state);
            await operation(storage);
        }
        catch (Exception fault)
        {
            LogFailure(logger, grain, fault);
        }
    }

    [LoggerMessage(LogLevel.Warning, "The grain storage failed for {Grain}. The solve goes on without it.")]
    private static partial void LogFailure(ILogger logger, GrainId grain, Exception fault);
}
