namespace Biconvex.Dsl.Samples.Tables;

/// <summary>A file's rows of data, told apart from the title and the header above them.</summary>
internal sealed class Table
{
    private const double Largest = 1e100;

    private readonly TableFormat format;
    private readonly string separator;

    public Table(string text, TableFormat format)
    {
        this.format = format;
        separator = format.Separator ?? Rows.DetectSeparator(text);
        var rows = Rows.Split(text, separator).FindAll(row => row.Number > format.Skip);
        NumberColumns = FindNumberColumns(rows);
        (Header, Body) = SplitOffHeader(rows);
        if (Body.Count == 0)
            throw new InputException($"there are no rows of data below the header in row {Header?.Number}.");
        Width = Header?.Cells.Length ?? Body.CountBy(row => row.Cells.Length).MaxBy(group => group.Value).Key;
        if (rows.Take(rows.Count - Body.Count).Where(row => row != Header).ToList() is [_, ..] skipped)
            Notes.Add(
                $"Skipped {(skipped.Count == 1 ? "row" : "rows")} "
                + $"{string.Join(", ", skipped.Select(row => row.Number))}, above the data.");
    }

    public Row? Header { get; private set; }

    public List<Row> Body { get; }

    /// <summary>The columns that hold at least as many numbers as words.</summary>
    public int[] NumberColumns { get; }

    /// <summary>What was left out or taken for granted, for the user to check.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>The number of columns: that of the header, or else of most rows.</summary>
    public int Width { get; private set; }

    /// <summary>Opens a file and interprets it, so that every complaint names the file.</summary>
    public static T Read<T>(FileInfo file, TableFormat format, Func<Table, T> interpret)
    {
        try
        {
            return interpret(new Table(TextFile.Read(file, format.Encoding), format));
        }
        catch (InputException fault)
        {
            throw new InputException($"{file.Name}: {fault.Message}");
        }
    }

    public bool IsEmpty(int column) => Body.TrueForAll(row => row[column] == "");

    public string NameOf(int column) =>
        Header?[column] is { Length: > 0 } name ? $"column {column + 1} ({Quote(name)})" : $"column {column + 1}";

    public InputException Fault(Row row, int column, string cause) =>
        new($"row {row.Number}, {NameOf(column)}: {cause}");

    /// <summary>Puts back the empty cell above the labels, which R leaves out of a header.</summary>
    public void RestoreCorner()
    {
        if (Header is null
            || Header[0] == ""
            || NumberColumns.Contains(0)
            || Body.Exists(row => row.Cells.Length != Width + 1))
            return;
        Header = Header with { Cells = ["", .. Header.Cells] };
        Width = Width + 1;
        Notes.Add($"The header is one cell short, so it was taken to begin with {NameOf(1)}.");
    }

    /// <summary>Refuses a row with too many cells, whose values would land in the wrong columns.</summary>
    public void RequireNoLongRows()
    {
        if (Body.Find(row => row.Cells.Length > Width) is not { } row)
            return;
        var usual = Header is null ? "most rows have" : $"the header in row {Header.Number} has";
        var hint = Header is not null && row == Body[0]
            ? $" If row {Header.Number} is a title, add --skip {Header.Number}."
            : "";
        throw new InputException(
            $"row {row.Number} has {row.Cells.Length} cells, but {usual} {Width}. "
            + $"Quote any cell that holds the separator.{hint}");
    }

    /// <summary>The numbers in these columns of the body, all read with the same decimal mark.</summary>
    public Matrix<double> ReadNumbers(IReadOnlyList<int> columns)
    {
        var mark = format.DecimalMark ?? DetectDecimalMark(columns);
        double Read(Row row, int column) => Numbers.Read(row[column], mark) switch
        {
            null => throw Fault(row, column, WhyNoNumber(row, column, mark)),
            > Largest or < -Largest =>
                throw Fault(row, column, $"{Quote(row[column])} is too large: sums of its square would overflow."),
            { } value => value,
        };
        return Matrix<double>.Build.DenseOfRowArrays(
            Body.Select(row => columns.Select(column => Read(row, column)).ToArray()));
    }

    /// <summary>A cell as a message shows it: short, and without control characters.</summary>
    public static string Quote(string cell) =>
        $"\"{string.Concat(cell.Take(40).Select(letter => char.IsControl(letter) ? ' ' : letter))}"
        + (cell.Length > 40 ? "...\"" : "\"");

    private static int[] FindNumberColumns(List<Row> rows)
    {
        if (rows.Count == 0)
            throw new InputException("the file is empty.");
        var numeric = rows.FindAll(row => row.Cells.Any(Numbers.IsNumber));
        if (numeric.Count == 0)
            throw new InputException($"no row holds a number; row {rows[^1].Number} begins with {Quote(rows[^1][0])}.");
        return [.. Enumerable.Range(0, numeric.Max(row => row.Cells.Length)).Where(column =>
        {
            var numbers = numeric.Count(row => Numbers.StandsForNumber(row[column]));
            return numbers > 0 && 2 * numbers >= numeric.Count(row => row[column] != "");
        })];
    }

    private (Row? Header, List<Row> Body) SplitOffHeader(List<Row> rows)
    {
        // A row with even one number is data, so that a typing error in the first row is reported and not skipped as a
        // title.
        var first =
            Math.Max(0, rows.FindIndex(row => NumberColumns.All(column => Numbers.StandsForNumber(row[column]))));
        while (first > 0 && NumberColumns.Any(column => Numbers.StandsForNumber(rows[first - 1][column])))
            first--;
        while (first < rows.Count - 1 && !rows[first].Cells.Any(Numbers.StandsForNumber))
            first++;

        // Among group names, column names and units, the column names vary the most.
        var header = rows[..first].Where(NamesColumns).MaxBy(row => row.Cells.Distinct().Count(cell => cell != ""));
        if (header is not null && format.HasHeader == false)
            return (null, rows[rows.IndexOf(header)..]);
        if (header is not null)
            return (
                header,
                [.. rows.SkipWhile((row, index) => row.Number <= header.Number || index < first && MayBeUnits(row))]);
        return format.HasHeader ?? HasEmptyCorner(rows[first..])
            ? (rows[first], rows[(first + 1)..])
            : (null, rows[first..]);
    }

    private bool NamesColumns(Row row) =>
        row.Cells.Length > 1 && 2 * NumberColumns.Count(column => row[column] != "") >= NumberColumns.Length;

    // One word where a number belongs, in a row that is otherwise like the data, is a mistake to report.
    private bool MayBeUnits(Row row) => row[0] == "" || NumberColumns.Count(column => row[column] != "") > 1;

    // Above a column of labels, or of row numbers as pandas writes them, an empty cell marks a header even if its names
    // are numbers.
    private bool HasEmptyCorner(List<Row> rows) =>
        rows is [var top, _, ..] && top[0] == "" && rows[1][0] != ""
        && (!NumberColumns.Contains(0) || rows.Skip(1).Index().All(row => row.Item[0] == $"{row.Index}"));

    private DecimalMark DetectDecimalMark(IReadOnlyList<int> columns)
    {
        (Row Row, int Column)? doubtful = null;
        var anyWhole = false;
        foreach (var (row, column) in Body.SelectMany(row => columns.Select(column => (row, column))))
        {
            var point = Numbers.Read(row[column], DecimalMark.Point);
            var comma = Numbers.Read(row[column], DecimalMark.Comma);
            if (point is null != comma is null)
                return point is null ? DecimalMark.Comma : DecimalMark.Point;
            if (point != comma)
                doubtful ??= (row, column);
            else
                anyWhole = true;
        }

        // Points between thousands come with semicolons, or with tabs and some numbers under a thousand.
        var pointMayGroup = separator == ";" || separator == "\t" && anyWhole;
        if (doubtful is var (at, place) && (pointMayGroup || at[place].Contains(',')))
            throw Fault(
                at,
                place,
                $"{Quote(at[place])} may mean thousands or a fraction. Add --decimal point or --decimal comma.");
        return DecimalMark.Point;
    }

    private string WhyNoNumber(Row row, int column, DecimalMark mark)
    {
        var cell = row[column];
        if (cell == "")
            return column < row.Cells.Length ? "the cell is empty." : "the row ends before this column.";
        if (Numbers.IsNumber(cell))
            return $"{Quote(cell)} does not fit the decimal {(mark == DecimalMark.Point ? "point" : "comma")} that "
                + "the file is read with.";
        var hint = Header is null && row == Body[0]
            ? $" If this row is a header, add --header yes; if a title, --skip {row.Number}."
            : "";
        return $"{Quote(cell)} is not a finite number.{hint}";
    }
}
