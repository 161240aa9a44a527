namespace Biconvex.Dsl.Benchmarks;

/// <summary>The first solves of a process, which wait for the JIT compiler, against later ones.</summary>
internal static class FirstCall
{
    public static void Run()
    {
        var data = Datasets.Digits();
        var (w, h) = Learning.Start(data, rank: 16, new(0));
        Compare("NMF of the digits, 30 sweeps", () => new Nmf(data, w, h).Solve(new() { MaxSweeps = 30 }));
        Compare("Control over 1,000 steps, after that", () => new Tank(1000).Solve());
    }

    private static void Compare(string work, Action solve)
    {
        var first = Measure.Once(solve);
        Measure.Report(work, Measure.Best(solve), "its first call", first);
    }
}
