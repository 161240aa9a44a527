using System.Collections;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Factorisation;

/// <summary>Takes a full table of non-negative numbers from a file in any layout.</summary>
internal static class MatrixFile
{
    public static Grid From(Contents contents)
    {
        var grid = contents switch
        {
            Table table => MatrixLayout.LongColumns(table) is { } columns
                ? Pivot(table, columns)
                : new WideTable(table, allowsGaps: false).Read(),
            Entries entries => entries.ToGrid(),
            _ => (Grid)contents,
        };
        if (grid.Values.Find(value => value is not (>= 0 and <= Limits.Number)) is not var (row, column, bad))
            return grid;
        var cause = bad < 0 ? "is negative, and a sum of non-negative parts cannot be"
            : double.IsNaN(bad) ? "is not a number. For a table with gaps, use the command ratings"
            : "is too large: sums of its square would overflow";
        throw new InputException($"{grid.Place(row, column)}: {bad} {cause}.");
    }

    private static Grid Pivot(Table table, int[] columns)
    {
        var entries = LongTable.Read(table, columns);
        var rows = entries.RowNames!;
        var across = entries.ColumnNames!;
        Limits.RequireRoomFor(rows.Length, across.Length);
        var isListed = new BitArray(rows.Length * across.Length);
        foreach (var (row, column, _) in entries.Items)
        {
            if (isListed[row * across.Length + column])
                throw new InputException(
                    $"in long form, {Table.Quote(rows[row])} and {Table.Quote(across[column])} have two numbers. "
                    + "Add them up, or keep one.");
            isListed[row * across.Length + column] = true;
        }

        var unlisted = isListed.Length - entries.Items.Count;
        if (unlisted > 0 && table.Format is { Layout: null, Columns: null })
            throw new InputException(
                $"the table is in long form, and lists {entries.Items.Count} of its {isListed.Length} cells. "
                + "If the others are unknown, use the command ratings."
                + (LongTable.RatingName.IsMatch(table.Header?[columns[2]] ?? "")
                    ? "" : " If zero, add --layout long."));
        table.Notes.Add(
            $"Read the long form, with rows in {table.NameOf(columns[0])}, columns in {table.NameOf(columns[1])} "
            + $"and numbers in {table.NameOf(columns[2])}."
            + (unlisted > 0 ? $" Cells that are not listed, and count as zero: {unlisted}." : ""));

        var rowPlaces = SortIfNumbers(rows);
        var columnPlaces = SortIfNumbers(across);
        for (var index = 0; index < entries.Items.Count; index++)
        {
            var (row, column, value) = entries.Items[index];
            entries.Items[index] = new(rowPlaces[row], columnPlaces[column], value);
        }
        return entries.ToGrid();
    }

    /// <summary>Words stay in their order of appearance. Returns where each id has gone.</summary>
    private static int[] SortIfNumbers(string[] ids)
    {
        int[] order = [.. Enumerable.Range(0, ids.Length)];
        if (ids.All(id => Numbers.Whole(id) is not null))
            order = [.. order.OrderBy(index => Numbers.Whole(ids[index]))];
        Array.ConvertAll(order, index => ids[index]).CopyTo(ids, 0);
        return [.. order.Index().OrderBy(place => place.Item).Select(place => place.Index)];
    }
}
