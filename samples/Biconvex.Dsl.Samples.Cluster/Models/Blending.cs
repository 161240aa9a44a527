namespace Biconvex.Dsl.Samples.Cluster;

/// <summary>
/// Haverly's first pooling problem (1978). Its best profit is 400, and it has local optima at 100 and 0.
/// </summary>
[BiconvexModel]
internal sealed partial class Blending
{
    /// <summary>The share of the pool that is the cheap crude with 3% sulphur. The rest has 1%.</summary>
    [Variable(Block = 1, Lower = 0, Upper = 1)] public double Sour;

    [Variable(Block = 2, Lower = 0, Upper = 200)] public double[] FromPool { get; } = new double[2];
    [Variable(Block = 2, Lower = 0, Upper = 200)] public double[] Direct { get; } = new double[2];

    [Maximize]
    public double Profit() =>
        9 * Made(0) + 15 * Made(1) - (16 - 10 * Sour) * (FromPool[0] + FromPool[1]) - 10 * (Direct[0] + Direct[1]);

    [Constraint] public bool Demand() => Made(0) <= 100 && Made(1) <= 200;
    [Constraint] public bool Quality() => Sulphur(0) <= 2.5 * Made(0) && Sulphur(1) <= 1.5 * Made(1);

    private double Made(int product) => FromPool[product] + Direct[product];

    private double Sulphur(int product) => (1 + 2 * Sour) * FromPool[product] + 2 * Direct[product];
}

internal sealed class Refinery : IShardSource<Blending>
{
    public Blending Create(Shard shard) => new();
}
