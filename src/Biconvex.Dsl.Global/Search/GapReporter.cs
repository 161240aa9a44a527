using Biconvex.Dsl.Global.Factorable;
using static System.FormattableString;

namespace Biconvex.Dsl.Global.Search;

/// <summary>Passes progress to the user's handler and log, often enough to draw and seldom enough to read.</summary>
internal sealed class GapReporter(GlobalOptions options)
{
    /// <summary>A report is due once the gap has shrunk to this share of the last one's.</summary>
    private const double Shrinkage = 0.8;

    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(1);

    private GlobalProgress _last = new() { Gap = double.PositiveInfinity };

    public bool IsWanted => options.Progress is not null || options.Log is not null;

    public void Begin(FactorableProgram program, int rowProducts)
    {
        var products = program.Operations.Count(operation => operation is Product);
        var convex = program.Operations.Count(operation => operation is Curve or Surface);
        options.Log?.WriteLine(
            Invariant($"{program.Variables.Length} variables, {products} products, {convex} convex terms, ")
            + Invariant($"{program.Rows.Length + 2 * rowProducts} rows"));
        options.Log?.WriteLine($"{"seconds",9}{"nodes",10}{"open",10}{"objective",17}{"bound",17}{"gap",10}");
    }

    public void Report(GlobalProgress progress)
    {
        if (progress.Gap < Shrinkage * _last.Gap || progress.Elapsed - _last.Elapsed >= LongestSilence)
            Send(progress);
    }

    public void End(GlobalProgress progress, GlobalResult result)
    {
        Send(progress);
        options.Log?.WriteLine(result);
    }

    private void Send(GlobalProgress progress)
    {
        _last = progress;
        options.Progress?.Report(progress);
        options.Log?.WriteLine(
            Invariant($"{progress.Elapsed.TotalSeconds,9:F2}{progress.Nodes,10}{progress.OpenNodes,10}")
            + Invariant($"{progress.Objective,17:G9}{progress.Bound,17:G9}{progress.Gap,10:0.0e+0}"));
    }
}
