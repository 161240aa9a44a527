namespace Biconvex.Dsl.Benchmarks;

/// <summary>How the cost grows with the data, and what a gradient and a second solve cost.</summary>
internal static class Scale
{
    private const double Ridge = 0.1;

    public static void Gradient()
    {
        const int Users = 6000, Items = 4000, Rank = 16;
        var ratings = Datasets.Ratings(Users, Items, Rank, 1_000_000);
        var random = new Random(2);
        var users = Datasets.Uniform(Users * Rank, 1, random).AsColumnMajorArray();
        var items = Datasets.Uniform(Items * Rank, 1, random).AsColumnMajorArray();
        var model = new Recommender(ratings, Users, Items, Rank, Ridge);
        Buffer.BlockCopy(users, 0, model.Users, 0, Buffer.ByteLength(users));
        Buffer.BlockCopy(items, 0, model.Items, 0, Buffer.ByteLength(items));

        var generated = model.Gradient();
        var byHand = new double[users.Length];
        var theirs = Measure.Best(() => GradientByHand(ratings, users, items, Rank, byHand), runs: 10);
        var ours = Measure.Best(() => model.Gradient(1, generated), runs: 10);
        Measure.Require(
            byHand.Zip(generated.Users.Cast<double>()).All(pair => Math.Abs(pair.First - pair.Second) < 1e-8),
            "the same gradient");

        var before = GC.GetAllocatedBytesForCurrentThread();
        model.Gradient(1, generated);
        var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        Measure.Report(
            "A block gradient over a million ratings", ours, "a C# loop", theirs, $"{allocated} bytes allocated");
    }

    public static void Ratings()
    {
        static double Seconds(int scale)
        {
            var users = 10_000 * scale;
            var items = 2000 * scale;
            var ratings = Datasets.Ratings(users, items, rank: 8, 500_000 * scale);
            var unfitted = ratings.Sum(rating => Square(rating.Value));
            return Measure.Best(
                () => new Recommender(ratings, users, items, rank: 8, Ridge),
                model => Measure.Require(
                    model.Solve(new() { MaxSweeps = 15 }).Objective < unfitted / 10, "a fit of the ratings"));
        }
        var small = Seconds(1);
        var large = Seconds(10);
        Measure.Report(
            "15 sweeps over 500,000 ratings",
            small,
            "ten times the ratings",
            large,
            $"peak {Measure.PeakMegabytes} MB");
    }

    public static void Sparse()
    {
        const int Rows = 100_000, Columns = 20_000, Rank = 16;
        var entries = Datasets.Ratings(Rows, Columns, rank: 2, 2_000_000)
            .DistinctBy(entry => (long)entry.User * Columns + entry.Item);
        var data = Matrix<double>.Build.SparseOfIndexed(
            Rows, Columns, entries.Select(entry => (entry.User, entry.Item, Math.Abs(entry.Value))));
        var (w, h) = Learning.Start(data, Rank, new(1));

        // The peak is to be that of one solve, and not of what earlier ones have left uncollected.
        Nmf Fresh()
        {
            GC.Collect();
            return new(data, w, h);
        }
        var seconds = Measure.Best(Fresh, model => model.Solve(new() { MaxSweeps = 20 }), runs: 2);
        Console.WriteLine(
            $"| 20 sweeps of NMF, 100,000×20,000 with 2 million entries, "
            + $"rank {Rank} | {Measure.Time(seconds)} | | | | peak {Measure.PeakMegabytes} MB |");
    }

    public static void Horizon()
    {
        var small = Measure.Best(() => new Tank(1000), Solve);
        var large = Measure.Best(() => new Tank(10_000), Solve);
        Measure.Report("Control over 1,000 steps", small, "ten times the horizon", large);
    }

    public static void SolvingAgain()
    {
        var model = new Tank(1000);
        var cold = Measure.Best(() => model = new(1000), Solve, runs: 10);
        var warm = Measure.Best(() => model.Strength += 0.05, _ => Solve(model), runs: 10);
        Measure.Report("Control again, after a small change", warm, "a first solve", cold);
    }

    private static void Solve(Tank model) => Measure.Require(model.Solve().IsSolved, "a solved control problem");

    private static void GradientByHand(Rating[] ratings, double[] users, double[] items, int rank, double[] gradient)
    {
        for (var i = 0; i < users.Length; i++)
            gradient[i] = 2 * Ridge * users[i];
        foreach (var rating in ratings)
        {
            Span<double> user = users.AsSpan(rating.User * rank, rank);
            Span<double> item = items.AsSpan(rating.Item * rank, rank);
            Span<double> slopes = gradient.AsSpan(rating.User * rank, rank);
            var error = -rating.Value;
            for (var k = 0; k < user.Length; k++)
                error += user[k] * item[k];
            for (var k = 0; k < slopes.Length; k++)
                slopes[k] += 2 * error * item[k];
        }
    }
}
