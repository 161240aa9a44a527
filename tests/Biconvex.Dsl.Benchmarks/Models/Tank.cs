namespace Biconvex.Dsl.Benchmarks;

/// <summary>
/// Predictive control of a stirred tank. The inflow dilutes it at a rate of flow × difference in strength, which is
/// bilinear.
/// </summary>
[BiconvexModel]
internal sealed partial class Tank(int steps)
{
    private const double Feed = 10, Decay = 0.05, Mixing = 0.2;

    public double Strength { get; set; } = 3;

    [Variable(Block = 1, Lower = 0, Upper = 1)] public double[] Flow { get; } = new double[steps];
    [Variable(Block = 2)] public double[] Level { get; } = new double[steps + 1];

    [Minimize]
    public double Cost()
    {
        var cost = 0.0;
        for (var t = 0; t < steps; t++)
            cost += Square(Level[t + 1] - (t % 80 < 40 ? 6 : 3)) + 2 * Square(Flow[t]);
        return cost;
    }

    [Constraint]
    public IEnumerable<bool> Dynamics()
    {
        yield return Level[0] == Strength;
        for (var t = 0; t < steps; t++)
            yield return Level[t + 1] == (1 - Decay) * Level[t] + Mixing * Flow[t] * (Feed - Level[t]);
    }
}
