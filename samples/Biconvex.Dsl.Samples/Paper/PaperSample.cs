using System.CommandLine;
using Biconvex.Dsl.Samples.Pictures;
using Biconvex.Dsl.Samples.Shell;
using ScottPlot;

namespace Biconvex.Dsl.Samples.Paper;

internal sealed class PaperSample()
    : Sample("paper", "Walk through the paper's Examples 1 to 4, its values beside ours.")
{
    private static readonly double[] Penalties = [0.5, 2, 8];

    public static void Run(Session session)
    {
        PaperWalkthrough.Run(session.Output);
        session.Save("paper.png", path => Figure.Save(path, columns: 2,
            DrawPenalty("Example 3, p = 1: exact once ρ is above 1", exponent: 1),
            DrawPenalty("Example 3, p = 2: the minimum is never feasible", exponent: 2)));
    }

    public override void Run(ParseResult parsed, Session session) => Run(session);

    /// <summary>The penalty function of minimising xy subject to xy ≥ 1, along y = 1.</summary>
    private static Plot DrawPenalty(string title, double exponent)
    {
        var plot = Figure.Panel(title, "x, with y = 1", "objective plus penalty");
        var infeasible = plot.Add.HorizontalSpan(-1, 1, Colors.Gray.WithAlpha(0.12));
        infeasible.LegendText = "infeasible";
        infeasible.LineWidth = 0;
        var places = Enumerable.Range(0, 91).Select(step => -0.2 + step / 50.0).ToList();
        var analyses = places.ConvertAll(x => new Example3 { X = x, Y = 1 }.Analyze());
        foreach (var (index, rho) in Penalties.Index())
            plot.Line(
                $"ρ = {rho}", Figure.Colour(index), analyses.Select(analysis => analysis.Value(rho, exponent)), places);
        plot.Axes.SetLimits(places[0], places[^1], 0.2, 2);
        plot.ShowLegend(Alignment.LowerRight);
        return plot;
    }
}
