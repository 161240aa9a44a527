namespace Biconvex.Dsl.Tests.Truth;

[BiconvexModel]
internal sealed partial class StandardForm(
    Matrix<double> root, Vector<double> costs, Matrix<double> rows, Vector<double> limits)
{
    [Variable(Block = 1, Lower = 0)] public Vector<double> X { get; } = Draw.Zeros(costs.Count);

    [Minimize] public double Cost() => SumSquares(root * X) / 2 + costs * X;

    [Constraint] public bool Rows() => Equal(rows * X, limits);
}

/// <summary>
/// A linear or quadratic program that is built from its optimality conditions. It may be degenerate on both sides, have
/// a redundant row, and price unused columns at up to 10¹² times the rest.
/// </summary>
internal sealed class PlantedQuadraticProgram
{
    public PlantedQuadraticProgram(int seed)
    {
        var random = new Random(seed);
        var count = random.Next(2, 12);
        var columns = count + random.Next(2, 20);
        var used = random.Next(1, count + 3);
        var dearest = Math.Pow(10, 3 * random.Next(5));
        var rows = Draw.Matrix(count, columns, random.Next(), 0.1, 2);
        if (random.Next(3) == 0)
            rows.SetRow(0, 2 * rows.Row(1));

        var root = Draw.Matrix(2, columns, random.Next(), -1, 1) * random.Next(2);
        var x = Vector<double>.Build.Dense(columns, j => j < used ? 0.5 + random.NextDouble() : 0);
        double[] prices = [0, 1, 5, dearest];
        var reduced = Vector<double>.Build.Dense(columns, j => j < used ? 0 : prices[random.Next(prices.Length)]);
        var costs = rows.TransposeThisAndMultiply(Draw.Vector(count, random.Next(), 2, 3)) + reduced
            - root.TransposeThisAndMultiply(root * x);
        Optimum = SumSquares(root * x) / 2 + costs * x;

        Matrix<double> Units(int size) =>
            Matrix<double>.Build.DenseDiagonal(size, size, _ => Math.Pow(10, random.Next(-3, 4)));
        var rowUnits = Units(count);
        var columnUnits = Units(columns);
        Model = new(root * columnUnits, columnUnits * costs, rowUnits * rows * columnUnits, rowUnits * (rows * x));
    }

    public StandardForm Model { get; }

    public double Optimum { get; }
}
