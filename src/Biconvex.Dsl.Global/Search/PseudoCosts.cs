namespace Biconvex.Dsl.Global.Search;

/// <summary>
/// For each column and side, how much splitting there has raised the bound for each unit of error. Threads share it
/// without a lock: a lost update only changes a choice, and any choice is sound.
/// </summary>
internal sealed class PseudoCosts(int columnCount)
{
    /// <summary>The least weight of the latest split, whose box is most like those to come.</summary>
    private const double Latest = 0.1;

    private readonly double[] _rates = new double[2 * columnCount];
    private readonly int[] _counts = new int[2 * columnCount];

    public double Gain(Split split, bool isUpper) => _rates[2 * split.Column + (isUpper ? 1 : 0)] * split.Error;

    public void Observe(Split split, bool isUpper, double gain)
    {
        var at = 2 * split.Column + (isUpper ? 1 : 0);
        if (double.IsFinite(gain / split.Error))
            _rates[at] += (Math.Max(gain, 0) / split.Error - _rates[at]) * Math.Max(1.0 / ++_counts[at], Latest);
    }
}
