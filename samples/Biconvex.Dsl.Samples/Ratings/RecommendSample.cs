using System.CommandLine;
using Biconvex.Dsl.Samples.Shell;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Ratings;

internal sealed class RecommendSample : Sample
{
    private readonly Argument<string> folder = new("DIR") { Description = "The folder that ratings --out wrote to." };
    private readonly Option<string> user =
        new("--user") { Description = "The user's id, as the ratings gave it.", HelpName = "id", Required = true };
    private readonly Option<int> top = Between("--top", "The number of items to list.", 10, 1, int.MaxValue);

    public RecommendSample() : base("recommend", "Print the items that a user has not rated and would like best.")
    {
        Command.Add(folder);
        Accept(user, top);
    }

    public override bool WritesFiles => false;

    public override void Run(ParseResult parsed, Session session)
    {
        var (model, saved) = ModelFile.Load<Recommender, SavedRatings>(
            parsed.GetRequiredValue(folder),
            "ratings",
            saved => saved.Rated.Length == saved.Users.Length
                ? new([], saved.Users.Length, saved.Items.Length, saved.Rank, ridge: 0)
                : throw new InvalidDataException("its users and their items do not match."));
        var id = parsed.GetRequiredValue(user);
        var key = Ids.Key(id.Trim());
        var number = Array.FindIndex(saved.Users, other => Ids.Key(other) == key);
        if (number < 0)
            throw new InputException(
                $"there is no user {Table.Quote(id)} in the ratings. "
                + $"Their {saved.Users.Length} users begin with "
                + $"{string.Join(", ", saved.Users.Take(3).Select(Table.Quote))}.");

        // Several items may reach the top of the scale, so they are ranked before they are held to it.
        var best = Enumerable.Range(0, saved.Items.Length)
            .Except(saved.Rated[number])
            .Select(item => (Id: saved.Items[item], Liking: model.Predict(number, item)))
            .OrderByDescending(item => item.Liking)
            .Take(parsed.GetValue(top));
        CsvOutput.Write(
            session.Output,
            ["item", "predicted"],
            best.Select(item => (new[] { item.Id }, new[] { saved.Scale.Score(item.Liking) })));
    }
}
