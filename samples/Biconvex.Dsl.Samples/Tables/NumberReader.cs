namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Reads the numbers in some columns of a table, all with the same decimal mark.</summary>
internal sealed class NumberReader(Table table, IReadOnlyList<int> columns)
{
    /// <summary>Null for as long as every number has read the same with either mark.</summary>
    private DecimalMark? mark = table.Format.DecimalMark;
    private bool hasSeenWhole;

    public double Read(Row row, int column)
    {
        if (mark is null)
            Settle(row, column);
        return Numbers.Read(row[column], mark ?? DecimalMark.Point) switch
        {
            null => throw table.Fault(row, column, WhyNoNumber(row, column)),
            > Limits.Number or < -Limits.Number => throw table.Fault(
                row, column, $"{Table.Quote(row[column])} is too large: sums of its square would overflow."),
            { } value => value,
        };
    }

    /// <summary>The only mark that can read a cell; null if both can, or neither.</summary>
    private static DecimalMark? OnlyMark(string cell) =>
        (Numbers.Read(cell, DecimalMark.Point), Numbers.Read(cell, DecimalMark.Comma)) switch
        {
            (not null, null) => DecimalMark.Point,
            (null, not null) => DecimalMark.Comma,
            _ => null,
        };

    private static bool HasNoMark(string cell) => !cell.AsSpan().ContainsAny('.', ',');

    private void Settle(Row row, int column)
    {
        var cell = row[column];
        if (HasNoMark(cell) || !Numbers.IsNumber(cell))
        {
            hasSeenWhole = true;
            return;
        }
        var around = table.Sample.Append(row).SelectMany(other => columns.Select(place => other[place]));
        mark = OnlyMark(cell) ?? around.Select(OnlyMark).FirstOrDefault(only => only is not null);

        // Points between thousands come with semicolons, or with tabs and some numbers under a thousand.
        var pointMayGroup =
            table.Separator == ";" || table.Separator == "\t" && (hasSeenWhole || around.Any(HasNoMark));
        if (mark is null && (pointMayGroup || cell.Contains(',')))
            throw table.Fault(
                row,
                column,
                $"{Table.Quote(cell)} may mean thousands or a fraction. Add --decimal point or --decimal comma.");
        mark ??= DecimalMark.Point;
    }

    private string WhyNoNumber(Row row, int column)
    {
        var cell = row[column];
        var isTop = table.Header is null && row == table.Sample[0];
        if (cell == "" && isTop && column == 0)
            return "the cell is empty. If it is the corner of a table, add --header yes --labels yes.";
        if (cell == "")
            return column < row.Cells.Length ? "the cell is empty." : "the row ends before this column.";
        if (Numbers.IsNumber(cell))
            return $"{Table.Quote(cell)} does not fit the decimal {(mark == DecimalMark.Comma ? "comma" : "point")} "
                + "that the file is read with.";
        var hint = isTop ? $" If this row is a header, add --header yes; if a title, --skip {row.Number}." : "";
        if (column == 0 && table.Format.HasLabels is null)
            hint += " If this column names the rows, add --labels yes.";
        return $"{Table.Quote(cell)} is not a finite number.{hint}";
    }
}
