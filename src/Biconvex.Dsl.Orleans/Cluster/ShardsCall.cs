using Biconvex.Dsl.Sharding;

namespace Biconvex.Dsl.Cluster;

/// <summary>
/// Has the shards load, solve and finish. If one is lost, all begin again: those that survive keep their data and
/// their best point, so only the lost ones have anything to catch up on.
/// </summary>
internal sealed class ShardsCall(Call call, int shards, string[] shared)
{
    private bool _hasBegun;

    public Task<ClusterResult> RunAsync() => call.RunAsync(async () =>
    {
        while (true)
        {
            try
            {
                return await AttemptAsync();
            }
            catch (LostException)
            {
                call.NoteLoss("going on from the best point");
            }
        }
    });

    private async Task<ClusterResult> AttemptAsync()
    {
        // Once there is a point to keep, a stop waits for the lost shards' data.
        using var interrupted = _hasBegun ? new() : call.WhenInterrupted();
        var load = call.Stamp(call.Load(shards, shared));
        Loaded[] loaded;
        try
        {
            loaded = await Call.ForAllAsync(
                shards, (index, abort) => call.AskAsync<Loaded>(index, load, abort), interrupted.Token);
        }
        catch (OperationCanceledException) when (interrupted.IsCancellationRequested)
        {
            return call.Nothing(call.Interruption);
        }
        ShardSolver.RequireAlike(Array.ConvertAll(loaded, shard => shard.Shared));

        _hasBegun = true;
        var neighbours = loaded.CountBy(shard => shard.Silo).ToDictionary();
        var solve = (SolveOrder)call.Stamp(new SolveOrder(Neighbours: 1));
        var solved = await Call.ForAllAsync(shards, (index, abort) =>
            call.AskAsync<Solved>(index, solve with { Neighbours = neighbours[loaded[index].Silo] }, abort));

        var finish = call.Stamp(new FinishOrder());
        var values = await Call.ForAllAsync(shards, (index, abort) => call.AskAsync<Values?>(index, finish, abort));
        return new(solved[0].Answer, values[0], call.Limits.Elapsed)
        {
            BytesExchanged = solved.Sum(shard => shard.BytesExchanged),
        };
    }
}
