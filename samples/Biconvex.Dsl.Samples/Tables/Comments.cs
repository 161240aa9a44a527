namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Tells comments from rows whose id begins with the same mark, as <c>#1042</c> does.</summary>
internal sealed class Comments
{
    private readonly bool? given;
    private readonly bool marksAreIds, hasWordsFirst;
    private readonly ColumnKinds kinds;
    private int skipped, firstSkipped, firstKept;

    public Comments(List<Row> head, bool? given)
    {
        this.given = given;
        var plain = head.FindAll(row => !IsMarked(row) && row.Cells.Any(Numbers.IsNumber));
        marksAreIds = plain.Count == 0;
        hasWordsFirst = plain.Exists(row => row[0] != "" && !Numbers.IsNumber(row[0]));
        kinds = new(plain);
    }

    public static bool IsMarked(Row row) =>
        row is { StartsQuoted: false, Cells: [['#' or '%', ..] or ['/', '/', ..], ..] }
        && !Numbers.StandsForNumber(row[0]);

    /// <summary>A header that is written as a comment, as NumPy does, without the mark.</summary>
    public static Row Unmarked(Row row, string separator)
    {
        var first = row[0].TrimStart('#', '%', '/').TrimStart();
        if (first == "" && separator == " ")
            return new(row.Number, row.Cells[1..]);

        // A column may be called "#" or "% fat".
        return first == "" || row[0][0] == '%' ? row : new(row.Number, [first, .. row.Cells[1..]]);
    }

    /// <summary>Whether to leave a row out. It is asked once for each, in order.</summary>
    public bool Skips(Row row)
    {
        if (given == false || !IsMarked(row))
            return false;
        if (given is null && IsData(row))
        {
            firstKept = firstKept > 0 ? firstKept : row.Number;
            return false;
        }
        firstSkipped = skipped++ > 0 ? firstSkipped : row.Number;
        return true;
    }

    public IEnumerable<string> Notes()
    {
        if (skipped > 0)
            yield return $"Skipped {skipped} {(skipped == 1 ? "comment, in" : "comments, from")} row {firstSkipped}."
                + (given is null ? " If such rows are data, add --comments no." : "");
        if (firstKept > 0)
            yield return $"Row {firstKept} begins like a comment, but was read as data. If not, add --comments yes.";
    }

    private bool IsData(Row row) =>
        row[0] is not (['#' or '%' or '/'] or ['#', ' ' or '#', ..] or ['/', '/', ..])
        && (marksAreIds
            ? row.Cells.Any(Numbers.IsNumber)
            : hasWordsFirst
                && 2 * kinds.Numeric.Count(column => Numbers.StandsForNumber(row[column])) > kinds.Numeric.Length);
}
