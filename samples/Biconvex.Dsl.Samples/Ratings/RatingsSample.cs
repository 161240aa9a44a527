using System.CommandLine;
using Biconvex.Dsl.Samples.Pictures;
using Biconvex.Dsl.Samples.Shell;
using Biconvex.Dsl.Samples.Tables;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using ScottPlot;

namespace Biconvex.Dsl.Samples.Ratings;

internal sealed class RatingsSample : Sample
{
    private const string Predictions = "predictions.csv", Picture = "ratings.png";

    private static readonly double[] Ridges = [30, 10, 3, 1, 0.3, 0.1];

    private readonly Argument<FileInfo?> file = new("FILE")
    {
        Description = "A CSV file with a user, an item and a rating in each row. Without one, made-up ratings.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<int> rank = Between("--rank", "The number of tastes.", 4, 1, 200);
    private readonly Option<string> columns = new("--columns")
    {
        Description = "The three columns, by name or number. Detected if left out.",
        HelpName = "user,item,rating",
    };
    private readonly TableOptions tableOptions = new();

    public RatingsSample() : base("ratings", "Predict ratings, and report the error on rows that were held out.")
    {
        Command.Add(file);
        Accept([rank, columns, .. tableOptions.All]);
    }

    public override void Run(ParseResult parsed, Session session)
    {
        var data = parsed.GetValue(file) is { } input ? Read(input, parsed, session) : MakeUp();
        foreach (var note in data.Notes)
            session.Output.WriteLine(note);
        if (data.Ratings.Length < 3)
            throw new InputException(
                $"it takes at least 3 ratings to learn from some and hold out others, "
                + $"and the file has {data.Ratings.Length}.");

        // A tenth chooses the ridge, and another tenth, which nothing else sees, measures the error.
        Rating[] shuffled = [.. data.Ratings];
        new Random(1).Shuffle(shuffled);
        var tenth = Math.Max(1, shuffled.Length / 10);
        var heldOut = shuffled[..tenth];
        var tuning = shuffled[tenth..(2 * tenth)];
        var training = shuffled[(2 * tenth)..];
        session.Output.WriteLine(
            $"{shuffled.Length} ratings by {data.Users.Length} users of {data.Items.Length} items: "
            + $"{training.Length} to learn from, {tenth} to choose the ridge, {tenth} held out");

        var (predict, result) = Learn(session, data, training, tuning, parsed.GetValue(rank));
        var mean = training.Average(rating => rating.Score);
        session.Output.WriteLine(result);
        session.Output.WriteLine(
            $"Root mean square error on the held-out rows: {Error(heldOut, predict):G4}. "
            + $"Always guessing the mean gives {Error(heldOut, _ => mean):G4}.");
        session.Save(Predictions, path => CsvOutput.Write(path, ["user", "item", "rating", "predicted"],
            heldOut.Select(rating =>
                (
                    new[] { data.Users[rating.User], data.Items[rating.Item] },
                    new[] { rating.Score, predict(rating) }))));
        session.Save(
            Picture, path => Figure.Save(path, columns: 2, Draw(heldOut, predict), Panels.Convergence(result)));
    }

    /// <summary>Lowers the ridge for as long as that predicts the tuning rows better.</summary>
    private static (Func<Rating, double> Predict, SolveResult Result) Learn(
        Session session, RatingsFile data, Rating[] training, Rating[] tuning, int rank)
    {
        // In standard scores, the same ridges suit five stars and a hundred points.
        var scores = training.Select(rating => rating.Score).ToArray();
        var mean = scores.Mean();
        var least = scores.Min();
        var most = scores.Max();
        var spread = least < most ? scores.PopulationStandardDeviation() : 1;
        Rating[] standard = [.. training.Select(rating => rating with { Score = (rating.Score - mean) / spread })];

        var fits = new List<(Func<Rating, double> Predict, SolveResult Result, double Error)>();
        foreach (var ridge in Ridges)
        {
            var model = new Recommender(standard, data.Users.Length, data.Items.Length, rank, ridge);
            var result = session.SolveQuietly(model.Solve);

            double Predict(Rating rating) =>
                Math.Clamp(mean + spread * model.Predict(rating.User, rating.Item), least, most);
            fits.Add((Predict, result, Error(tuning, Predict)));
            session.Output.WriteLine($"  ridge {ridge,-4} error {fits[^1].Error:G4}  {result.Status}");
            if (session.IsInterrupted || fits is [.., _, var before, var last] && last.Error > before.Error)
                break;
        }
        var best = fits.MinBy(fit => fit.Error);
        return (best.Predict, best.Result);
    }

    private static double Error(Rating[] ratings, Func<Rating, double> predict) =>
        ratings.Select(rating => predict(rating) - rating.Score).RootMeanSquare();

    private RatingsFile Read(FileInfo input, ParseResult parsed, Session session)
    {
        session.Protect(input, Predictions, Picture);
        var chosen = parsed.GetValue(columns)?.Split(',', StringSplitOptions.TrimEntries);
        if (chosen is { Length: not 3 })
            throw new InputException("--columns takes three names or numbers, as in --columns user,item,rating.");
        return Table.Read(input, tableOptions.Read(parsed), table => RatingsFile.From(table, chosen));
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
