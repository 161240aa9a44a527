using System.CommandLine;
using Biconvex.Dsl.Samples.Pictures;
using Biconvex.Dsl.Samples.Shell;
using Biconvex.Dsl.Samples.Tables;
using MathNet.Numerics.Distributions;
using ScottPlot;

namespace Biconvex.Dsl.Samples.Ratings;

internal sealed class RatingsSample : Sample
{
    private const string Predictions = "predictions.csv", Picture = "ratings.png", Model = "ratings.npz";

    private readonly Argument<FileInfo?> file = new("FILE")
    {
        Description = "Ratings as text, MatrixMarket or .npy; - for standard input. Without one, made-up ratings.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<int> rank = Between("--rank", "The number of tastes.", 4, 1, 200);
    private readonly TableOptions tableOptions = new("user,item,rating", allowsGaps: true);

    public RatingsSample()
        : base("ratings", "Learn from ratings, report the error on some held out, and save the model.")
    {
        Command.Add(file);
        Accept([rank, .. tableOptions.All]);
    }

    public override void Run(ParseResult parsed, Session session)
    {
        var format = tableOptions.Read(parsed);
        var data = parsed.GetValue(file) is { } input
            ? session.Read(input, format, contents => RatingsFile.From(contents, format), Predictions, Picture, Model)
            : MakeUp();
        foreach (var note in data.Notes)
            session.Output.WriteLine(note);
        var ratings = data.Ratings;
        if (ratings.Length < 3)
            throw new InputException(
                $"it takes at least 3 ratings to learn from some and hold out others, "
                + $"and the file has {ratings.Length}.");

        // A tenth chooses the ridge, and another tenth, which nothing else sees, measures the error.
        new Random(1).Shuffle(ratings);
        var tenth = Math.Max(1, ratings.Length / 10);
        var heldOut = ratings[..tenth];
        var tuning = ratings[tenth..(2 * tenth)];
        var training = new ArraySegment<Rating>(ratings)[(2 * tenth)..];
        session.Output.WriteLine(
            $"{ratings.Length} ratings by {data.Users.Length} users of {data.Items.Length} items: "
            + $"{training.Count} to learn from, {tenth} to choose the ridge, {tenth} held out");

        var learner =
            new Learner(session, data.Users.Length, data.Items.Length, Scale.Of(training), parsed.GetValue(rank));
        var fit = learner.ChooseRidge(training, tuning);
        session.Output.WriteLine(fit.Summary);
        session.Output.WriteLine(
            $"Root mean square error on the held-out rows: {Learner.Error(heldOut, fit.Predict):G4}. "
            + $"Always guessing the mean gives {Learner.Error(heldOut, _ => fit.Scale.Mean):G4}.");
        session.Save(Predictions, path => CsvOutput.Write(path, ["user", "item", "rating", "predicted"],
            heldOut.Select(rating =>
                (
                    new[] { data.Users[rating.User], data.Items[rating.Item] },
                    new[] { rating.Score, fit.Predict(rating) }))));

        var final = session.IsInterrupted ? fit.Model : learner.LearnFromAll(ratings, fit);
        var rated = Array.ConvertAll(
            RatingsFile.ByUser(ratings, data.Users.Length), places => Array.ConvertAll(places, at => ratings[at].Item));
        var saved = new SavedRatings(parsed.GetValue(rank), fit.Scale, data.Users, data.Items, rated);
        session.Save(Model, path => ModelFile.Save(path, final, saved));
        session.Save(Picture, path => Figure.Save(path, columns: 2, Draw(heldOut, fit.Predict), fit.Convergence));
    }

    private static RatingsFile MakeUp()
    {
        const int Users = 400, Items = 150;
        var random = new Random(1);
        var liking = Matrix<double>.Build.Random(Users, 3, new Normal(0, 0.7, random))
            * Matrix<double>.Build.Random(3, Items, new Normal(0, 0.7, random));
        var ratings = liking.EnumerateIndexed()
            .Where(_ => random.NextDouble() < 0.25)
            .Select(cell =>
                new Rating(cell.Item1, cell.Item2, Math.Clamp(3 + cell.Item3 + Normal.Sample(random, 0, 0.3), 1, 5)));
        static string[] Names(string kind, int count) =>
            [.. Enumerable.Range(1, count).Select(number => $"{kind} {number}")];
        return new(
            [.. ratings],
            Names("user", Users),
            Names("item", Items),
            ["The ratings are made up from 3 tastes, with noise of 0.3 that no model can predict."]);
    }

    private static Plot Draw(Rating[] heldOut, Func<Rating, double> predict)
    {
        var shown = heldOut.Take(3000).ToArray();
        double[] given = [.. shown.Select(rating => rating.Score)];

        // Whole stars would pile up in a few solid lines, so each is spread sideways by a part of the gap between them.
        double[] levels = [.. given.Distinct().Order()];
        var sway = levels.Length is > 1 and <= 20 && shown.Length > 100 ? Diff(levels).Min() / 2 : 0;
        var random = new Random(1);
        var plot = Figure.Panel("Held-out ratings", sway > 0 ? "given, spread sideways" : "given", "predicted");
        double[] across = [.. given.Select(score => score + sway * (random.NextDouble() - 0.5))];
        plot.Add.ScatterPoints(
            across, [.. shown.Select(predict)], Figure.Colour(0).WithAlpha(shown.Length > 100 ? 0.3 : 1));
        plot.Line("a perfect prediction", Colors.Gray, [given.Min(), given.Max()], [given.Min(), given.Max()])
            .LinePattern = LinePattern.Dashed;
        plot.ShowLegend(Alignment.UpperLeft);
        return plot;
    }
}
