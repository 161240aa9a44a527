using System.Globalization;

namespace Biconvex.Dsl.Samples.Cluster;

internal readonly record struct Rating(int User, int Item, double Stars);

/// <summary>Matrix completion. Nothing in it knows of a cluster.</summary>
[BiconvexModel]
internal sealed partial class Recommender(Rating[] seen, int users, int items, double tasteRidge, double traitRidge)
{
    public const int Rank = 4;

    [Variable(Block = 1)] public Matrix<double> Taste { get; } = Matrix<double>.Build.Dense(users, Rank);
    [Variable(Block = 2)] public Matrix<double> Trait { get; } = Matrix<double>.Build.Dense(items, Rank);

    [Minimize]
    public double Loss() =>
        seen.Sum(rating => Square(Taste.Row(rating.User) * Trait.Row(rating.Item) - rating.Stars))
        + tasteRidge * SumSquares(Taste)
        + traitRidge * SumSquares(Trait);
}

/// <summary>Makes up the ratings of a range of users. The argument is the number of all users.</summary>
internal sealed class RatingShards : IShardSource<Recommender>
{
    private const int Items = 500, RatingsOfEach = 40;
    private const double Ridge = 1, Noise = 0.1;

    public Recommender Create(Shard shard)
    {
        var users = long.Parse(shard.Argument, CultureInfo.InvariantCulture);
        var first = (int)(users * shard.Index / shard.Count);
        var end = (int)(users * (shard.Index + 1) / shard.Count);
        var market = new Random(0);
        var traits = Matrix<double>.Build.Dense(Items, Recommender.Rank, (_, _) => Signed(market));
        var seen = Enumerable.Range(first, end - first).SelectMany(user =>
        {
            var random = new Random(1 + user);
            var stars = traits * Vector<double>.Build.Dense(Recommender.Rank, _ => Signed(random));
            return Enumerable.Range(0, RatingsOfEach).Select(_ => random.Next(Items))
                .Select(item => new Rating(user - first, item, stars[item] + Noise * Signed(random)));
        });

        // Every shard holds all the traits, so each pays its share of their ridge.
        return new([.. seen], end - first, Items, Ridge, Ridge / shard.Count);
    }

    private static double Signed(Random random) => 2 * random.NextDouble() - 1;
}
