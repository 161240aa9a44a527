namespace Biconvex.Dsl.Benchmarks;

/// <summary>A pooling problem. The three capacities are upper bounds, of 0 where there is no pipe.</summary>
/// <param name="Name">For the table.</param>
/// <param name="Costs">Of each input.</param>
/// <param name="Qualities">By input and quality.</param>
/// <param name="Prices">Of each product.</param>
/// <param name="Demands">The most of each product.</param>
/// <param name="Limits">The most of each quality, by product and quality.</param>
/// <param name="ToPool">The largest share, by input and pool.</param>
/// <param name="FromPool">By pool and product.</param>
/// <param name="Bypass">By input and product.</param>
internal sealed record Network(
    string Name,
    Vector<double> Costs,
    Matrix<double> Qualities,
    Vector<double> Prices,
    Vector<double> Demands,
    Matrix<double> Limits,
    Matrix<double> ToPool, Matrix<double> FromPool, Matrix<double> Bypass);

[BiconvexModel]
internal sealed partial class Blending(Network network)
{
    [Variable(Block = 1, Lower = 0)] public Matrix<double> Shares { get; } = 0 * network.ToPool;
    [Variable(Block = 2, Lower = 0)] public Matrix<double> FromPool { get; } = 0 * network.FromPool;
    [Variable(Block = 2, Lower = 0)] public Matrix<double> Bypass { get; } = 0 * network.Bypass;

    private Matrix<double> Used => Shares * FromPool + Bypass;

    private Vector<double> Sold => FromPool.ColumnSums() + Bypass.ColumnSums();

    [Minimize] public double Cost() => Dot(network.Costs, Used.RowSums()) - Dot(network.Prices, Sold);

    [Constraint]
    public bool Capacity() => Shares <= network.ToPool && FromPool <= network.FromPool && Bypass <= network.Bypass;
    [Constraint] public bool Whole() => Equal(Shares.ColumnSums(), 1);
    [Constraint] public bool Demand() => Sold <= network.Demands;

    [Constraint]
    public IEnumerable<bool> Quality()
    {
        var sold = Sold;
        var contents = Used.Transpose() * network.Qualities;
        for (var k = 0; k < network.Limits.ColumnCount; k++)
            yield return contents.Column(k) <= network.Limits.Column(k).PointwiseMultiply(sold);
    }
}
