using MathNet.Numerics.Statistics;

namespace Biconvex.Dsl.Samples.Ratings;

/// <summary>In standard scores, the same ridges suit five stars and a hundred points.</summary>
internal sealed record Scale(double Mean, double Spread, double Least, double Most)
{
    public static Scale Of(IEnumerable<Rating> ratings)
    {
        var scores = ratings.Select(rating => rating.Score);
        var least = scores.Min();
        var most = scores.Max();
        return new(scores.Mean(), least < most ? scores.PopulationStandardDeviation() : 1, least, most);
    }

    public double Standard(double score) => (score - Mean) / Spread;

    public double Score(double standard) => Math.Clamp(Mean + Spread * standard, Least, Most);
}

/// <summary>What is saved beside a <see cref="Recommender"/>'s variables.</summary>
/// <param name="Rated">For each user, the numbers of the items that they have rated.</param>
internal sealed record SavedRatings(int Rank, Scale Scale, string[] Users, string[] Items, int[][] Rated);
