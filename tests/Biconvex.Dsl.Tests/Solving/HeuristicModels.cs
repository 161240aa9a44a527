namespace Biconvex.Dsl.Tests.Solving;

/// <summary>
/// A seeded pooling network: feeds are mixed in pools, and pools into products with limits on two qualities.
/// </summary>
[BiconvexModel]
internal sealed partial class RandomPooling(int seed, int feeds = 8, int pools = 3, int products = 5)
{
    private readonly Vector<double> _costs = Draw.Vector(feeds, seed, 3, 15);
    private readonly Vector<double> _prices = Draw.Vector(products, seed + 1, 8, 25);
    private readonly Vector<double> _demands = Draw.Vector(products, seed + 2, 10, 200);
    private readonly Matrix<double> _qualities = Draw.Matrix(2, feeds, seed + 3, 1, 6);
    private readonly Matrix<double> _limits = Draw.Matrix(2, products, seed + 4, 2.5, 4);

    [Variable(Block = 1, Lower = 0)] public Matrix<double> Share { get; } = Draw.Zeros(feeds, pools);
    [Variable(Block = 2, Lower = 0)] public Matrix<double> Flow { get; } = Draw.Zeros(pools, products);

    [Maximize] public double Profit() => _prices * Flow.ColumnSums() - _costs * (Share * Flow).RowSums();

    [Constraint] public bool Whole() => Equal(Share.ColumnSums(), 1);

    [Constraint] public bool Demand() => Flow.ColumnSums() <= _demands;

    [Constraint]
    public IEnumerable<bool> Quality()
    {
        var content = _qualities * Share * Flow;
        for (var j = 0; j < products; j++)
            yield return content.Column(j) <= _limits.Column(j) * Flow.Column(j).Sum();
    }
}

/// <summary>The sparsest state feedback that makes a seeded plant decay: a bilinear matrix inequality.</summary>
[BiconvexModel]
internal sealed partial class RandomFeedback(int seed)
{
    private readonly Matrix<double> _plant = Draw.Matrix(3, 3, seed, -1, 1);
    private readonly Matrix<double> _inputs = Draw.Matrix(3, 2, seed + 1, -1, 1);
    private readonly Matrix<double> _identity = Matrix<double>.Build.DenseIdentity(3);

    [Variable(Block = 1)] public Matrix<double> K { get; } = Draw.Zeros(2, 3);
    [Variable(Block = 2)] public Matrix<double> P { get; } = Matrix<double>.Build.DenseIdentity(3);

    [Minimize] public double Effort() => SumAbs(K);

    [Constraint] public bool Energy() => Equal(P, P.Transpose()) && IsPsd(P - _identity);

    [Constraint]
    public bool Decay() => IsPsd(-((_plant + _inputs * K).Transpose() * P + P * (_plant + _inputs * K)) - P);
}

[BiconvexModel]
internal sealed partial class RandomFactors(Matrix<double> data, int rank, double floor)
{
    [Variable(Block = 1)] public Matrix<double> U { get; } = Draw.Zeros(data.RowCount, rank);
    [Variable(Block = 2)] public Matrix<double> V { get; } = Draw.Zeros(rank, data.ColumnCount);

    [Minimize] public double Error() => SumSquares(data - U * V);

    [Constraint] public bool Floor() => U >= floor && V >= floor;
}

/// <summary>The optimum lies many orders of magnitude from a start at 1.</summary>
[BiconvexModel]
internal sealed partial class FarProduct(double area)
{
    [Variable(Block = 1, Lower = 0)] public double X = 1;
    [Variable(Block = 2, Lower = 0)] public double Y = 1;

    [Maximize] public double Gain() => Math.Sqrt(X) + Math.Sqrt(Y);

    [Constraint] public bool Room() => X * Y + area * (X + Y) <= 3 * area * area;
}
