using System.Globalization;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>
/// Reads NIST's MatrixMarket format. Math.NET's reader would allocate whatever size the file claims, and would take a
/// file that is cut short for a whole one.
/// </summary>
internal static class MatrixMarket
{
    public static bool IsBanner(string line) =>
        line.TrimStart('%', ' ').StartsWith("MatrixMarket ", StringComparison.OrdinalIgnoreCase);

    /// <returns>Entries for the coordinate form, and a grid for the array form.</returns>
    public static Contents Read(IEnumerable<string> lines)
    {
        using var rows = lines
            .Select((line, index) => new Row(index + 1, line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries)))
            .Where(row => row.Number == 1 || row.Cells is [[not '%', ..], ..])
            .GetEnumerator();
        Row Next(int length, string what) =>
            !rows.MoveNext() ? throw new InputException($"the file ends before {what}.")
            : rows.Current.Cells.Length == length ? rows.Current
            : throw new InputException($"row {rows.Current.Number} should have {length} numbers for {what}.");

        rows.MoveNext();
        if (Array.ConvertAll(rows.Current.Cells, word => word.ToLowerInvariant()) is not
            [
                .., "matrix", ("coordinate" or "array") and var form,
                ("real" or "double" or "integer" or "unsigned-integer" or "pattern") and var field,
                ("general" or "symmetric" or "skew-symmetric") and var symmetry,
            ])
            throw new InputException("row 1 does not declare a real matrix in coordinate or array form.");

        var isListed = form == "coordinate";
        var size = Next(isListed ? 3 : 2, "the size");
        var height = Whole(size, 0, 1, Limits.Cells);
        var width = Whole(size, 1, 1, Limits.Cells);
        var mirror = symmetry switch { "general" => 0, "symmetric" => 1, _ => -1 };
        if (mirror != 0 && height != width)
            throw new InputException($"row {size.Number}: a {symmetry} matrix must be square.");
        Contents contents = isListed ? ReadListed() : ReadWhole();
        return rows.MoveNext()
            ? throw new InputException(
                $"row {rows.Current.Number} is past the last entry that row {size.Number} declares.")
            : contents;

        Entries ReadListed()
        {
            var count = Whole(size, 2, 0, Limits.Lines);
            var what = $"each of its {count} entries";
            List<Entry> entries = [];
            var triangle = 0;
            for (var left = count; left > 0; left--)
            {
                var row = Next(field == "pattern" ? 2 : 3, what);
                var down = Whole(row, 0, 1, height) - 1;
                var across = Whole(row, 1, 1, width) - 1;
                entries.Add(new(down, across, field == "pattern" ? 1 : Real(row, 2)));
                if (mirror == 0 || down == across)
                    continue;

                // A file that lists both triangles would have its entries doubled.
                if (triangle == Math.Sign(across - down))
                    throw new InputException($"row {row.Number}: a {symmetry} matrix lists only one triangle.");
                triangle = Math.Sign(down - across);
                entries.Add(new(across, down, mirror * entries[^1].Value));
            }
            return new(entries, [$"Read {count} entries of a {symmetry} MatrixMarket matrix, {height} by {width}."])
            {
                RowCount = height,
                ColumnCount = width,
            };
        }

        // Column by column, and of a symmetric matrix only the lower triangle.
        Grid ReadWhole()
        {
            Limits.RequireRoomFor(height, width);
            var values = Matrix<double>.Build.Dense(height, width);
            for (var across = 0; across < width; across++)
            {
                for (var down = mirror == 0 ? 0 : mirror > 0 ? across : across + 1; down < height; down++)
                {
                    values[down, across] = Real(Next(1, "each of its entries"), 0);
                    if (mirror != 0)
                        values[across, down] = mirror * values[down, across];
                }
            }
            return new(values, [$"Read a {symmetry} MatrixMarket array, {height} by {width}."]);
        }
    }

    private static int Whole(Row row, int column, int least, int most) =>
        int.TryParse(row[column], CultureInfo.InvariantCulture, out var value) && value >= least && value <= most
            ? value
            : throw new InputException(
                $"row {row.Number}: {Table.Quote(row[column])} is not a whole number "
                + $"from {least} to the limit of {most:N0}.");

    private static double Real(Row row, int column) =>
        double.TryParse(row[column], NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        && !(Math.Abs(value) > Limits.Number)
            ? value
            : throw new InputException(
                $"row {row.Number}: {Table.Quote(row[column])} is not a number, or is too large.");
}
