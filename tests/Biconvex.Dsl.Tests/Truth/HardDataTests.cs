namespace Biconvex.Dsl.Tests.Truth;

/// <summary>Ordinary models whose data makes a point look stationary when it is not.</summary>
public partial class HardDataTests
{
    [BiconvexModel]
    public partial class Trend(double[] times, double[] readings)
    {
        [Variable(Block = 1)] public double Level;
        [Variable(Block = 1)] public double Rate;

        [Minimize]
        public double Error() => times.Zip(readings).Sum(pair => Square(Level + Rate * pair.First - pair.Second));
    }

    /// <summary>The noise +1, −1, −1, +1 is orthogonal to every line.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1.8e9)]
    public void FitsALineFarFromZero(double epoch)
    {
        var model = new Trend([epoch, epoch + 1, epoch + 2, epoch + 3], [1, 2, 5, 10]);
        AssertSolvedAt(4, model.Solve());
        Assert.Equal(3, model.Rate, 1e-2);
    }

    [BiconvexModel]
    public partial class Matching(Matrix<double> costs)
    {
        [Variable(Block = 1, Lower = 0)] public Matrix<double> Share { get; } = Draw.Zeros(3, 3);

        [Minimize] public double Cost() => Dot(costs, Share);

        [Constraint] public bool Whole() => Equal(Share.RowSums(), 1) && Equal(Share.ColumnSums(), 1);
    }

    /// <summary>The two cycles cost 1 + 5 + 3 and 2 + 4 + 6.</summary>
    [Theory]
    [InlineData(1e9)]
    [InlineData(1e16)]
    public void AHugeCostHidesNoSmallOne(double never) =>
        AssertSolvedAt(
            9,
            new Matching(Matrix<double>.Build.DenseOfRowArrays([never, 1, 2], [4, never, 5], [3, 6, never])).Solve());

    [BiconvexModel]
    public partial class Plot(double noLimit)
    {
        [Variable(Block = 1, Lower = 0, Upper = double.MaxValue)] public double Width;
        [Variable(Block = 2, Lower = 0)] public double Depth;

        [Minimize] public double Fence() => 4 * Width + Depth;

        [Constraint] public bool Size() => Width * Depth >= 9 && Width + Depth <= noLimit && Depth <= noLimit;
    }

    [Theory]
    [InlineData(1e20)]
    [InlineData(1e120)]
    [InlineData(double.MaxValue)]
    public void AHugeLimitIsNone(double noLimit) => AssertSolvedAt(12, new Plot(noLimit).Solve());

    [BiconvexModel]
    public partial class TwoMeans(double[] points)
    {
        [Variable(Block = 1)] public double[] Centre { get; } = new double[2];
        [Variable(Block = 2, Lower = 0, Upper = 1)] public double[] Share { get; } = new double[points.Length];

        [Minimize]
        public double Spread() => Enumerable.Range(0, points.Length)
            .Sum(i => Share[i] * Square(points[i] - Centre[0]) + (1 - Share[i]) * Square(points[i] - Centre[1]));
    }

    /// <summary>An interior method is drawn to the saddle at which both centres are the mean.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1e7)]
    [InlineData(1e9)]
    public void LeavesASaddleFarFromZero(double offset) =>
        AssertSolvedAt(4, new TwoMeans([offset, offset + 2, offset + 30, offset + 32]).Solve(new() { Starts = 4 }));

    [BiconvexModel]
    public partial class LowRank(Matrix<double> data, int rank, double ridge)
    {
        [Variable(Block = 1)] public Matrix<double> U { get; } = Draw.Zeros(data.RowCount, rank);
        [Variable(Block = 2)] public Matrix<double> V { get; } = Draw.Zeros(rank, data.ColumnCount);

        [Minimize] public double Error() => SumSquares(data - U * V) + ridge * SumSquares(U);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(90)]
    public void LeavesARankPaddedWithZeros(int size)
    {
        var data = Draw.Matrix(size, size - 2, seed: 1, -1, 1);
        var small = new LowRank(data, 1, ridge: 0);
        var large = new LowRank(data, 3, ridge: 0);
        small.Solve();
        large.U.SetSubMatrix(0, 0, small.U);
        large.V.SetSubMatrix(0, 0, small.V);
        AssertSolvedAt(data.Svd().S.Skip(3).Sum(Square), large.Solve());
    }

    [Theory]
    [InlineData(5)]
    [InlineData(90)]
    public void NamesTheFactorThatARidgeOnTheOtherSendsOff(int size) =>
        AssertRunsAway("V[", new LowRank(Draw.Matrix(size, size - 2, seed: 1), 2, ridge: 0.1).Solve());

    [BiconvexModel]
    public partial class Classifier(Matrix<double> signedFeatures, bool isHinge)
    {
        [Variable(Block = 1)] public Vector<double> W { get; } = Draw.Zeros(signedFeatures.ColumnCount);

        [Minimize]
        public double Loss() => isHinge ? Sum(Pos(1 - signedFeatures * W)) : Sum(Softplus(-(signedFeatures * W)));
    }

    [Fact]
    public void NamesTheWeightsOfSeparableData() =>
        AssertRunsAway("W[", new Classifier(Draw.Matrix(20, 3, seed: 1), isHinge: false).Solve());

    [Fact]
    public void AHingeLossAttainsItsZero() =>
        AssertSolvedAt(0, new Classifier(Draw.Matrix(20, 3, seed: 1) / 1000, isHinge: true).Solve());

    [BiconvexModel]
    public partial class Hyperbola
    {
        [Variable(Block = 1, Lower = 0)] public double X;
        [Variable(Block = 2, Lower = 0)] public double Y;

        [Minimize] public double Cost() => X;

        [Constraint] public bool Area() => X * Y >= 1;
    }

    [Fact]
    public void NamesTheVariableThatFollowsAnAsymptote() => AssertRunsAway("Y", new Hyperbola().Solve());

    /// <summary>The flows end far above their start, on a face of optima along which they could grow.</summary>
    [Fact]
    public void NothingRunsAwayInABoundedSet() =>
        Assert.Equal(SolveStatus.KktPoint, new Solving.RandomPooling(60).Solve().Status);

    private static void AssertSolvedAt(double optimum, SolveResult result)
    {
        Assert.True(result.IsSolved, result.Message);
        Assert.Equal(optimum, result.Objective, 1e-5 * Math.Max(optimum, 1e-6));
    }

    private static void AssertRunsAway(string name, SolveResult result)
    {
        Assert.False(result.IsSolved);
        Assert.Contains($"levels off as {name}", result.Message, StringComparison.Ordinal);
    }
}
