using ScottPlot;
using ScottPlot.TickGenerators;

namespace Biconvex.Dsl.Samples.Pictures;

/// <summary>The panels that several samples draw.</summary>
internal static class Panels
{
    private const int MostNames = 40;

    /// <summary>
    /// The objective after each sweep of the start that won, on a scale that shows the late sweeps too.
    /// </summary>
    public static Plot Convergence(SolveResult result)
    {
        var floor = 1e-12 * Math.Abs(result.Objective);
        var steps = result.History.Select(step => (step.Sweep, Gap: Math.Abs(step.Objective - result.Objective)))
            .Where(step => step.Gap > floor)
            .ToList();
        if (steps.Count < 2)
            return WithoutAxes(Figure.Panel("Convergence: too few sweeps to draw"));

        var plot = Figure.Panel("Convergence", "sweep", "distance from the final objective");
        plot.Line(
            "",
            Figure.Colour(0),
            steps.Select(step => Math.Log10(step.Gap)),
            steps.Select(step => (double)step.Sweep)).MarkerSize = steps.Count < 60 ? 6 : 0;
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
        plot.Axes.Left.TickGenerator =
            new NumericAutomatic { IntegerTicksOnly = true, LabelFormatter = power => $"1e{(int)power}" };
        return plot;
    }

    /// <summary>
    /// Each row as a small picture of this width, scaled to its own darkest pixel. Negative pixels are blue.
    /// </summary>
    public static Plot Tiles(string title, Matrix<double> rows, int width, int across)
    {
        var plot = Figure.Panel(title);
        var height = rows.ColumnCount / width;
        var isSigned = rows.Exists(value => value < 0);
        foreach (var (index, row) in rows.EnumerateRowsIndexed())
        {
            var left = index % across * (width + 1);
            var top = -(index / across) * (height + 1);
            var darkest = Math.Max(MaxAbs(row), double.Epsilon);
            var tile = plot.Add.Heatmap(Matrix<double>.Build.DenseOfRowMajor(height, width, row).ToArray());
            tile.Colormap = new ScottPlot.Colormaps.CustomInterpolated(
                isSigned ? [Colors.Navy, Colors.White, Colors.DarkRed] : [Colors.White, Colors.Black]);
            tile.ManualRange = new(isSigned ? -darkest : 0, darkest);
            tile.Rectangle = new CoordinateRect(left, left + width, top - height, top);
            var frame = plot.Add.Rectangle(left, left + width, top - height, top);
            frame.FillColor = Colors.Transparent;
            frame.LineColor = Colors.LightGray;
        }
        plot.Axes.SquareUnits();
        plot.Axes.Margins(0.02, 0.02);
        return WithoutAxes(plot);
    }

    /// <summary>A dozen pictures, each above its approximation.</summary>
    public static Plot Rebuilt(Matrix<double> pictures, Matrix<double> approximations, int width)
    {
        const int Across = 6;
        var rows = Enumerable.Range(0, 2 * Across)
            .Chunk(Across)
            .SelectMany(chunk => chunk.Select(pictures.Row).Concat(chunk.Select(approximations.Row)));
        return Tiles(
            "Originals, each above its rebuilt copy", Pos(Matrix<double>.Build.DenseOfRowVectors(rows)), width, Across);
    }

    /// <summary>A matrix as coloured cells, its first row at the top.</summary>
    public static Plot Cells(
        string title, Matrix<double> values, string across, string[]? columnNames, string down, string[]? rowNames)
    {
        var plot = Figure.Panel(title, across, down);
        var cells = plot.Add.Heatmap(values.ToArray());
        cells.Colormap = new ScottPlot.Colormaps.Viridis();
        plot.Add.ColorBar(cells);
        plot.Axes.SetLimits(-0.5, values.ColumnCount - 0.5, values.RowCount - 0.5, -0.5);
        Label(plot.Axes.Left, rowNames, values.RowCount);
        Label(plot.Axes.Bottom, columnNames, values.ColumnCount);
        if (columnNames is { Length: <= MostNames } && columnNames.Length * columnNames.Max(name => name.Length) > 60)
        {
            plot.Axes.Bottom.TickLabelStyle.Rotation = -90;
            plot.Axes.Bottom.TickLabelStyle.Alignment = Alignment.MiddleRight;
            plot.Axes.Bottom.MinimumSize = 140;
        }
        return plot;
    }

    public static Plot WithoutAxes(Plot plot)
    {
        plot.HideGrid();
        foreach (var axis in plot.Axes.GetAxes())
        {
            axis.FrameLineStyle.Width = 0;
            axis.TickGenerator = new EmptyTickGenerator();
        }
        return plot;
    }

    private static void Label(IAxis axis, string[]? names, int count)
    {
        if (count <= MostNames)
            axis.Name(names?.Select(Shorten) ?? Enumerable.Range(1, count).Select(number => $"{number}"));
        else
            axis.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
    }

    private static string Shorten(string name) =>
        string.Concat(name.ReplaceLineEndings(" ").EnumerateRunes().Take(16)) is var start && start.Length < name.Length
            ? $"{start}..."
            : start;
}
