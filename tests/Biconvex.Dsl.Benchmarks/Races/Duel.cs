using System.Text.Json;

namespace Biconvex.Dsl.Benchmarks;

/// <summary>
/// Times a solve against a peer: from the same start, to within a slack of the best that the peer reaches.
/// </summary>
internal static class Duel
{
    /// <summary>
    /// The model's own method says whether the target was reached. A start that misses it takes for ever.
    /// </summary>
    public static Lap Race<T>(
        JsonElement peer, Func<T> create, Func<T, SolveOptions, SolveResult> solve, Func<T, double> objective)
    {
        var target = peer.GetProperty("target").GetDouble();
        var theirs = peer.GetProperty("seconds").GetDouble();
        var options = new SolveOptions
        {
            Start = StartFrom.Current,
            StopAtObjective = target,
            TimeLimit = TimeSpan.FromSeconds(1 + 3 * theirs),
        };
        var last = create();
        var sweeps = 0;
        var ours = Measure.Best(() => last = create(), model => sweeps = solve(model, options).Sweeps, runs: 5);
        return new(
            objective(last) <= target * (1 + 1e-9) ? ours : double.PositiveInfinity,
            theirs,
            sweeps,
            peer.GetProperty("peer").GetString()!);
    }

    public static void Median(string work, int starts, Func<Random, Lap> race)
    {
        var laps = Enumerable.Range(0, starts).Select(seed => race(new(seed))).OrderBy(lap => lap.Ratio).ToList();
        var median = laps[starts / 2];
        Measure.Report(
            work,
            median.Ours,
            median.Peer,
            median.Theirs,
            $"{median.Sweeps} sweeps; ratios by start {string.Join(", ", laps.Select(lap => $"{lap.Ratio:G3}"))}");
    }

    public sealed record Lap(double Ours, double Theirs, int Sweeps, string Peer)
    {
        public double Ratio => Theirs / Ours;
    }
}
