namespace Biconvex.Dsl.Global.Tests;

internal static class Proof
{
    /// <summary>The node limit turns a search that would never end into a failure.</summary>
    public static GlobalOptions Options { get; } = new() { MaxThreads = 1, MaxNodes = 20_000 };

    /// <summary>The result is a proof of this minimum, and the model's own objective agrees with it.</summary>
    public static void OfMinimum(double minimum, GlobalResult result, Func<double> own)
    {
        var size = Math.Max(1, Math.Abs(minimum));
        Assert.True(result.Status == GlobalStatus.Optimal, result.ToString());
        Assert.Equal(own(), result.Objective, 1e-9 * size);
        Assert.InRange(result.Objective, minimum - 1e-5 * size, minimum + 1.01e-4 * size);
        var gap = 1e-4 * Math.Max(1, Math.Abs(result.Objective));
        Assert.InRange(result.Bound, result.Objective - gap, minimum + 1e-12 * size);
    }

    public static double[] Draw(this Random random, int count, double from = -1, double to = 1) =>
        [.. Enumerable.Range(0, count).Select(_ => from + (to - from) * random.NextDouble())];

    public static Matrix<double> Draw(this Random random, int rows, int columns) =>
        Matrix<double>.Build.Dense(rows, columns, random.Draw(rows * columns));
}
