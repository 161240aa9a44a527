namespace Biconvex.Dsl.Global.Tests;

/// <summary>
/// Treats the least water that makes the discharge clean. Each unit removes most of one contaminant. The last column of
/// a matrix of flows is the discharge.
/// </summary>
/// <param name="dirt">For each stream of 10 tonnes, its concentration of each contaminant.</param>
/// <param name="units">How many units, and contaminants, there are.</param>
[BiconvexModel]
internal sealed partial class WaterNetwork(Matrix<double> dirt, int units)
{
    private readonly Matrix<double> _kept = Matrix<double>.Build.Dense(units, units, (i, k) => i == k ? 0.05 : 1);

    [Variable(Block = 1, Lower = 0, Upper = 1000)]
    public Matrix<double> Inlet { get; } = Matrix<double>.Build.Dense(units, units);

    [Variable(Block = 2, Lower = 0)]
    public Matrix<double> Fed { get; } = Matrix<double>.Build.Dense(dirt.RowCount, units + 1);

    [Variable(Block = 2, Lower = 0)]
    public Matrix<double> Passed { get; } = Matrix<double>.Build.Dense(units, units + 1);

    [Variable(Block = 2, Lower = 0, Upper = 1000)]
    public Vector<double> Load { get; } = Vector<double>.Build.Dense(units);

    [Minimize] public double Treated() => Load.Sum();

    [Constraint] public bool Flows() => Equal(Fed.RowSums(), 10) && Equal(Passed.RowSums(), Load);

    [Constraint]
    public IEnumerable<bool> Balances()
    {
        var arriving = Fed.TransposeThisAndMultiply(dirt) + Passed.Transpose() * Inlet.PointwiseMultiply(_kept);
        for (var k = 0; k < units; k++)
        {
            yield return arriving[units, k] <= 40 * 10 * dirt.RowCount;
            yield return Fed.Column(k).Sum() + Passed.Column(k).Sum() == Load[k];
            for (var unit = 0; unit < units; unit++)
                yield return arriving[unit, k] == Load[unit] * Inlet[unit, k];
        }
    }
}
