using System.Text.RegularExpressions;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Ratings;

/// <summary>
/// Ratings whose users and items are numbered in order of appearance, with the ids that the file gave them.
/// </summary>
internal sealed partial record RatingsFile(
    Rating[] Ratings, string[] Users, string[] Items, IReadOnlyList<string> Notes)
{
    private const string HowToChoose = "Name the columns, as in --columns 1,2,3 for user, item and rating.";

    /// <param name="chosen">The names or numbers of the user, item and rating columns; null to detect them.</param>
    public static RatingsFile From(Table table, string[]? chosen)
    {
        if (table.Width < 3)
            throw new InputException(
                $"row {table.Body[0].Number} has too few columns: a user, an item and a rating take three.");
        table.RequireNoLongRows();
        var columns = chosen is null ? Detect(table) : [.. chosen.Select(name => Find(table, name))];
        if (columns.Distinct().Count() < 3)
            throw new InputException("--columns names the same column twice.");
        var user = columns[0];
        var item = columns[1];
        var score = columns[2];
        if (!table.NumberColumns.Contains(score) && table.Body[0][score] is [_, ..] cell && !Numbers.IsNumber(cell))
            throw table.Fault(table.Body[0], score, $"{Table.Quote(cell)} is not a rating. {HowToChoose}");

        var scores = table.ReadNumbers([score]);
        var users = new OrderedDictionary<string, int>();
        var items = new OrderedDictionary<string, int>();
        var latest = new OrderedDictionary<(int User, int Item), double>();
        foreach (var (index, row) in table.Body.Index())
            latest[(Number(users, table, row, user), Number(items, table, row, item))] = scores[index, 0];
        if (table.Header is { } header && (users.ContainsKey(header[user]) || items.ContainsKey(header[item])))
            throw new InputException(
                $"row {header.Number} looks like data, but {Table.Quote(header[score])} is not a rating.");

        table.Notes.Add(
            $"Users are in {table.NameOf(user)}, items in {table.NameOf(item)} and ratings in {table.NameOf(score)}.");
        if (latest.Count < table.Body.Count)
            table.Notes.Add(
                $"Rows that repeat a user and an item: {table.Body.Count - latest.Count}. The last rating counts.");
        return new(
            [.. latest.Select(pair => new Rating(pair.Key.User, pair.Key.Item, pair.Value))],
            [.. users.Keys],
            [.. items.Keys],
            table.Notes);
    }

    private static int Number(OrderedDictionary<string, int> ids, Table table, Row row, int column)
    {
        var id = row[column] is [_, ..] cell ? cell : throw table.Fault(row, column, "the id is empty.");
        ids.TryAdd(id, ids.Count);
        return ids[id];
    }

    /// <summary>
    /// The columns that the header names in a usual way, or else the first three, if nothing speaks against that.
    /// </summary>
    private static int[] Detect(Table table)
    {
        int[] used =
        [
            .. Enumerable.Range(0, table.Width)
                .Where(column => table.Header is { } header ? header[column] != "" : !table.IsEmpty(column)),
        ];
        int[] named =
        [
            .. new[] { UserName, ItemName, ScoreName }.Select(
                name => used.FirstOrDefault(column => name.IsMatch(table.Header?[column] ?? ""), -1)),
        ];
        if (!named.Contains(-1))
            return named;
        var isInOrder = table.Header is null
            ? used.Length >= 3
            : used.Length == 3 && named.Zip(used).All(pair => pair.First < 0 || pair.First == pair.Second);
        return isInOrder
            ? used[..3]
            : throw new InputException(
                $"row {(table.Header ?? table.Body[0]).Number} does not show where the users, items and ratings are. "
                + $"{HowToChoose}");
    }

    private static int Find(Table table, string name)
    {
        var column =
            Array.FindIndex(table.Header?.Cells ?? [], cell => cell.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (column >= 0)
            return column;
        return int.TryParse(name, out var number) && number >= 1 && number <= table.Width
            ? number - 1
            : throw new InputException($"there is no column {Table.Quote(name)}. {HowToChoose}");
    }

    [GeneratedRegex(@"^(user|customer|reviewer|member|viewer|reader|u)[ _.-]?(id|name)?$", RegexOptions.IgnoreCase)]
    private static partial Regex UserName { get; }

    [GeneratedRegex(
        @"^(item|movie|film|product|book|song|title|isbn|asin|i)[ _.-]?(id|name)?$", RegexOptions.IgnoreCase)]
    private static partial Regex ItemName { get; }

    [GeneratedRegex(@"^(\w+[ _.-])?(ratings?|stars?|score|overall)( ?\(.*\))?$", RegexOptions.IgnoreCase)]
    private static partial Regex ScoreName { get; }
}
