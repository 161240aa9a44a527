namespace Biconvex.Dsl.Tests.Solving;

/// <summary>An objective that is a root of squares is solved as those squares, and reported as written.</summary>
public partial class RootTests
{
    private static readonly Matrix<double> Data = Draw.Matrix(30, 20, seed: 1);

    /// <summary>By Eckart and Young, the best fit of rank 2 leaves the other singular values.</summary>
    private static readonly double Least = Data.Svd(computeVectors: false).S.SubVector(2, 18).L2Norm() / Math.Sqrt(600);

    [Fact]
    public void TheResultAndItsHistoryAreInTheUsersUnits()
    {
        var model = new RootMeanSquare(Data);
        var result = model.Solve();
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(Least, result.Objective, 1e-7);
        Assert.Equal(model.Error(), result.Objective, 1e-12);
        Assert.Equal(Least, result.History[^1].Objective, 1e-6);
        Assert.Equal(model.Error(), model.Gradient(1, model.Gradient()), 1e-12);
    }

    [Fact]
    public void SoIsATarget()
    {
        var result = new RootMeanSquare(Data).Solve(new() { StopAtObjective = 1.02 * Least });
        Assert.Equal(SolveStatus.TargetReached, result.Status);
        Assert.InRange(result.Objective, Least, 1.02 * Least);
    }

    /// <summary>With u v = 1 the norm is 3 (5 − 1), and one more unit of u would save 3 v.</summary>
    [Fact]
    public void AndSoIsAPrice()
    {
        var result = new CappedNorm().Solve();
        Assert.Equal(12, result.Objective, 1e-6);
        Assert.Equal(3, result.Certificate.Multipliers(nameof(CappedNorm.Cap))[0], 1e-5);
    }

    [BiconvexModel]
    public partial class RootMeanSquare(Matrix<double> data)
    {
        [Variable(Block = 1)] public Matrix<double> W { get; } = Draw.Zeros(data.RowCount, 2);
        [Variable(Block = 2)] public Matrix<double> H { get; } = Draw.Zeros(2, data.ColumnCount);

        [Minimize] public double Error() => Math.Sqrt(SumSquares(data - W * H) / (data.RowCount * data.ColumnCount));
    }

    [BiconvexModel]
    public partial class CappedNorm
    {
        private readonly Matrix<double> _data = Draw.Zeros(1, 1) + 5;

        [Variable(Block = 1, Lower = 0)] public Matrix<double> U { get; } = Draw.Zeros(1, 1);
        [Variable(Block = 2, Lower = 0, Upper = 1)] public Matrix<double> V { get; } = Draw.Zeros(1, 1);

        [Minimize] public double Error() => 3 * (_data - U * V).FrobeniusNorm();

        [Constraint] public bool Cap() => U[0, 0] <= 1;
    }
}
