using System.Text.RegularExpressions;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Reads a table that has a row for each row of the data, with whatever names it gives them.</summary>
internal sealed partial class WideTable
{
    /// <summary>How many rows or columns the first is compared with, and along how many cells.</summary>
    private const int LinesCompared = 50, CellsCompared = 10_000;

    private readonly Table table;
    private readonly bool allowsGaps;
    private readonly int width;
    private readonly int? labels;
    private readonly int[] columns, blank;

    /// <param name="allowsGaps">Whether a cell may be empty, or say that it is missing. It is then NaN.</param>
    public WideTable(Table table, bool allowsGaps)
    {
        this.table = table;
        this.allowsGaps = allowsGaps;
        width = allowsGaps ? table.WidthWithGaps : table.Width;
        var isBlank = Enumerable.Range(0, width)
            .ToLookup(column => table.IsEmpty(column)
                && (table.Header is { } header ? header[column] == "" : !allowsGaps));
        blank = [.. isBlank[true]];
        var names = FindNames([.. isBlank[false]]);

        // Words make better labels than a program's row numbers do.
        labels = table.Format.HasLabels switch
        {
            true => 0,
            false => null,
            null => names.OrderBy(column => table.IsIndex(column) && table.IsNumeric(column))
                .Cast<int?>().FirstOrDefault(),
        };
        if (labels is { } at && table.Format.HasLabels is null && table.IsNumeric(at))
            table.Notes.Add($"Took {table.NameOf(at)} as labels. If it is data, add --labels no.");
        columns = [.. isBlank[false].Where(column => column != labels && Keeps(column, names.Contains(column)))];
    }

    /// <summary>The file's number for each row of the grid, once that has been read.</summary>
    public List<int> RowNumbers { get; } = [];

    /// <summary>The file's columns that the grid has, from 0.</summary>
    public IReadOnlyList<int> Columns => columns;

    public Grid Read()
    {
        var reader = new NumberReader(table, columns);
        List<double[]> values = [];
        List<string> rowNames = [];
        foreach (var row in table.ReadBody(width, labels))
        {
            if (columns.Length == 0)
                throw new InputException($"row {row.Number} and those below it have no column of numbers.");
            if (Array.FindIndex(blank, column => row[column] != "") is >= 0 and var stray)
                throw table.Fault(row, blank[stray], "the column has no name, and is empty in the rows above.");
            Limits.RequireRoomFor(values.Count + 1, columns.Length);
            values.Add(Array.ConvertAll(
                columns, column => allowsGaps && Numbers.IsGap(row[column]) ? double.NaN : reader.Read(row, column)));
            RowNumbers.Add(row.Number);
            if (labels is { } at)
                rowNames.Add(row[at]);
        }
        RefuseDoubts(values);
        table.Notes.Add(
            $"Read {values.Count} {(values.Count == 1 ? "row" : "rows")} "
            + $"of {columns.Length} {(columns.Length == 1 ? "number" : "numbers")}, "
            + (table.Header is null ? "with no header " : $"with the header in row {table.Header.Number} ")
            + (labels is null ? "and no labels." : $"and the labels in {table.NameOf(labels.Value)}."));
        return new(Matrix<double>.Build.DenseOfRowArrays(values), table.Notes)
        {
            RowNames = labels is null ? null : [.. rowNames],
            ColumnNames = table.Header is { } header ? Array.ConvertAll(columns, column => header[column]) : null,
            Place = (row, column) => $"row {RowNumbers[row]}, {table.NameOf(columns[column])}",
        };
    }

    /// <summary>The columns that name the rows: those at the left that are so called, ids, and words.</summary>
    private List<int> FindNames(List<int> filled)
    {
        var isGiven = table.Format.HasLabels is not null;
        bool IsLeading(int column, int place) =>
            place == 0 && (table.Format.HasLabels == true || !(table.IsNumeric(column) || table.IsEmpty(column)))
            || IsWords(column)
            || (table.IsIndex(column) && (place == 0 || table.CountDistinct(column) == table.Sample.Count))
            || (place > 0 && table.IsIndex(0) && table.Header![column] == "X")
            || (!isGiven && table.Header is { } header && HeaderFinder.LabelName.IsMatch(header[column]));
        bool IsId(int column) => !isGiven && table.Header is { } header && IdName.IsMatch(header[column]);

        return table.Format.HasLabels == false
            ? []
            : [.. filled.TakeWhile(IsLeading).Union(filled.Where(column => IsWords(column) || IsId(column)))];
    }

    private bool Keeps(int column, bool isName)
    {
        var reason = IsWords(column) && (column > 0 || table.Format.HasLabels is null) ? "text"
            : isName ? "labels"
            : column == width - 1 && HeaderFinder.TotalName.IsMatch(table.Header?[column] ?? "") ? "totals"
            : null;
        if (reason is not null)
            table.Notes.Add($"Left out {table.NameOf(column)}, which holds {reason}.");
        return reason is null;
    }

    // Cells such as 12% or $5 are not words: they are reported as bad numbers.
    private bool IsWords(int column) =>
        !table.IsNumeric(column)
        && !table.Sample.Exists(row => Numbers.IsNumber(row[column]))
        && table.Sample.Exists(row => row[column] is [var start, ..] && char.IsLetter(start));

    /// <summary>A first row or column of numbers may be names, and only the user knows.</summary>
    private void RefuseDoubts(List<double[]> values)
    {
        var asksHeader = table.Header is null && table.Format.HasHeader is null;
        var asksLabels = (labels is null || (columns[0] == 0 && labels == 1)) && table.Format.HasLabels is null;
        var top = asksHeader ? Pattern(values.Take(LinesCompared), mayHaveCorner: asksLabels, isNamed: false) : null;
        var sides = Enumerable.Range(0, Math.Min(columns.Length, LinesCompared))
            .Select(column => values.Take(CellsCompared).Select(row => row[column]).ToArray());
        var isNamed = table.Header is { } header && !Numbers.IsNumber(header[columns[0]]);
        var side = asksLabels ? Pattern(sides, mayHaveCorner: asksHeader, isNamed) : null;
        string?[] doubts =
        [
            top is null ? null
                : $"row {RowNumbers[0]} {top}, so it may be a header or data. Add --header yes or --header no.",
            side is null ? null
                : $"{table.NameOf(columns[0])} {side}, so it may be labels or data. Add --labels yes or --labels no.",
        ];
        if (string.Join(" Also, ", doubts.OfType<string>()) is [_, ..] message)
            throw new InputException(message);
    }

    private static string? Pattern(IEnumerable<double[]> all, bool mayHaveCorner, bool isNamed)
    {
        var lines = all.ToList();
        string? From(int start) =>
            NumericNames.PatternOf(lines[0][start..], lines[1..].ConvertAll(line => line[start..]), isNamed);
        return From(0) ?? (mayHaveCorner && lines[0].Length > NumericNames.FewestInOrder ? From(1) : null);
    }

    [GeneratedRegex(@"^((.*[ _.])?id|.*[a-z](?-i:Id|ID))$", RegexOptions.IgnoreCase)]
    private static partial Regex IdName { get; }
}
