using System.CommandLine;
using Biconvex.Dsl.Samples.Pictures;
using Biconvex.Dsl.Samples.Shell;
using ScottPlot;

namespace Biconvex.Dsl.Samples.Pooling;

internal sealed class PoolingSample : Sample
{
    private const int Tanks = 2;
    private const double Trickle = 1e-3;
    private const double ProvedGap = 1e-6;

    private static readonly Crude[] Crudes =
    [
        new("Sour", Cost: 6, Sulphur: 3.2, Supply: 250, Tank: 0),
        new("Sweet", Cost: 15, Sulphur: 0.8, Supply: 160, Tank: 0),
        new("Medium", Cost: 9, Sulphur: 2.2, Supply: 200, Tank: 1),
        new("Light", Cost: 13, Sulphur: 1.2, Supply: 90, Tank: 1),
    ];

    private static readonly Fuel[] Fuels =
    [
        new("Marine", Price: 10, MostSulphur: 2.6, Demand: 220),
        new("Heating", Price: 13, MostSulphur: 1.9, Demand: 150),
        new("Diesel", Price: 16, MostSulphur: 1.3, Demand: 130),
    ];

    private readonly Option<int> starts = Starts(32);

    public PoolingSample()
        : base("pool", "Blend crudes through tanks into fuels, for a profit that is proved the most.") =>
        Accept(starts);

    public override void Run(ParseResult parsed, Session session)
    {
        session.Output.WriteLine($"Blending {Crudes.Length} crudes through {Tanks} tanks into {Fuels.Length} fuels");

        var model = new Refinery(Crudes, Tanks, Fuels);
        var result = session.Solve(model.Solve, parsed.GetValue(starts));

        // The proof begins from the best plan of the starts, and replaces it only with a better one.
        var proof = new GapChart();
        session.Prove(model, new() { Gap = ProvedGap, Progress = proof });

        foreach (var (index, crude) in Crudes.Index())
            session.Output.WriteLine($"  buy  {model.Bought(index),5:F1} of {crude.Name}");
        foreach (var (index, fuel) in Fuels.Index())
            session.Output.WriteLine(
                $"  sell {model.Made(index),5:F1} of {fuel.Name}, {DescribeSulphur(model, index)}");
        session.Save(
            "pool.png", path => Figure.Save(path, columns: 3, DrawFlows(model), DrawOptima(result), proof.Draw()));
    }

    private static string DescribeSulphur(Refinery model, int fuel) =>
        model.Made(fuel) > Trickle ? $"{model.SulphurIn(fuel) / model.Made(fuel):F2}% sulphur" : "not made";

    private static Plot DrawFlows(Refinery model)
    {
        static Coordinates Place(int stage, int index, int count) => new(stage, -(index + 0.5) / count);

        var plot = Figure.Panel($"The plan, for a profit of {model.Profit():F0}");
        foreach (var (index, crude) in Crudes.Index())
            DrawPipe(
                plot, Place(0, index, Crudes.Length), Place(1, crude.Tank, Tanks), model.Bought(index), crude.Tank);
        foreach (var (tank, fuel, amount) in model.Sent.EnumerateIndexed())
            DrawPipe(plot, Place(1, tank, Tanks), Place(2, fuel, Fuels.Length), amount, tank);

        foreach (var (index, crude) in Crudes.Index())
            DrawLabel(plot, Place(0, index, Crudes.Length), $"{crude.Name}\n{crude.Sulphur}% sulphur", Colors.Gray);
        for (var tank = 0; tank < Tanks; tank++)
            DrawLabel(plot, Place(1, tank, Tanks), $"Tank {tank + 1}", Figure.Colour(tank));
        foreach (var (index, fuel) in Fuels.Index())
            DrawLabel(
                plot, Place(2, index, Fuels.Length), $"{fuel.Name}\n{DescribeSulphur(model, index)}", Colors.Gray);
        plot.Axes.SetLimits(-0.3, 2.3, -1, 0);
        return Panels.WithoutAxes(plot);
    }

    private static void DrawPipe(Plot plot, Coordinates from, Coordinates to, double amount, int tank)
    {
        if (amount < Trickle)
            return;
        var pipe = plot.Add.Line(from, to);
        (pipe.LineWidth, pipe.LineColor) = ((float)(1 + amount / 10), Figure.Colour(tank).WithAlpha(0.5));
        DrawLabel(
            plot, new(0.55 * from.X + 0.45 * to.X, 0.55 * from.Y + 0.45 * to.Y), $"{amount:F0}", Colors.Transparent);
    }

    private static void DrawLabel(Plot plot, Coordinates at, string text, Color border)
    {
        var label = plot.Add.Text(text, at);
        label.LabelAlignment = Alignment.MiddleCenter;
        label.LabelFontSize = 13;
        label.LabelPadding = 4;
        label.LabelBackgroundColor = Colors.White;
        label.LabelBorderColor = border;
        label.LabelBorderWidth = 1;
    }

    private static Plot DrawOptima(SolveResult result)
    {
        var plot = Figure.Panel("Where the starts ended", "profit", "starts");
        plot.Add.Bars(result.Optima.Select(optimum => (double)optimum.Count).ToArray());
        plot.Axes.Bottom.Name(result.Optima.Select(optimum => $"{optimum.Objective:F1}"));
        plot.Axes.Left.TickGenerator = new ScottPlot.TickGenerators.NumericAutomatic { IntegerTicksOnly = true };
        plot.Axes.Margins(bottom: 0);
        return plot;
    }
}
