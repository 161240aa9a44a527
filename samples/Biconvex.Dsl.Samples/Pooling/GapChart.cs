using Biconvex.Dsl.Samples.Pictures;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace Biconvex.Dsl.Samples.Pooling;

/// <summary>Collects the progress of a proof, and draws its gap as it closes.</summary>
internal sealed class GapChart : IProgress<GlobalProgress>
{
    /// <summary>A gap of zero has no logarithm.</summary>
    private const double SmallestDrawn = 1e-9;

    private readonly List<GlobalProgress> reports = [];

    public void Report(GlobalProgress value)
    {
        if (double.IsFinite(value.Gap))
            reports.Add(value);
    }

    public Plot Draw()
    {
        if (reports.Count == 0)
            return Panels.WithoutAxes(Figure.Panel("The proof stopped before it had a bound"));

        var plot = Figure.Panel(
            $"No plan earns more than {reports[^1].Bound:F2}", "step of the proof", "gap from plan to bound");
        var line = plot.Line(
            "", Figure.Colour(0), reports.Select(report => Math.Log10(Math.Max(report.Gap, SmallestDrawn))));
        line.MarkerSize = 6;
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
        plot.Axes.Left.TickGenerator =
            new NumericAutomatic { IntegerTicksOnly = true, LabelFormatter = power => $"1e{(int)power}" };
        return plot;
    }
}
