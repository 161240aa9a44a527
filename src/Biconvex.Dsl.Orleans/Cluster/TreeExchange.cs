using System.Collections.Concurrent;
using Biconvex.Dsl.Sharding;

namespace Biconvex.Dsl.Cluster;

/// <summary>
/// One shard's node in a tree of exchanges. Parcels are combined on their way up to shard 0, always in the same order,
/// and the result comes down again as the replies. So no shard handles more than a few, however many there are.
/// </summary>
/// <param name="send">Hands the parcel of a round to the parent's <see cref="IModelGrain.CombineAsync"/>.</param>
internal sealed class TreeExchange(Func<long, double[], Task<double[]?>> send)
{
    /// <summary>The children of a node. Two levels then serve 73 shards.</summary>
    public const int FanIn = 8;

    private readonly ConcurrentDictionary<long, Round> _rounds = [];
    private long _round, _bytes;

    /// <summary>The numbers that went between this node and its parent.</summary>
    public long Bytes => _bytes;

    public static int ParentOf(int index) => (index - 1) / FanIn;

    /// <summary>Takes a child's parcel, perhaps for the second time. The task ends with the round.</summary>
    public Task<double[]> Receive(long round, int child, double[] parcel)
    {
        // A copy that was long under way belongs to a round that is over, and nobody waits for its reply.
        if (round < Interlocked.Read(ref _round) - 1)
            return Task.FromResult(parcel);
        var state = _rounds.GetOrAdd(round, _ => new());
        state.Children[(child - 1) % FanIn].TrySetResult(parcel);
        return state.Result.Task;
    }

    /// <summary>The exchange of this shard's own thread, which it blocks.</summary>
    /// <param name="shard">Its place in the tree.</param>
    /// <param name="abort">Makes a wait throw <see cref="OperationCanceledException"/>.</param>
    public IExchange For(Shard shard, CancellationToken abort) => new Node(this, shard, abort);

    private double[] Combine(double[] own, Shard shard, CancellationToken abort)
    {
        abort.ThrowIfCancellationRequested();
        var state = _rounds.GetOrAdd(_round, _ => new());
        var children = state.Children.Take((int)Math.Clamp(shard.Count - 1L - (long)FanIn * shard.Index, 0, FanIn));
        var parcel = Parcel.Combine([own, .. children.Select(child => Await(child.Task, abort))]);
        var result = shard.Index == 0 ? parcel : null;
        while (result is null)
            result = Await(Call.RetryAsync(() => send(_round, parcel), abort), abort);

        // The caller asks no more of a parent that has ended, and so would not see its loss.
        if (result is [])
            throw new LostException();
        _bytes += shard.Index == 0 ? 0 : sizeof(double) * ((long)parcel.Length + result.Length);
        state.Result.SetResult(result);

        // Every child has spoken in this round, so all have the result of the last.
        _rounds.TryRemove(_round - 1, out _);
        Interlocked.Increment(ref _round);
        return result;
    }

    private static T Await<T>(Task<T> task, CancellationToken abort) => task.WaitAsync(abort).GetAwaiter().GetResult();

    private sealed class Node(TreeExchange tree, Shard shard, CancellationToken abort) : IExchange
    {
        public double[] Combine(double[] own) => tree.Combine(own, shard, abort);
    }

    private sealed class Round
    {
        public TaskCompletionSource<double[]>[] Children { get; } = [.. Enumerable.Range(0, FanIn).Select(_ => New())];

        public TaskCompletionSource<double[]> Result { get; } = New();

        private static TaskCompletionSource<double[]> New() => new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
