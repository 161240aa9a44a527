using ScottPlot;

namespace Biconvex.Dsl.Samples.Pictures;

/// <summary>Makes panels in one style, and lays them out as a PNG file.</summary>
internal static class Figure
{
    private const string FontName = "Open Sans";

    private static readonly ScottPlot.Palettes.Category10 Palette = new();

    // A server or a container may have no fonts at all, and would draw no text.
    static Figure()
    {
        Fonts.AddFontFile(FontName, Path.Combine(AppContext.BaseDirectory, "Data", "OpenSans-Regular.ttf"));
        Fonts.Default = FontName;
    }

    public static Color Colour(int index) => Palette.GetColor(index);

    public static Plot Panel(string title, string across = "", string up = "")
    {
        var plot = new Plot();
        plot.Title(title, size: 18);
        plot.XLabel(across, size: 14);
        plot.YLabel(up, size: 14);
        plot.Axes.Title.Label.Bold = plot.Axes.Bottom.Label.Bold = plot.Axes.Left.Label.Bold = false;
        plot.Axes.Left.MinimumSize = up == "" ? 25 : 65;
        plot.Axes.Right.MinimumSize = 25;
        return plot;
    }

    /// <summary>Adds a line through these values, which stand at 0, 1, 2 and so on unless told where.</summary>
    public static ScottPlot.Plottables.Scatter Line(
        this Plot plot, string legend, Color colour, IEnumerable<double> values, IEnumerable<double>? at = null)
    {
        double[] up = [.. values];
        var line = plot.Add.ScatterLine(at?.ToArray() ?? Generate.Consecutive(up.Length), up, colour);
        line.LegendText = legend;
        line.LineWidth = 2;
        return line;
    }

    /// <summary>Names the positions 0, 1, 2 and so on along an axis.</summary>
    public static void Name(this IAxis axis, IEnumerable<string> names)
    {
        string[] labels = [.. names];
        axis.TickGenerator = new ScottPlot.TickGenerators.NumericManual(Generate.Consecutive(labels.Length), labels);

        // The bundled font ends with Cyrillic; other scripts need one of the machine's.
        if (string.Concat(labels) is var text && text.Any(letter => letter > '\u052F'))
            axis.TickLabelStyle.FontName = Fonts.Detect(text);
    }

    public static void Save(string path, int columns, params Plot[] panels) =>
        Save(path, columns, new PixelSize(640, 480), panels);

    public static void Save(string path, int columns, PixelSize each, params Plot[] panels)
    {
        var rows = (panels.Length + columns - 1) / columns;
        var figure = new Multiplot();
        figure.Reset(panels[0]);
        foreach (var panel in panels.Skip(1))
            figure.AddPlot(panel);
        figure.Layout = new ScottPlot.MultiplotLayouts.Grid(rows, columns);
        figure.SavePng(path, (int)each.Width * columns, (int)each.Height * rows);
    }
}
