namespace Biconvex.Dsl.Samples.Tables;

/// <summary>What a file holds: a <see cref="Table"/> of text, a <see cref="Grid"/> or <see cref="Entries"/>.</summary>
internal abstract class Contents(List<string> notes)
{
    /// <summary>What was read, left out or taken for granted, for the user to check.</summary>
    public List<string> Notes => notes;
}

/// <summary>The wide form: a number for each row and column, or NaN for a gap.</summary>
internal sealed class Grid(Matrix<double> values, List<string> notes) : Contents(notes)
{
    public Matrix<double> Values => values;

    public string[]? RowNames { get; init; }

    public string[]? ColumnNames { get; init; }

    /// <summary>Where the file has the cell with these indices, for a message.</summary>
    public Func<int, int, string> Place { get; init; } = (row, column) => $"row {row + 1}, column {column + 1}";
}

internal readonly record struct Entry(int Row, int Column, double Value);

/// <summary>The long form: a list of the cells that are known. A cell may come more than once.</summary>
internal sealed class Entries(List<Entry> items, List<string> notes) : Contents(notes)
{
    public List<Entry> Items => items;

    public required int RowCount { get; init; }

    public required int ColumnCount { get; init; }

    /// <summary>Null if the rows go by their numbers, from 1.</summary>
    public string[]? RowNames { get; init; }

    /// <inheritdoc cref="RowNames"/>
    public string[]? ColumnNames { get; init; }

    /// <summary>Cells that are not listed are zero, and those listed twice are added, as in SciPy.</summary>
    public Grid ToGrid()
    {
        Limits.RequireRoomFor(RowCount, ColumnCount);
        var values = Matrix<double>.Build.Dense(RowCount, ColumnCount);
        foreach (var (row, column, value) in items)
            values[row, column] += value;
        return new(values, Notes)
        {
            RowNames = RowNames,
            ColumnNames = ColumnNames,
            Place = (row, column) => $"the cell of {Name(RowNames, row)} and {Name(ColumnNames, column)}",
        };

        static string Name(string[]? names, int index) => names is null ? $"{index + 1}" : Table.Quote(names[index]);
    }
}
