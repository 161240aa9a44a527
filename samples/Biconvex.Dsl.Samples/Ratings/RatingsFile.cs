using System.Globalization;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Ratings;

/// <summary>
/// Ratings whose users and items are numbered in order of appearance, with the ids that the file gave them.
/// </summary>
internal sealed record RatingsFile(Rating[] Ratings, string[] Users, string[] Items, IReadOnlyList<string> Notes)
{
    /// <summary>
    /// An array with no more columns than these may be a list: an index, user, item, rating and time.
    /// </summary>
    private const int WidestList = 5;

    public static RatingsFile From(Contents contents, TableFormat format) => Of(contents switch
    {
        Table table => Read(table),
        Grid { Values.ColumnCount: <= WidestList } grid when format.Layout != Layout.Wide => Read(AsText(grid, format)),
        Grid grid when format.Columns is not null => Read(AsText(grid, format)),
        Grid grid => WideRatings.From(grid, format.Missing),
        _ => RowByRow((Entries)contents, format.Missing),
    });

    /// <summary>The places of each user's ratings, in order.</summary>
    public static int[][] ByUser(Rating[] ratings, int users)
    {
        var counts = new int[users];
        foreach (var rating in ratings)
            counts[rating.User]++;
        var places = Array.ConvertAll(counts, count => new int[count]);
        for (var place = ratings.Length - 1; place >= 0; place--)
            places[ratings[place].User][--counts[ratings[place].User]] = place;
        return places;
    }

    private static Entries Read(Table table)
    {
        if (RatingsLayout.Columns(table) is not { } columns)
            return WideRatings.From(table);
        var entries = LongTable.Read(table, columns);
        table.Notes.Add(
            $"Users are in {table.NameOf(columns[0])}, items in {table.NameOf(columns[1])} "
            + $"and ratings in {table.NameOf(columns[2])}.");
        return entries;
    }

    private static Table AsText(Grid grid, TableFormat format)
    {
        static string Text(double value) => value.ToString(CultureInfo.InvariantCulture);
        var rows = grid.Values.EnumerateRows().Select((row, index) => new Row(index + 1, [.. row.Select(Text)]));
        return new(rows, ",", format with { HasHeader = false, DecimalMark = DecimalMark.Point }, grid.Notes);
    }

    /// <summary>Programs list a sparse matrix in different orders, and the order decides what is held out.</summary>
    private static Entries RowByRow(Entries entries, double? missing)
    {
        var known = entries.Items.Where(entry => !double.IsNaN(entry.Value) && entry.Value != missing);
        entries.Notes.Add("Each row is a user and each column an item.");
        return new([.. known.OrderBy(entry => (entry.Row, entry.Column))], entries.Notes)
        {
            RowCount = entries.RowCount,
            ColumnCount = entries.ColumnCount,
        };
    }

    private static RatingsFile Of(Entries entries)
    {
        var users = new Ids();
        var items = new Ids();
        var user = Numbering(users, entries.RowNames, "user");
        var item = Numbering(items, entries.ColumnNames, "item");
        Rating[] all = [.. entries.Items.Select(entry => new Rating(user(entry.Row), item(entry.Column), entry.Value))];
        var userIds = users.ToArray();
        var itemIds = items.ToArray();
        var ratings = WithoutRepeats(all, userIds.Length, itemIds.Length);
        if (ratings.Length < all.Length)
            entries.Notes.Add(
                $"Ratings that repeat a user and an item: {all.Length - ratings.Length}. The last one counts.");
        return new(ratings, userIds, itemIds, entries.Notes);
    }

    /// <summary>From a row or a column to the number of its id. One that has no rating gets none.</summary>
    private static Func<int, int> Numbering(Ids ids, string[]? names, string kind)
    {
        Dictionary<int, int> numbers = [];
        return index => numbers.TryGetValue(index, out var known) ? known
            : numbers[index] = names?[index] is ""
                ? throw new InputException($"{kind} {index + 1} has ratings, but an empty id.")
                : ids.NumberOf(names?[index] ?? $"{index + 1}");
    }

    /// <summary>It goes user by user, since a dictionary of all pairs would take more memory than the fit.</summary>
    private static Rating[] WithoutRepeats(Rating[] ratings, int users, int items)
    {
        var firstPlace = new int[items];
        Array.Fill(firstPlace, -1);
        var hasRepeats = false;
        foreach (var place in ByUser(ratings, users).SelectMany(places => places))
        {
            ref var first = ref firstPlace[ratings[place].Item];
            if (first < 0 || ratings[first].User != ratings[place].User)
            {
                first = place;
                continue;
            }
            ratings[first] = ratings[place];
            hasRepeats = true;
            ratings[place] = ratings[place] with { Score = double.NaN };
        }
        return hasRepeats ? Array.FindAll(ratings, rating => !double.IsNaN(rating.Score)) : ratings;
    }
}
