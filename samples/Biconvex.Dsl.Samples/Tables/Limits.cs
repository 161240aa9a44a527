namespace Biconvex.Dsl.Samples.Tables;

/// <summary>What a file may hold. Past these it is refused, before it fills the memory.</summary>
internal static class Limits
{
    /// <summary>Characters: room for 400,000 numbers at full precision.</summary>
    public const int LineLength = 10_000_000;

    /// <summary>Room for the 32 million ratings of MovieLens.</summary>
    public const int Lines = 50_000_000;

    /// <summary>Of a table that is held whole: 800 MB, and room for all of MNIST.</summary>
    public const int Cells = 100_000_000;

    /// <summary>Sums of the squares of larger numbers could overflow.</summary>
    public const double Number = 1e100;

    public static void RequireRoomFor(long rows, long columns)
    {
        if ((double)Math.Max(rows, 1) * Math.Max(columns, 1) > Cells)
            throw new InputException($"{rows:N0} rows of {columns:N0} columns are past the limit of {Cells:N0} cells.");
    }
}
