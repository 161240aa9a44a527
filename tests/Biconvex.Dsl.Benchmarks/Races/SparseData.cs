using MathNet.Numerics.Distributions;

namespace Biconvex.Dsl.Benchmarks;

/// <summary>Races on lists of entries and on sparse matrices. Each side's time includes sorting the entries.</summary>
internal static class SparseData
{
    private const int Starts = 3, Users = 10_000, Items = 4000, Groups = 40;
    private const double Ridge = 10;

    public static void Explicit()
    {
        var random = new Random(1);
        var tastes = Gauss(Users, 20, random).ToRowArrays();
        var traits = (Gauss(Items, 20, random) * Matrix<double>.Build.DenseDiagonal(20, 20, k => 4 * Math.Pow(0.9, k)))
            .ToRowArrays();
        var ratings = Array.ConvertAll(Pairs(1_000_000, random), pair => pair with
        {
            Value = Normal.Sample(random, 10 * Dot(tastes[pair.User], traits[pair.Item]), 0.6),
        });
        Duel.Median($"{ratings.Length:N0} ratings, rank 16", Starts, start =>
        {
            var u = Gauss(Users, 16, start);
            var v = Gauss(Items, 16, start);
            var peer = Processes.Python("als", [0.002, 40, Ridge, 0], Table(ratings), u, v);
            return Duel.Race(
                peer,
                () => new RatedFilms(ratings, u, v, Ridge),
                (model, options) => model.Solve(options),
                model => model.Loss());
        });
    }

    public static void Implicit()
    {
        var random = new Random(1);
        var views =
            Array.ConvertAll(Pairs(500_000, random), pair => pair with { Value = 5 + 15 * random.NextDouble() });
        var watched =
            Matrix<double>.Build.SparseOfIndexed(Users, Items, views.Select(view => (view.User, view.Item, 1.0)));
        Duel.Median($"Implicit feedback, {views.Length:N0} entries, rank 32", Starts, start =>
        {
            var u = Gauss(Users, 32, start);
            var v = Gauss(Items, 32, start);
            var peer = Processes.Python("als", [0.005, 40, Ridge, 1], Table(views), u, v);
            return Duel.Race(
                peer,
                () => new WatchedFilms(watched, views, u, v, Ridge),
                (model, options) => model.Solve(options),
                model => model.Loss());
        });
    }

    public static void Topics()
    {
        var random = new Random(1);
        var counts = Array.ConvertAll(Pairs(400_000, random), pair => pair with { Value = 1 + random.Next(3) });
        var data = Matrix<double>.Build.SparseOfIndexed(
            Users, Items, counts.Select(count => (count.User, count.Item, count.Value)));
        Duel.Median($"NMF of a sparse matrix, {counts.Length:N0} entries, rank 20", Starts, start =>
        {
            var (w, h) = Learning.Start(data, rank: 20, start);
            var peer = Processes.Python("sparse_nmf", [0.001, 100], Table(counts), w, h);
            return Duel.Race(
                peer, () => new Nmf(data, w, h), (model, options) => model.Solve(options), model => model.Error());
        });
    }

    /// <summary>
    /// The distinct pairs among so many draws. Users and items are the busier the lower their number, and two in three
    /// pairs are within one of the groups, which differ in size.
    /// </summary>
    private static Rating[] Pairs(int draws, Random random)
    {
        int Skewed(int count) => (int)(count * Math.Pow(random.NextDouble(), 1.5));
        var groups = Array.ConvertAll(new int[Users], _ => Skewed(Groups));
        var pairs = new HashSet<Rating>();
        for (var draw = 0; draw < draws; draw++)
        {
            var user = Skewed(Users);
            var item = random.Next(3) == 0 ? Skewed(Items) : Skewed(Items / Groups) * Groups + groups[user];
            pairs.Add(new(user, item, 0));
        }
        return [.. pairs];
    }

    private static Matrix<double> Table(Rating[] entries) =>
        Matrix<double>.Build.DenseOfRowArrays(entries.Select(entry => new[] { entry.User, entry.Item, entry.Value }));

    private static Matrix<double> Gauss(int rows, int columns, Random random) =>
        Datasets.Map(Matrix<double>.Build.Dense(rows, columns), _ => Normal.Sample(random, 0, 0.1));
}
