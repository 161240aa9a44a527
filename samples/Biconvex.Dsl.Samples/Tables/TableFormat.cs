using System.Text;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>What the user says about a file. Whatever is null is detected.</summary>
internal sealed record TableFormat
{
    public Encoding? Encoding { get; init; }

    public string? Separator { get; init; }

    public DecimalMark? DecimalMark { get; init; }

    public bool? HasHeader { get; init; }

    /// <summary>The number of rows to ignore at the top.</summary>
    public int Skip { get; init; }
}

internal enum DecimalMark
{
    Point,
    Comma,
}
