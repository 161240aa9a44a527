using System.CommandLine;
using Biconvex.Dsl.Samples.Pictures;
using Biconvex.Dsl.Samples.Shell;
using MathNet.Numerics.Distributions;
using ScottPlot;

namespace Biconvex.Dsl.Samples.Clustering;

internal sealed class ClusteringSample : Sample
{
    private static readonly double[][] Sources = [[0, 0], [4, 1], [1, 5], [6, 5], [9, 1]];

    private readonly Option<int> clusters =
        Between("--clusters", "The number of clusters to find.", Sources.Length, 1, 50);
    private readonly Option<int> starts = Starts(8);

    public ClusteringSample() : base("cluster", "Group points in the plane around centres (k-means).") =>
        Accept(clusters, starts);

    public override void Run(ParseResult parsed, Session session)
    {
        var random = new Random(1);
        var points = Matrix<double>.Build.Dense(
            600, 2, (point, axis) => Normal.Sample(random, Sources[point % Sources.Length][axis], 0.8));
        session.Output.WriteLine($"Clustering {points.RowCount} points, scattered around {Sources.Length} sources");

        var model = new KMeans(points, parsed.GetValue(clusters));
        var result = session.Solve(model.Solve, parsed.GetValue(starts));

        var sizes = model.Membership.ColumnSums();
        foreach (var (cluster, centre) in model.Centres.EnumerateRowsIndexed())
            session.Output.WriteLine($"  centre ({centre[0],5:F2}, {centre[1],5:F2})  {sizes[cluster],3:F0} points");
        session.Save(
            "cluster.png", path => Figure.Save(path, columns: 2, Draw(points, model), Panels.Convergence(result)));
    }

    private static Plot Draw(Matrix<double> points, KMeans model)
    {
        var plot = Figure.Panel("Clusters and their centres");
        foreach (var cluster in Enumerable.Range(0, points.RowCount)
            .GroupBy(point => model.Membership.Row(point).MaximumIndex()))
            plot.Add.ScatterPoints(
                cluster.Select(point => new Coordinates(points[point, 0], points[point, 1])).ToArray(),
                Figure.Colour(cluster.Key));
        plot.Add.Markers(
            model.Centres.Column(0).ToArray(),
            model.Centres.Column(1).ToArray(),
            MarkerShape.FilledDiamond,
            size: 14,
            Colors.Black);
        plot.Axes.SquareUnits();
        return plot;
    }
}
