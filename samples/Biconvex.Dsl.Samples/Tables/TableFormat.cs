using System.Text;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>What the user says about a file. Whatever is null is detected.</summary>
internal sealed record TableFormat
{
    public Encoding? Encoding { get; init; }

    public string? Separator { get; init; }

    public DecimalMark? DecimalMark { get; init; }

    public bool? HasHeader { get; init; }

    /// <summary>Whether the first column names the rows.</summary>
    public bool? HasLabels { get; init; }

    /// <summary>Whether rows that begin with <c>#</c>, <c>%</c> or <c>//</c> are comments.</summary>
    public bool? HasComments { get; init; }

    public Layout? Layout { get; init; }

    /// <summary>The names or numbers of the three columns of the long form.</summary>
    public string[]? Columns { get; init; }

    /// <summary>The number that stands for a gap; NaN if none does.</summary>
    public double? Missing { get; init; }

    /// <summary>The number of rows to ignore at the top.</summary>
    public int Skip { get; init; }
}

internal enum DecimalMark
{
    Point,
    Comma,
}

internal enum Layout
{
    /// <summary>Each row of the file is one cell: two ids and a number.</summary>
    Long,

    /// <summary>Each row of the file is a row of the table.</summary>
    Wide,
}
