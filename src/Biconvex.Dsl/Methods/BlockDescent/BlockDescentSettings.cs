namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// The tuning of block descent, chosen by trial on factorisation, completion and clustering models.
/// A property is a heuristic, and has a test that switches it off.
/// </summary>
internal sealed record BlockDescentSettings
{
    public static BlockDescentSettings Default { get; } = new();

    /// <summary>Whether blocks are carried on past their minimisers; see <see cref="Extrapolation"/>.</summary>
    public bool Extrapolates { get; init; } = true;

    /// <summary>Whether scale is moved between factors after each sweep; see <see cref="Balance"/>.</summary>
    public bool Balances { get; init; } = true;

    /// <summary>Exact sweeps are cheap and uneven, so whether they have slowed down is judged over this many.</summary>
    public int SlowdownWindow { get; init; } = 60;

    /// <summary>
    /// The same where there are bounds or sets, whose active part joint steps would have to find too.
    /// </summary>
    public int SlowdownWindowWithBounds { get; init; } = 150;

    /// <summary>After this many sweeps the point is checked, in case the method's own measure is too strict.</summary>
    public int FirstOverdueCheck { get; init; } = 200;
}
