namespace Biconvex.Dsl.Tests.Evaluation;

public partial class LossEdgeTests
{
    [Theory]
    [InlineData(0, 3, 2)]
    [InlineData(3, 0, 2)]
    [InlineData(3, 2, 0)]
    [InlineData(1, 1, 1)]
    [InlineData(70, 1, 9)]
    public void EmptyAndThinShapesAreSolved(int rows, int columns, int rank)
    {
        var model = new BothWays(rows, columns, rank);
        var result = model.Solve();
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(model.Loss(), result.Objective, 1e-10);
    }

    /// <summary>A gradient reuses the memory of the last one, here for a grid, a list, and a grid again.</summary>
    [Fact]
    public void EachBindingTakesTheCellsAsTheyAreNow()
    {
        var model = new BothWays(40, 30, 2);
        model.Solve(new() { MaxSweeps = 1 });
        var gradient = model.Gradient();
        foreach (var threshold in (double[])[0, 0.95, 0.3, 2, 0])
        {
            model.Threshold = threshold;
            Assert.Equal(model.Loss(), model.Gradient(1, gradient), 1e-10);
        }
    }

    [Fact]
    public void AStartOutsideTheDomainIsLeft()
    {
        var model = new DenseCounts(9, 7);
        model.U.Clear();
        Assert.Equal(SolveStatus.KktPoint, model.Solve(new() { Start = StartFrom.Current }).Status);
    }

    /// <summary>The best fit of rank 1 leaves two singular values, and that of rank 2, which holds it, one.</summary>
    [Fact]
    public void ProductsOfSeveralLengthsShareTheirFactors()
    {
        var model = new NestedRanks();
        var result = model.Solve();
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(2 * 2 + 1 + 1, result.Objective, 1e-5);
        Assert.Equal(result.Objective, result.History[^1].Objective, 1e-5);
    }

    [Fact]
    public void AnIndexOutsideAFactorIsNamed() => Assert.Contains(
        "reaches index 4 of 4",
        Assert.Throws<ModelException>(() => new BothWays(4, 3, 2) { Shift = 1 }.Solve()).Message);

    [BiconvexModel]
    public partial class BothWays(int rows, int columns, int rank)
    {
        private readonly Matrix<double> _data = Draw.Matrix(rows, columns, seed: 1);

        [Variable(Block = 1)] public Matrix<double> U { get; } = Draw.Zeros(rows, rank);
        [Variable(Block = 2)] public Matrix<double> V { get; } = Draw.Zeros(rank, columns);

        public double Threshold { get; set; }

        public int Shift { get; init; }

        [Minimize]
        public double Loss()
        {
            var loss = Sum(Huber(U * V - _data, 0.2)) + 0.1 * (SumSquares(U) + SumSquares(V));
            for (var i = 0; i < rows; i++)
            {
                for (var j = 0; j < columns; j++)
                {
                    var fit = 0.0;
                    for (var k = 0; k < rank; k++)
                        fit += U[i + Shift, k] * V[k, j];
                    if (_data[i, j] >= Threshold)
                        loss += Square(fit - _data[i, j]);
                }
            }
            return loss;
        }
    }

    [BiconvexModel]
    public partial class NestedRanks
    {
        [Variable(Block = 1)] public double[,] U { get; } = new double[3, 2];
        [Variable(Block = 2)] public double[,] V { get; } = new double[3, 2];

        [Minimize]
        public double Loss() => (
            from rank in Enumerable.Range(1, 2)
            from i in Enumerable.Range(0, 3)
            from j in Enumerable.Range(0, 3)
            select Square(Enumerable.Range(0, rank).Sum(k => U[i, k] * V[j, k]) - (i == j ? 3 - i : 0))).Sum();
    }
}
