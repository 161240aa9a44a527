namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Rows of text. Their layout is told from the first of them, and the others are read as they come.</summary>
internal sealed class Table : Contents
{
    /// <summary>The layout is told from so many rows, or fewer if they are long.</summary>
    private const int SampleRows = 10_000, SampleLetters = 2_000_000, FewestRows = 4;

    private const int MostRowsNamed = 10;

    private readonly Lookahead<Row> rows;
    private readonly Comments comments;
    private readonly ColumnKinds kinds;
    private readonly HashSet<int> filled;

    public Table(IEnumerable<Row> all, string separator, TableFormat format, List<string> notes) : base(notes)
    {
        Separator = separator;
        Format = format;
        rows = new(all.Where(row => row.Number > format.Skip));
        long letters = 0;
        var head = rows.Peek(seen => seen.Count >= SampleRows
            || ((letters += seen[^1].Cells.Sum(cell => cell.Length + 1)) > SampleLetters && seen.Count >= FewestRows));
        comments = new(head, format.HasComments);
        var isComment = head.ToLookup(comments.Skips);
        List<Row> kept = [.. isComment[false]];
        kinds = new(kept);
        if (kept.Count == 0)
            throw new InputException(head.Count == 0 ? "the file is empty." : "the file holds only comments.");
        if (kinds.Numeric.Length == 0 && !kept.Exists(row => row.Cells.Any(Numbers.IsNumber)))
            throw new InputException($"no row holds a number; row {kept[^1].Number} begins with {Quote(kept[^1][0])}.");

        // A header that stands in a comment is the one that the user means by --header yes.
        var finder = new HeaderFinder(kept, kinds);
        var commented = format.HasHeader != false && finder.Split(hasHeader: null) is (null, var data)
            ? HeaderAmong(isComment[true], data)
            : null;
        (Header, Sample) = finder.Split(commented is null ? format.HasHeader : false);
        if (Sample.Count == 0)
            throw new InputException($"there are no rows of data below the header in row {Header?.Number}.");
        if (kept.Take(kept.Count - Sample.Count).Where(row => row != Header).ToList() is [_, ..] skipped)
            Notes.Add(
                $"Skipped {(skipped.Count == 1 ? "row" : "rows")} "
                + string.Join(", ", skipped.Take(MostRowsNamed).Select(row => row.Number))
                + $"{(skipped.Count > MostRowsNamed ? " and more" : "")}, above the data.");

        Header ??= commented;
        if (Header is not null && HeaderFinder.LacksCorner(Header, Sample, kinds))
        {
            Header = new(Header.Number, ["", .. Header.Cells]);
            Notes.Add($"The header is one cell short, so it was taken to begin with {NameOf(1)}.");
        }
        Width = Header?.Cells.Length ?? UsualLength(Sample);
        filled =
            [.. Sample.SelectMany(row => row.Cells.Index().Where(cell => cell.Item != "").Select(cell => cell.Index))];
    }

    public TableFormat Format { get; }

    public string Separator { get; }

    public Row? Header { get; }

    /// <summary>The first rows of data.</summary>
    public List<Row> Sample { get; }

    public bool SampleIsWhole => rows.HasEnded;

    /// <summary>The number of columns: that of the header, or else of most rows.</summary>
    public int Width { get; }

    /// <summary>The number of columns if rows may end in gaps.</summary>
    public int WidthWithGaps => Header is null ? Sample.Max(row => row.FullLength) : Width;

    public static Table Of(Lookahead<string> lines, TableFormat format)
    {
        var separator = format.Separator ?? Rows.DetectSeparator(lines, format.Skip);
        return new(Rows.Split(lines.ReadAll(), separator), separator, format, []);
    }

    /// <summary>A cell as a message shows it: short, and without control characters.</summary>
    public static string Quote(string cell) =>
        $"\"{string.Concat(cell.Take(40).Select(letter => char.IsControl(letter) ? ' ' : letter))}"
        + (cell.Length > 40 ? "...\"" : "\"");

    /// <inheritdoc cref="ColumnKinds"/>
    public bool IsNumeric(int column) => kinds.IsNumeric(column);

    /// <summary>Whether a column is empty in the sample.</summary>
    public bool IsEmpty(int column) => !filled.Contains(column);

    /// <summary>Whether the header shows a column to be the row numbers of pandas or R.</summary>
    public bool IsIndex(int column) => Header is not null && HeaderFinder.IndexName.IsMatch(Header[column]);

    public int CountDistinct(int column) => Sample.DistinctBy(row => row[column]).Count();

    public string NameOf(int column) =>
        Header?[column] is { Length: > 0 } name ? $"column {column + 1} ({Quote(name)})" : $"column {column + 1}";

    public InputException Fault(Row row, int column, string cause) =>
        new($"row {row.Number}, {NameOf(column)}: {cause}");

    /// <summary>Every row of data, once. A row with too many cells would put values in the wrong columns.</summary>
    /// <param name="labels">The column in which a last row of totals would say so.</param>
    public IEnumerable<Row> ReadBody(int width, int? labels)
    {
        if (Sample.Find(row => row.Cells.Length > width) is { } early)
            throw TooLong(early, width);
        var last = Sample[0];
        var isLabelNew = true;
        foreach (var row in Sample.Skip(1).Concat(rows.ReadRest().Where(row => !comments.Skips(row))))
        {
            yield return last;
            isLabelNew = labels is not { } column || row[column] != last[column];
            last = row.Cells.Length <= width ? row : throw TooLong(row, width);
        }
        Notes.AddRange(comments.Notes());
        if (labels is { } at && last != Sample[0] && isLabelNew && HeaderFinder.TotalName.IsMatch(last[at]))
            Notes.Add($"Left out row {last.Number}, which holds totals.");
        else
            yield return last;
    }

    private static int UsualLength(List<Row> body) =>
        body.CountBy(row => row.Cells.Length).MaxBy(group => group.Value).Key;

    /// <summary>The last comment above the data, if it has a name for each column.</summary>
    private Row? HeaderAmong(IEnumerable<Row> skipped, List<Row> data) =>
        skipped.LastOrDefault(row => row.Number < data[0].Number) is { } last
        && Comments.Unmarked(last, Separator) is { Cells.Length: > 1 } names
        && names.Cells.Length == UsualLength(data)
            ? names
            : null;

    private InputException TooLong(Row row, int width)
    {
        var usual = Header is null ? "most rows have" : $"the header in row {Header.Number} has";
        var hint = Header is not null && row == Sample[0]
            ? $" If row {Header.Number} is a title, add --skip {Header.Number}."
            : "";
        return new(
            $"row {row.Number} has {row.Cells.Length} cells, but {usual} {width}. "
            + $"Quote any cell that holds the separator.{hint}");
    }
}
