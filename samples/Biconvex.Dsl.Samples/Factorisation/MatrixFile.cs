using System.Text.RegularExpressions;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Factorisation;

/// <summary>A table of non-negative numbers, with whatever names its rows and columns have.</summary>
internal sealed partial record MatrixFile(
    Matrix<double> Values, string[]? RowNames, string[]? ColumnNames, IReadOnlyList<string> Notes)
{
    /// <param name="hasLabels">Whether the first column names the rows; null to detect it.</param>
    public static MatrixFile From(Table table, TableFormat format, bool? hasLabels)
    {
        table.RestoreCorner();
        table.RequireNoLongRows();
        if (table.Header is null && format.HasHeader is null)
            RefuseDoubtfulHeader(table);
        var labels = FindLabels(table, hasLabels);
        if (labels is { } named && table.Body is [_, .., var last] && Total.IsMatch(last[named]))
        {
            table.Body.Remove(last);
            table.Notes.Add($"Left out row {last.Number}, which holds totals.");
        }

        var columns = Enumerable.Range(0, table.Width)
            .Where(column => column != labels && Keeps(table, column, hasLabels))
            .ToArray();
        if (columns.Length == 0)
            throw new InputException($"row {table.Body[0].Number} and those below it have no column of numbers.");
        var values = table.ReadNumbers(columns);
        RefuseNegatives(table, columns, values);
        return new(
            values,
            labels is { } at ? [.. table.Body.Select(row => row[at])] : null,
            table.Header is { } header ? [.. columns.Select(column => header[column])] : null,
            table.Notes);
    }

    private static int? FindLabels(Table table, bool? hasLabels)
    {
        if (hasLabels is { } given)
            return given ? 0 : null;
        var filled = Enumerable.Range(0, table.Width).Where(column => !table.IsEmpty(column)).ToList();
        var first = filled[0];
        if (table.NumberColumns.Contains(first) && table.Header is { } header && Identifier.IsMatch(header[first]))
        {
            table.Notes.Add($"Took {table.NameOf(first)} as labels. If it is data, add --labels no.");
            return first;
        }
        return table.NumberColumns.Contains(first)
            ? filled.Cast<int?>().FirstOrDefault(column => IsWords(table, column!.Value))
            : first;
    }

    private static bool Keeps(Table table, int column, bool? hasLabels)
    {
        var name = table.Header?[column] ?? "";
        if (name == "" && table.IsEmpty(column))
            return false;
        var reason = IsWords(table, column) && (column > 0 || hasLabels is null) ? "text"
            : Total.IsMatch(name) && column == table.Width - 1 ? "totals"
            : null;
        if (reason is not null)
            table.Notes.Add($"Left out {table.NameOf(column)}, which holds {reason}.");
        return reason is null;
    }

    // Cells such as 12% or $5 are not words: they are reported as bad numbers.
    private static bool IsWords(Table table, int column) =>
        !table.Body.Any(row => Numbers.IsNumber(row[column])) && !table.NumberColumns.Contains(column)
        && table.Body.Any(row => row[column] is [var start, ..] && char.IsLetter(start));

    /// <summary>Columns named 0, 1, 2 or by year look like a row of data.</summary>
    private static void RefuseDoubtfulHeader(Table table)
    {
        double[] Read(Row row) =>
            [.. table.NumberColumns.Select(column => Numbers.Read(row[column], DecimalMark.Point) ?? double.NaN)];
        static bool Counts(double[] row) => row.Length > 2 && Diff(row).All(step => step == 1);

        if (table.Body is [var top, var next, ..]
            && Read(top) is [0 or (>= 1800 and <= 2200), ..] names
            && Counts(names)
            && !Counts(Read(next)))
            throw new InputException(
                $"row {top.Number} counts up from {names[0]}, so it may be a header or data. "
                + "Add --header yes or --header no.");
    }

    private static void RefuseNegatives(Table table, int[] columns, Matrix<double> values)
    {
        if (values.Find(value => value < 0) is var (row, column, value))
            throw table.Fault(
                table.Body[row], columns[column], $"{value} is negative, and a sum of non-negative parts cannot be.");
    }

    [GeneratedRegex(@"^((grand )?totals?|sum|summe|gesamt):?$", RegexOptions.IgnoreCase)]
    private static partial Regex Total { get; }

    [GeneratedRegex(
        @"^(|#|no\.|index|row|label|name|year|date|(.*[ _.])?id|.*[a-z](?-i:Id|ID))$", RegexOptions.IgnoreCase)]
    private static partial Regex Identifier { get; }
}
