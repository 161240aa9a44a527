using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Ratings;

/// <summary>Lists the ratings of a table that has a row for each user and a column for each item.</summary>
internal static class WideRatings
{
    /// <summary>The numbers that people write in place of a gap.</summary>
    public static readonly double[] UsualMarks = [99, 999, 9999, -99, -999, -9999, -9, -1, 0];

    /// <summary>Without names, users and items go by the numbers of their rows and columns in the file.</summary>
    public static Entries From(Table table)
    {
        var wide = new WideTable(table, allowsGaps: true);
        var grid = wide.Read();
        return From(
            grid,
            table.Format.Missing,
            grid.RowNames ?? [.. wide.RowNumbers.Select(number => $"{number}")],
            grid.ColumnNames ?? [.. wide.Columns.Select(column => $"{column + 1}")]);
    }

    /// <param name="missing">The number that stands for a gap; NaN for none, and null to look for one.</param>
    public static Entries From(Grid grid, double? missing, string[]? users = null, string[]? items = null)
    {
        var values = grid.Values;
        if (values.Find(value => Math.Abs(value) > Limits.Number) is var (badRow, badColumn, bad))
            throw new InputException($"{grid.Place(badRow, badColumn)}: {bad} is too large for a rating.");

        // The Jester data begins each row with the number of its ratings, which also shows what stands for a gap.
        var counted = (missing is { } given ? [given] : UsualMarks.Prepend(double.NaN))
            .Where(mark => BeginsWithCounts(values, mark))
            .ToList();
        var gap = counted is [var shown, ..] ? shown : missing ?? RefuseDoubtfulMark(values);
        if (counted.Count > 0)
            grid.Notes.Add("Left out the first column of numbers, which counts each user's ratings.");
        grid.Notes.Add(
            $"Each row is a user and each column an item{(double.IsNaN(gap) ? "" : $", and {gap} stands for a gap")}.");

        List<Entry> entries = [];
        for (var row = 0; row < values.RowCount; row++)
        {
            for (var column = counted.Count > 0 ? 1 : 0; column < values.ColumnCount; column++)
            {
                if (IsRating(values[row, column], gap))
                    entries.Add(new(row, column, values[row, column]));
            }
        }
        return new(entries, grid.Notes)
        {
            RowCount = values.RowCount,
            ColumnCount = values.ColumnCount,
            RowNames = users,
            ColumnNames = items,
        };
    }

    private static bool IsRating(double value, double gap) => !double.IsNaN(value) && value != gap;

    private static bool BeginsWithCounts(Matrix<double> values, double gap) =>
        values.RowCount > 2
        && values.EnumerateRows().All(row => row[0] == row.Skip(1).Count(value => IsRating(value, gap)))
        && values.Column(0).Distinct().Count() > 1;

    /// <summary>In a table with no other gaps, such a number at either end of the scale may be one.</summary>
    private static double RefuseDoubtfulMark(Matrix<double> values)
    {
        var ends = values.Exists(double.IsNaN) ? [] : new[] { values.Enumerate().Max(), values.Enumerate().Min() };
        return ends.Intersect(UsualMarks).ToList() is [var mark, ..]
            ? throw new InputException(
                $"in this wide table, {mark} may be a rating or stand for a gap. "
                + $"Add --missing {mark} or --missing none.")
            : double.NaN;
    }
}
