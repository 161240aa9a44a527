namespace Biconvex.Dsl.Samples.Pooling;

internal sealed record Crude(string Name, double Cost, double Sulphur, double Supply, int Tank);

internal sealed record Fuel(string Name, double Price, double MostSulphur, double Demand);

/// <summary>
/// The pooling problem: crudes mix in tanks before they are blended into fuels, so a flow is a share times an amount.
/// </summary>
[BiconvexModel]
internal sealed partial class Refinery(Crude[] crudes, int tanks, Fuel[] fuels)
{
    /// <summary>The share of its tank that each crude makes up.</summary>
    [Variable(Block = 1, Lower = 0, Upper = 1)]
    public double[] Share { get; } = new double[crudes.Length];

    /// <summary>The amount that each tank sends to each fuel.</summary>
    [Variable(Block = 2, Lower = 0)]
    public Matrix<double> Sent { get; } = Matrix<double>.Build.Dense(tanks, fuels.Length);

    private IEnumerable<int> Crudes => Enumerable.Range(0, crudes.Length);

    private IEnumerable<int> Fuels => Enumerable.Range(0, fuels.Length);

    public double Flow(int crude, int fuel) => Share[crude] * Sent[crudes[crude].Tank, fuel];

    public double Bought(int crude) => Fuels.Sum(fuel => Flow(crude, fuel));

    public double Made(int fuel) => Sum(Sent.Column(fuel));

    public double SulphurIn(int fuel) => Crudes.Sum(crude => crudes[crude].Sulphur * Flow(crude, fuel));

    [Maximize]
    public double Profit() =>
        Fuels.Sum(fuel => fuels[fuel].Price * Made(fuel)) - Crudes.Sum(crude => crudes[crude].Cost * Bought(crude));

    [Constraint]
    public IEnumerable<bool> SharesAddUp() =>
        Enumerable.Range(0, tanks)
            .Select(tank => Crudes.Where(crude => crudes[crude].Tank == tank).Sum(crude => Share[crude]) == 1);

    [Constraint]
    public IEnumerable<bool> Supply() => Crudes.Select(crude => Bought(crude) <= crudes[crude].Supply);

    [Constraint]
    public IEnumerable<bool> Demand() => Fuels.Select(fuel => Made(fuel) <= fuels[fuel].Demand);

    [Constraint]
    public IEnumerable<bool> Quality() => Fuels.Select(fuel => SulphurIn(fuel) <= fuels[fuel].MostSulphur * Made(fuel));
}
