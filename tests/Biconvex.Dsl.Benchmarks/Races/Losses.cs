using MathNet.Numerics.Distributions;

namespace Biconvex.Dsl.Benchmarks;

/// <summary>
/// Races under other losses and products than a matrix's squares, each against the usual method for it.
/// </summary>
internal static class Losses
{
    private const int Starts = 3, Rank = 10;

    public static void KullbackLeibler()
    {
        var digits = Datasets.Digits();
        Duel.Median("NMF of the digits under KL divergence, rank 16", Starts, random =>
        {
            var (w, h) = Learning.Start(digits, rank: 16, random);
            var peer = Processes.Python("kl_nmf", [0.03, 600], digits, w, h);
            return Duel.Race(
                peer, () => new Topics(digits, w, h), (model, options) => model.Solve(options), model => model.Loss());
        });
    }

    public static void Logistic() => Duel.Median("Logistic low rank, 2,000×500, rank 10", Starts, random =>
    {
        var ayes = Datasets.Map(Planted(random), score => random.NextDouble() * (1 + Math.Exp(-score)) < 1 ? 1 : 0);
        var u = 0.1 * Gauss(2000, Rank, random);
        var v = 0.1 * Gauss(Rank, 500, random);
        var peer = Processes.Python("logistic", [0.001, 150], ayes, u, v);
        return Duel.Race(
            peer, () => new Votes(ayes, u, v), (model, options) => model.Solve(options), model => model.Loss());
    });

    public static void Robust() => Duel.Median("Huber low rank, 2,000×500, rank 10", Starts, random =>
    {
        const double Delta = 0.2;
        var data = Datasets.Map(Planted(random), clean => Normal.Sample(random, clean, random.Next(20) == 0 ? 5 : 0.1));
        var u = 0.1 * Gauss(2000, Rank, random);
        var v = 0.1 * Gauss(Rank, 500, random);
        var peer = Processes.Python("huber", [0.001, 150, Delta], data, u, v);
        return Duel.Race(
            peer,
            () => new Outliers(data, u, v, Delta),
            (model, options) => model.Solve(options),
            model => model.Loss());
    });

    public static void Absolute()
    {
        var digits = Datasets.Digits().SubMatrix(0, 300, 0, 64);
        SolveResult result = null!;
        var seconds = Measure.Best(() => new AbsoluteFit(digits, rank: 4), model => result = model.Solve());
        Measure.Report("An ℓ₁ fit of 300 digits, rank 4, default options", seconds, result);
    }

    public static void Tensor() => Duel.Median("A 120×100×80 array by loops, rank 10", Starts, random =>
    {
        int[] sizes = [120, 100, 80];
        var truth = Array.ConvertAll(sizes, size => Gauss(size, Rank, random) + 0.8);
        var pairs = Matrix<double>.Build.Dense(100 * 80, Rank, (at, r) => truth[1][at / 80, r] * truth[2][at % 80, r]);
        var unfolded = truth[0].TransposeAndMultiply(pairs) + 1.6 * Gauss(120, 100 * 80, random);
        var cube = new double[120, 100, 80];
        Buffer.BlockCopy(unfolded.ToRowMajorArray(), 0, cube, 0, cube.Length * sizeof(double));
        var start = Array.ConvertAll(sizes, size => Gauss(size, Rank, random));
        var peer = Processes.Python("three_way", [0.01, 200], [unfolded, .. start]);
        return Duel.Race(
            peer,
            () => new ThreeWay(cube, start[0], start[1], start[2]),
            (model, options) => model.Solve(options),
            model => model.Loss());
    });

    public static void Deconvolve() => Duel.Median("Blind deconvolution, 20,000 samples and 200 taps", Starts, random =>
    {
        var spikes =
            Datasets.Map(Datasets.Uniform(20_000, 1, random), draw => draw < 0.005 ? 0.5 + 200 * draw : 0).Column(0);
        var ringing = Vector<double>.Build.Dense(200, t => Math.Exp(-t / 40.0) * (2 + Math.Cos(t / 5.0)) / 3);
        var heard = Convolve(spikes, ringing) + 0.05 * Gauss(20_199, 1, random).Column(0);
        var source = Vector<double>.Build.Dense(spikes.Count, 0.005);
        var echo = Vector<double>.Build.Dense(200, t => Math.Exp(-t / 25.0));
        var peer =
            Processes.Python("deconvolve", [0.01, 800], heard.ToRowMatrix(), source.ToRowMatrix(), echo.ToRowMatrix());
        return Duel.Race(
            peer,
            () => new Deconvolution(heard, source, echo),
            (model, options) => model.Solve(options),
            model => model.Loss());
    });

    private static Matrix<double> Gauss(int rows, int columns, Random random) =>
        Datasets.Map(Matrix<double>.Build.Dense(rows, columns), _ => Normal.Sample(random, 0, 1));

    /// <summary>A matrix of low rank whose components weaken one after another.</summary>
    private static Matrix<double> Planted(Random random) =>
        Gauss(2000, Rank, random)
        * Matrix<double>.Build.DenseDiagonal(Rank, Rank, k => 1.5 * Math.Pow(0.82, k))
        * Gauss(Rank, 500, random);
}
