namespace Biconvex.Dsl.Samples.Clustering;

/// <summary>
/// k-means. A point may split its membership, but the spread is linear in it, so the best split is all to the nearest
/// centre.
/// </summary>
[BiconvexModel]
internal sealed partial class KMeans(Matrix<double> points, int clusters)
{
    [Variable(Block = 1)]
    public Matrix<double> Centres { get; } = Matrix<double>.Build.Dense(clusters, points.ColumnCount);

    [Variable(Block = 2, Lower = 0)]
    public Matrix<double> Membership { get; } = Matrix<double>.Build.Dense(points.RowCount, clusters);

    [Minimize]
    public double Spread()
    {
        var spread = 0.0;
        for (var i = 0; i < points.RowCount; i++)
        {
            for (var k = 0; k < clusters; k++)
                spread += Membership[i, k] * SumSquares(points.Row(i) - Centres.Row(k));
        }
        return spread;
    }

    [Constraint]
    public bool EveryPointBelongs() => Equal(Membership.RowSums(), 1);
}
