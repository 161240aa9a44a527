using System.Diagnostics;

namespace Biconvex.Dsl.Benchmarks;

/// <summary>A benchmark could not run, or its answer was wrong, so it has no figure.</summary>
internal sealed class BenchmarkException(string message) : Exception(message);

internal static class Measure
{
    /// <summary>
    /// The least seconds of several runs, after one that is not counted. Each is prepared anew, off the clock.
    /// </summary>
    public static double Best<T>(Func<T> prepare, Action<T> run, int runs = 3) =>
        Enumerable.Range(0, runs + 1).Select(_ =>
        {
            var subject = prepare();
            return Once(() => run(subject));
        }).ToArray()[1..].Min();

    public static double Best(Action run, int runs = 3) => Best(() => 0, _ => run(), runs);

    public static double Once(Action run)
    {
        var start = Stopwatch.GetTimestamp();
        run();
        return (Stopwatch.GetTimestamp() - start) / (double)Stopwatch.Frequency;
    }

    public static long PeakMegabytes => Process.GetCurrentProcess().PeakWorkingSet64 >> 20;

    public static string Time(double seconds) => seconds switch
    {
        < 1e-3 => $"{seconds * 1e6:F0} µs",
        < 1 => $"{seconds * 1e3:G3} ms",
        _ => $"{seconds:F2} s",
    };

    /// <summary>Prints a row of the table. The ratio is the other's time over ours.</summary>
    public static void Report(string work, double ours, string other, double theirs, string note = "") =>
        Console.WriteLine($"| {work} | {Time(ours)} | {other} | {Time(theirs)} | {theirs / ours:F2} | {note} |");

    /// <summary>Prints a row for a whole solve that has no peer.</summary>
    public static void Report(string work, double seconds, SolveResult result) => Console.WriteLine(
        $"| {work} | {Time(seconds)} | | | | {result.Status} at {result.Objective:F0} after {result.Sweeps} sweeps |");

    public static void Require(bool holds, string what)
    {
        if (!holds)
            throw new BenchmarkException($"expected {what}.");
    }
}
