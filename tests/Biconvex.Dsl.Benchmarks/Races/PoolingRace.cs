namespace Biconvex.Dsl.Benchmarks;

/// <summary>
/// Seconds for each start that ends at the best plan known, with both solvers given the same starts and one thread.
/// </summary>
internal static class PoolingRace
{
    private const int Starts = 20;

    private static readonly MatrixBuilder<double> Matrices = Matrix<double>.Build;
    private static readonly VectorBuilder<double> Vectors = Vector<double>.Build;

    public static void Run()
    {
        Network[] networks =
        [
            Haverly("Haverly 1", cost: 16, demand: 100),
            Haverly("Haverly 2", cost: 16, demand: 600),
            Haverly("Haverly 3", cost: 13, demand: 100),
            Generate(5, 2, 4, qualities: 1),
            Generate(5, 2, 4, qualities: 4),
            Generate(8, 3, 4, qualities: 4),
            Generate(8, 3, 5, qualities: 2),
            Generate(10, 5, 8, qualities: 2), Generate(12, 6, 12, qualities: 1),
        ];
        var results = Array.ConvertAll(networks, Race);
        Measure.Report(
            $"Pooling, geometric mean of {networks.Length}",
            Math.Exp(results.Average(result => Math.Log(result.Ours))),
            "Ipopt",
            Math.Exp(results.Average(result => Math.Log(result.Theirs))));
    }

    private static (double Ours, double Theirs) Race(Network network)
    {
        var program = new BilinearProgram(network);
        using var ipopt = new Ipopt(program);
        Blending[] Draw() => [.. Enumerable.Range(0, Starts).Select(seed => Start(network, new(seed)))];
        var models = Array.Empty<Blending>();
        var points = Array.Empty<double[]>();
        var ours = Measure.Best(
            () => models = Draw(), all => Array.ForEach(all, model => model.Solve(new() { MaxThreads = 1 })));
        var theirs = Measure.Best(
            () => points = Array.ConvertAll(Draw(), program.PointOf), all => Array.ForEach(all, ipopt.Solve));

        double[] ourEnds = [.. models.Select(program.PointOf).Select(program.Judge)];
        double[] theirEnds = Array.ConvertAll(points, program.Judge);
        var best = Math.Min(ourEnds.Min(), theirEnds.Min());
        int Hits(double[] ends) => ends.Count(end => end <= best + 1e-4 * Math.Abs(best));

        // A solver that never gets there is charged as if half a start had.
        ours = ours / Math.Max(0.5, Hits(ourEnds));
        theirs = theirs / Math.Max(0.5, Hits(theirEnds));
        Measure.Report(
            $"Pooling, {network.Name}",
            ours,
            "Ipopt",
            theirs,
            $"{Hits(ourEnds)} and {Hits(theirEnds)} of {Starts} starts reach {best:F1}");
        return (ours, theirs);
    }

    private static Blending Start(Network network, Random random)
    {
        var model = new Blending(network);
        foreach (var (capacities, variable) in new[]
        {
            (network.ToPool, model.Shares),
            (network.FromPool, model.FromPool),
            (network.Bypass, model.Bypass),
        })
            capacities.PointwiseMultiply(
                Datasets.Uniform(capacities.RowCount, capacities.ColumnCount, random), variable);
        return model;
    }

    /// <summary>Haverly's problems of 1978, whose optima are −400, −600 and −750.</summary>
    private static Network Haverly(string name, double cost, double demand) => new(
        name,
        Vectors.Dense([6, cost, 10]),
        Matrices.DenseOfColumnArrays([3, 1, 2]),
        Vectors.Dense([9, 15]),
        Vectors.Dense([demand, 200]),
        Matrices.DenseOfColumnArrays([2.5, 1.5]),
        Matrices.DenseOfColumnArrays([1, 1, 0]),
        Matrices.DenseOfRowArrays([demand, 200]),
        Matrices.DenseOfRowArrays([0, 0], [0, 0], [demand, 200]));

    /// <summary>
    /// Purer inputs cost more, and purer products sell for more. The first input also bypasses the pools.
    /// </summary>
    private static Network Generate(int inputs, int pools, int products, int qualities)
    {
        var random = new Random(inputs + 100 * qualities);
        var contents = Datasets.Uniform(inputs, qualities, random, 0.5, 4);
        var limits = Datasets.Uniform(products, qualities, random, 1.8, 3);
        var demands = Datasets.Uniform(products, 1, random, 10, 40).Column(0);
        return new(
            $"{inputs} inputs, {pools} pools, {products} products, {qualities} qualities",
            20 - 4 * contents.RowSums() / qualities, contents, 28 - 6 * limits.RowSums() / qualities, demands, limits,
            Matrices.Dense(inputs, pools, (input, pool) => input % pools == pool || random.Next(2) == 0 ? 1 : 0),
            Matrices.Dense(pools, products, (_, product) => demands[product]),
            Matrices.Dense(inputs, products, (input, product) => input == 0 ? demands[product] : 0));
    }
}
