namespace Biconvex.Dsl.Optimality;

/// <summary>The paper's ρ through its rounds, with a weight for each row.</summary>
/// <param name="initial">ρ₁.</param>
/// <param name="weights">
/// Ones for a ρ in the model's units; else they hold the rows' scales, or the derivatives of a concave power.
/// </param>
/// <param name="growth">N.</param>
/// <param name="maxRounds">How many values ρ may take.</param>
internal sealed class Penalty(double initial, double[] weights, double growth = 10, int maxRounds = 1)
{
    public double Rho { get; private set; } = initial;

    public double[] Weights => weights;

    /// <summary>Counted from 1.</summary>
    public int Round { get; private set; } = 1;

    /// <summary>
    /// Whether violations are squared, as for p = 2. A multiplier is then 2 × <see cref="Of"/> × violation, and has no
    /// cap.
    /// </summary>
    public bool IsSquared { get; init; }

    /// <summary>What a unit of the row's violation costs, and so the most that its multiplier can be.</summary>
    public double Of(int row) => Rho * weights[row];

    /// <summary>
    /// From this ρ on, a round must be finished before ρ grows, so that rows that cannot hold do not drive it out of
    /// range.
    /// </summary>
    public double HasteLimit { get; init; } = double.PositiveInfinity;

    /// <summary>Begins the next round before this one is finished, if that is allowed.</summary>
    public bool TryRaise() => Rho < HasteLimit && TryBeginRound();

    /// <summary>Raises ρ until it is exact for these multipliers, as far as that is allowed.</summary>
    public void Cover(ReadOnlySpan<double> multipliers)
    {
        for (var row = 0; row < multipliers.Length; row++)
        {
            while (Math.Abs(multipliers[row]) >= Of(row) && TryRaise()) { }
        }
    }

    /// <summary>Step 3 of POPFA: multiplies ρ by N, unless the rounds are used up.</summary>
    public bool TryBeginRound()
    {
        if (Round >= maxRounds)
            return false;
        Rho = Rho * growth;
        Round = Round + 1;
        return true;
    }
}
