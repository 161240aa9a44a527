using Biconvex.Dsl.Samples.Pictures;
using Biconvex.Dsl.Samples.Shell;
using MathNet.Numerics.Statistics;
using ScottPlot;

namespace Biconvex.Dsl.Samples.Ratings;

/// <summary>
/// A fitted model. It keeps no <see cref="SolveResult"/>, whose certificate holds a copy of the data.
/// </summary>
/// <param name="Ending">One word on how its solve ended.</param>
/// <param name="Summary">A few lines on that.</param>
internal sealed record Fit(
    Recommender Model, Scale Scale, double Ridge, string Ending, string Summary, Plot Convergence)
{
    public double Predict(Rating rating) => Scale.Score(Model.Predict(rating.User, rating.Item));
}

/// <summary>Fits a <see cref="Recommender"/> to ratings, and chooses its ridge.</summary>
internal sealed class Learner(Session session, int users, int items, Scale scale, int rank)
{
    private static readonly double[] Ridges = [30, 10, 3, 1, 0.3, 0.1];

    public static double Error(Rating[] ratings, Func<Rating, double> predict) =>
        ratings.Select(rating => predict(rating) - rating.Score).RootMeanSquare();

    /// <summary>Lowers the ridge for as long as that predicts the tuning rows better.</summary>
    public Fit ChooseRidge(ReadOnlySpan<Rating> training, Rating[] tuning)
    {
        var standard = Standard(training);
        var fits = new List<(Fit Fit, double Error)>();
        foreach (var ridge in Ridges)
        {
            var fit = Learn(standard, ridge, from: null);
            fits.Add((fit, Error(tuning, fit.Predict)));
            session.Output.WriteLine($"  ridge {ridge,-4} error {fits[^1].Error:G4}  {fit.Ending}");
            if (session.IsInterrupted || fits is [.., _, var before, var last] && last.Error > before.Error)
                break;
        }
        return fits.MinBy(fit => fit.Error).Fit;
    }

    /// <summary>Goes on from a fit with the rows that it has not seen, which may be all that a user has.</summary>
    public Recommender LearnFromAll(Rating[] ratings, Fit fit)
    {
        var final = Learn(Standard(ratings), fit.Ridge, fit.Model);
        session.Output.WriteLine($"Learned from all the ratings with ridge {fit.Ridge}: {final.Ending}");
        return final.Model;
    }

    private static Recommender Copy(Recommender from, Recommender to)
    {
        from.UserBias.CopyTo(to.UserBias, 0);
        from.ItemBias.CopyTo(to.ItemBias, 0);
        from.Tastes.CopyTo(to.Tastes);
        from.Traits.CopyTo(to.Traits);
        return to;
    }

    private Fit Learn(Rating[] seen, double ridge, Recommender? from)
    {
        // The reader and each earlier fit leave several times the data behind, which .NET is in no hurry to give back.
        if (Settling.MayApply(seen.Length))
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

        var model = new Recommender(seen, users, items, rank, ridge);
        var settling = new Settling(seen.Length);
        var result = session.SolveQuietly((from is null ? model : Copy(from, model)).Solve, isEnough: settling.Follow);
        var (ending, summary) = settling.HasSettled && !result.IsSolved
            ? ("Settled", Settling.Describe(result))
            : ($"{result.Status}", $"{result}");
        return new(
            Copy(model, new([], users, items, rank, ridge)), scale, ridge, ending, summary, Panels.Convergence(result));
    }

    private Rating[] Standard(ReadOnlySpan<Rating> ratings)
    {
        var standard = ratings.ToArray();
        foreach (ref var rating in standard.AsSpan())
            rating = rating with { Score = scale.Standard(rating.Score) };
        return standard;
    }
}
