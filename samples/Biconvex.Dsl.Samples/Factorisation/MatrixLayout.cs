using System.Text.RegularExpressions;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Factorisation;

/// <summary>Tells the long form by its two columns of ids that repeat, beside only one column of numbers.</summary>
internal static partial class MatrixLayout
{
    /// <summary>In fewer rows than these, two columns of numbers may look like ids by chance.</summary>
    private const int FewestLongRows = 6;

    /// <summary>The long form is not looked for among more columns than these.</summary>
    private const int MostLongColumns = 8;

    /// <summary>Those of the row's id, the column's id and the number; null for the wide form.</summary>
    public static int[]? LongColumns(Table table)
    {
        var used = LongTable.UsedColumns(table);
        if (table.Format.Columns is { } names)
            return LongTable.Find(table, names);
        if (table.Format.Layout == Layout.Long)
            return used.Length == 3 ? used : throw new InputException(
                $"the long form has 3 columns, and this table has {used.Length}. Name them, as in --columns 1,2,3.");
        if (table.Format.Layout == Layout.Wide || used.Length > MostLongColumns)
            return null;

        var candidates = used.Length > 3 && HeaderFinder.AreNumbered(table.Sample) ? used[1..] : used;
        var triples =
            from down in candidates
            from across in candidates
            where down < across
            let numbers = candidates.Except([down, across]).Where(table.IsNumeric).ToList()
            where numbers.Count == 1 && MayBeLong(table, down, across, numbers[0])
            select new[] { down, across, numbers[0] };
        if (triples.FirstOrDefault() is not { } found)
            return null;
        var isInOrder = found.SequenceEqual(used);
        var option = isInOrder ? "--layout long" : $"--columns {string.Join(',', found.Select(column => column + 1))}";
        return isInOrder && IsPlain(table, found[1], found[2]) ? found : throw new InputException(
            $"{table.NameOf(found[0])} and {table.NameOf(found[1])} may give the row and the column of each number. "
            + $"If so, add {option}; if not, --layout wide.");
    }

    private static bool MayBeLong(Table table, int down, int across, int number)
    {
        var count = table.Sample.Count;
        bool Repeats(int column) => 2 * table.CountDistinct(column) <= count;
        bool HoldsIds(int column) =>
            !table.IsNumeric(column) || table.Sample.TrueForAll(row => Numbers.Whole(row[column]) is not null);

        // The sample of a large table may all lie in its first row, or in its first column.
        var isPlain = IsPlain(table, across, number);
        var idsRepeat = table.SampleIsWhole
            ? Repeats(down) && Repeats(across)
            : Repeats(down) || (Repeats(across) && isPlain);
        return idsRepeat
            && (isPlain || (count >= FewestLongRows && HoldsIds(down) && HoldsIds(across)
                && table.Sample.DistinctBy(row => (row[down], row[across])).Count() == count));
    }

    /// <summary>Words in the second column, or the name of the third, leave no other reading.</summary>
    private static bool IsPlain(Table table, int across, int number) =>
        !table.IsNumeric(across) || ValueName.IsMatch(table.Header?[number] ?? "");

    [GeneratedRegex("^(value|val|count|freq|rating)$", RegexOptions.IgnoreCase)]
    private static partial Regex ValueName { get; }
}
