using System.Text.RegularExpressions;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Ratings;

/// <summary>Finds the users, items and ratings in a table of text.</summary>
internal static partial class RatingsLayout
{
    private const string HowToChoose = "Name the columns, as in --columns 1,2,3 for user, item and rating.";

    /// <summary>A list of ratings seldom has so many columns that are all numbers.</summary>
    private const int SurelyWide = 8;

    /// <summary>Ids and times soon exceed this, and ratings do not.</summary>
    private const double LargestRating = 100;

    /// <summary>The columns of the user, the item and the rating; null if each row is a user.</summary>
    public static int[]? Columns(Table table)
    {
        if (table.Format.Layout == Layout.Wide)
            return null;
        if (table.WidthWithGaps < 3)
            throw new InputException(
                $"row {table.Sample[0].Number} has too few columns: a user, an item and a rating take three.");
        var columns = table.Format.Columns is { } names ? LongTable.Find(table, names) : Detect(table);
        if (columns is [_, _, var score]
            && !table.IsNumeric(score)
            && table.Sample[0][score] is [_, ..] cell
            && !Numbers.IsNumber(cell))
            throw table.Fault(table.Sample[0], score, $"{Table.Quote(cell)} is not a rating. {HowToChoose}");
        return columns;
    }

    /// <summary>
    /// The columns that the header names in a usual way, or else the first three, if nothing speaks against that.
    /// </summary>
    private static int[]? Detect(Table table)
    {
        var used = LongTable.UsedColumns(table);
        int[] named =
        [
            .. new[] { UserName, ItemName, LongTable.RatingName }.Select(
                name => used.FirstOrDefault(column => name.IsMatch(table.Header?[column] ?? ""), -1)),
        ];
        if (!named.Contains(-1))
            return named;

        var mayBeWide = table.Format.Layout is null && named[2] < 0 && HasOnlyNumbersBesideFirst(table, used);
        var isOnOneScale = mayBeWide && table.Sample.TrueForAll(row => row.Cells.Skip(1).All(MayBeRating));
        if (isOnOneScale && (table.WidthWithGaps >= SurelyWide || HasGapsAmongFirst(table) || HasLabels(table)))
            return null;
        if (table.Header is null && used.Length > 3 && IsRowNumber(table, used))
            throw new InputException(
                $"{table.NameOf(used[0])} never repeats, so it may number the rows. If so, add --columns "
                + $"{string.Join(',', used[1..4].Select(column => column + 1))} for user, item and rating; "
                + "if not, name the right three.");

        var isInOrder = table.Header is null
            ? used.Length >= 3 && !isOnOneScale && !(mayBeWide && table.WidthWithGaps >= SurelyWide)
            : used.Length == 3 && named.Zip(used).All(pair => pair.First < 0 || pair.First == pair.Second);
        return isInOrder
            ? used[..3]
            : throw new InputException(
                $"row {(table.Header ?? table.Sample[0]).Number} does not show where the users, items and ratings are. "
                + (mayBeWide ? "If each row is one user, add --layout wide. " : "")
                + HowToChoose);
    }

    private static bool HasOnlyNumbersBesideFirst(Table table, int[] used) =>
        (table.Header is null ? table.Sample.Max(row => row.Cells.Length) > 3 : used.Length > 3)
        && used[0] <= 1
        && Enumerable.Range(1, table.WidthWithGaps - 1)
            .All(column => table.IsNumeric(column) || table.Sample.TrueForAll(row => Numbers.IsGap(row[column])));

    private static bool MayBeRating(string cell) =>
        (Numbers.Read(cell, DecimalMark.Point) ?? Numbers.Read(cell, DecimalMark.Comma)) is not { } value
        || Math.Abs(value) <= LargestRating
        || WideRatings.UsualMarks.Contains(value);

    /// <summary>A list of ratings has no gap where its items and ratings are.</summary>
    private static bool HasGapsAmongFirst(Table table) => Enumerable.Range(1, 2)
        .All(column => table.Sample.Exists(row => Numbers.IsGap(row[column])));

    private static bool HasLabels(Table table) =>
        table.Header is { } header
        && (!table.IsNumeric(0) || HeaderFinder.LabelName.IsMatch(header[0]))
        && table.CountDistinct(0) == table.Sample.Count;

    /// <summary>In a list of ratings, some user has rated twice.</summary>
    private static bool IsRowNumber(Table table, int[] used) =>
        table.IsNumeric(used[0])
        && table.IsNumeric(used[3])
        && table.CountDistinct(used[0]) == table.Sample.Count
        && table.CountDistinct(used[1]) < table.Sample.Count;

    [GeneratedRegex(@"^(user|customer|reviewer|member|viewer|reader|u)[ _.-]?(id|name)?$", RegexOptions.IgnoreCase)]
    private static partial Regex UserName { get; }

    [GeneratedRegex(
        @"^(item|movie|film|product|book|song|title|isbn|asin|i)[ _.-]?(id|name)?$", RegexOptions.IgnoreCase)]
    private static partial Regex ItemName { get; }
}
