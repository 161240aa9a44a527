namespace Biconvex.Dsl.Benchmarks;

/// <summary>
/// Races against scikit-learn: from the same start, to within a slack of the best objective of its long run.
/// </summary>
internal static class Learning
{
    public static void Digits()
    {
        var data = Datasets.Digits();
        Factorise("NMF of the digits, rank 16", data, rank: 16, starts: 5, slack: 0.02, longRun: 1000);

        SolveResult result = null!;
        var seconds = Measure.Best(
            () =>
                new Nmf(
                    data,
                    Matrix<double>.Build.Dense(data.RowCount, 16),
                    Matrix<double>.Build.Dense(16, data.ColumnCount)),
            model => result = model.Solve());
        Measure.Report("NMF of the digits, default options", seconds, result);
    }

    public static void Fashion() => Factorise(
        "NMF of Fashion-MNIST, 10,000×784, rank 32",
        Datasets.Fashion(),
        rank: 32,
        starts: 3,
        slack: 0.01,
        longRun: 200);

    public static void Dictionary()
    {
        const double Sparsity = 0.1;
        var signals = Datasets.Digits() / 16;
        Duel.Median("Dictionary learning on the digits, 32 words", starts: 3, random =>
        {
            var words = Datasets.Uniform(32, signals.ColumnCount, random).NormalizeRows(2);
            var peer = Processes.Python("dictionary", [0.01, 60, Sparsity], signals, words);
            return Duel.Race(
                peer,
                () => new SparseDictionary(signals, words, Sparsity),
                (model, options) => model.Solve(options),
                model => model.Loss());
        });
    }

    public static void KMeans()
    {
        Cluster("k-means on the digits, 10 clusters", Datasets.Digits(), starts: 5);
        Cluster("k-means on Fashion-MNIST, 10 clusters", Datasets.Fashion(), starts: 3);
    }

    private static void Cluster(string work, Matrix<double> points, int starts)
    {
        Duel.Median(work, starts, random =>
        {
            var centres = Matrix<double>.Build.DenseOfRowVectors(
                Enumerable.Range(0, 10).Select(_ => points.Row(random.Next(points.RowCount))));
            var peer = Processes.Python("kmeans", [0.001, 40], points, centres);
            return Duel.Race(
                peer,
                () => new Clustering(points, centres),
                (model, options) => model.Solve(options),
                model => model.Inertia());
        });
    }

    /// <summary>Random factors whose product has the data's mean.</summary>
    public static (Matrix<double> W, Matrix<double> H) Start(Matrix<double> data, int rank, Random random)
    {
        var high = 2 * Math.Sqrt(data.RowSums().Sum() / data.RowCount / data.ColumnCount / rank);
        return (
            Datasets.Uniform(data.RowCount, rank, random, 0, high),
            Datasets.Uniform(rank, data.ColumnCount, random, 0, high));
    }

    private static void Factorise(string work, Matrix<double> data, int rank, int starts, double slack, int longRun) =>
        Duel.Median(work, starts, random =>
        {
            var (w, h) = Start(data, rank, random);
            return Duel.Race(
                Processes.Python("nmf", [slack, longRun], data, w, h),
                () => new Nmf(data, w, h),
                (model, options) => model.Solve(options),
                model => model.Error());
        });
}
