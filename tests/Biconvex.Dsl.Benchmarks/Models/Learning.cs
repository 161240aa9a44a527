namespace Biconvex.Dsl.Benchmarks;

[BiconvexModel]
internal sealed partial class Nmf(Matrix<double> data, Matrix<double> w, Matrix<double> h)
{
    [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = w.Clone();
    [Variable(Block = 2, Lower = 0)] public Matrix<double> H { get; } = h.Clone();

    [Minimize] public double Error() => SumSquares(data - W * H);
}

[BiconvexModel]
internal sealed partial class SparseDictionary(Matrix<double> signals, Matrix<double> words, double sparsity)
{
    [Variable(Block = 1)]
    public Matrix<double> Codes { get; } = Matrix<double>.Build.Dense(signals.RowCount, words.RowCount);
    [Variable(Block = 2)] public Matrix<double> Words { get; } = words.Clone();

    [Minimize] public double Loss() => SumSquares(signals - Codes * Words) / 2 + sparsity * SumAbs(Codes);

    [Constraint]
    public IEnumerable<bool> Lengths()
    {
        for (var k = 0; k < Words.RowCount; k++)
            yield return Norm2(Words.Row(k)) <= 1;
    }
}

[BiconvexModel]
internal sealed partial class Clustering(Matrix<double> points, Matrix<double> centres)
{
    [Variable(Block = 1, Lower = 0)]
    public Matrix<double> Belongs { get; } =
        Matrix<double>.Build.Dense(points.RowCount, centres.RowCount, 1.0 / centres.RowCount);
    [Variable(Block = 2)] public Matrix<double> Centres { get; } = centres.Clone();

    [Minimize]
    public double Inertia() =>
        Enumerable.Range(0, points.RowCount)
            .Sum(i => Enumerable.Range(0, Centres.RowCount)
                .Sum(k => Belongs[i, k] * SumSquares(points.Row(i) - Centres.Row(k))));

    [Constraint] public bool OneCluster() => Equal(Belongs.RowSums(), 1);
}

internal readonly record struct Rating(int User, int Item, double Value);

[BiconvexModel]
internal sealed partial class Recommender(Rating[] ratings, int users, int items, int rank, double ridge)
{
    [Variable(Block = 1)] public double[,] Users { get; } = new double[users, rank];
    [Variable(Block = 2)] public double[,] Items { get; } = new double[items, rank];

    [Minimize]
    public double Loss()
    {
        var loss = 0.0;
        foreach (var (user, item, value) in ratings)
        {
            var predicted = 0.0;
            for (var k = 0; k < rank; k++)
                predicted += Users[user, k] * Items[item, k];
            loss += (predicted - value) * (predicted - value);
        }
        foreach (var x in Users)
            loss += ridge * x * x;
        foreach (var x in Items)
            loss += ridge * x * x;
        return loss;
    }
}
