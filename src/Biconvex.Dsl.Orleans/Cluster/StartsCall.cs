using Biconvex.Dsl.Sharding;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Cluster;

/// <summary>
/// Hands ranges of starts to one runner on each silo, and chooses among them as <see cref="MultiStart"/> does. A runner
/// that is lost is made again on another silo, and runs its range again.
/// </summary>
internal sealed class StartsCall(Call call)
{
    /// <summary>A range is this share of a runner's part of what is left, so that all end at about one time.</summary>
    private const int RangesOfEachPart = 2;

    /// <summary>The most that a loss can cost.</summary>
    private const int LongestRange = 256;

    private readonly Lock _lock = new();
    private Podium<Candidate>? _podium;
    private int _handedOut, _finished;

    public Task<ClusterResult> RunAsync() => call.RunAsync(async () =>
    {
        using var interrupted = call.WhenInterrupted();
        try
        {
            var silos = await Call.RetryAsync(
                () => call.Cluster.GetGrain<IManagementGrain>(0).GetHosts(onlyActive: true), interrupted.Token);
            var runners = Math.Clamp(silos.Count, 1, call.Options.Starts);
            var ran =
                await Call.ForAllAsync(runners, (index, abort) => RunAsync(index, runners, interrupted.Token, abort));
            var interruption = _finished < call.Options.Starts ? call.Interruption : (SolveStatus?)null;
            if (_podium?.Choose(interruption) is not var (chosen, status))
                return call.Nothing(call.Interruption);
            var order = new ConcludeOrder(Wire.Write(chosen), status, _finished);
            var (answer, values) = await AskAsync<Concluded>(Array.IndexOf(ran, true), order, CancellationToken.None);
            return new(answer, values, call.Limits.Elapsed);
        }
        catch (OperationCanceledException) when (interrupted.IsCancellationRequested)
        {
            return call.Nothing(call.Interruption);
        }
    });

    /// <summary>Returns whether the runner has its model.</summary>
    private async Task<bool> RunAsync(int index, int runners, CancellationToken interrupted, CancellationToken abort)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(interrupted, abort);
        try
        {
            await AskAsync<Loaded>(index, call.Load(), either.Token);
        }
        catch (OperationCanceledException) when (interrupted.IsCancellationRequested)
        {
            return false;
        }
        while (NextRange(runners) is { } range)
            Record(await AskAsync<RangeResult>(index, range, abort));
        return true;
    }

    private async Task<T> AskAsync<T>(int index, Order order, CancellationToken abort)
    {
        for (var isLost = false; ; isLost = true)
        {
            try
            {
                if (isLost)
                    await call.AskAsync<Loaded>(index, call.Stamp(call.Load()), abort);
                return await call.AskAsync<T>(index, call.Stamp(order), abort);
            }
            catch (LostException)
            {
                call.NoteLoss("running its starts again");
            }
        }
    }

    private RangeOrder? NextRange(int runners)
    {
        lock (_lock)
        {
            var left = Math.Min(call.Options.Starts, call.LastNeededStart) - _handedOut;
            if (left <= 0 || call.Limits.IsInterrupted())
                return null;

            // The caller's cores stand in for a silo's, each of which should have a start.
            var least = Math.Min(call.Options.MaxThreads, (call.Options.Starts - 1) / runners + 1);
            var length = Math.Min(Math.Max(Math.Min(left / (RangesOfEachPart * runners), LongestRange), least), left);
            return new(_handedOut + 1, _handedOut += length);
        }
    }

    private void Record(RangeResult range)
    {
        lock (_lock)
        {
            _podium ??= new(range.Target);
            _finished += range.Finished;
            foreach (var candidate in range.Candidates)
            {
                _podium.Add(candidate.Score, candidate);
                if (_podium.Reaches(candidate.Score))
                    call.LastNeededStart = Math.Min(call.LastNeededStart, candidate.Score.Start);
            }
        }
    }
}
