namespace Biconvex.Dsl.Tests.Methods.BlockDescent;

/// <summary>Rows that are solved by conjugate gradients, and steps that are taken on trust.</summary>
public partial class RowTests
{
    private const int Users = 90, Items = 70, Rank = 9;

    private static readonly Matrix<double> Scores =
        Draw.Matrix(Users, Rank, seed: 1, low: -1) * Draw.Matrix(Rank, Items, seed: 2, low: -1);

    /// <summary>A fifth of the cells, with none for the last user.</summary>
    private static readonly (int User, int Item, double Score)[] Seen =
    [
        .. Draw.Matrix(Users - 1, Items, seed: 3).EnumerateIndexed().Where(cell => cell.Item3 < 0.2)
            .Select(cell => (cell.Item1, cell.Item2, Scores[cell.Item1, cell.Item2])),
    ];

    [BiconvexModel]
    public partial class Stars((int User, int Item, double Score)[] seen, double ridge)
    {
        [Variable(Block = 1)] public Matrix<double> U { get; } = Draw.Zeros(Users, Rank);
        [Variable(Block = 1)] public Vector<double> Leniency { get; } = Draw.Zeros(Users);
        [Variable(Block = 2)] public Matrix<double> V { get; } = Draw.Zeros(Items, Rank);
        [Variable(Block = 2)] public Vector<double> Appeal { get; } = Draw.Zeros(Items);

        [Minimize]
        public double Loss() =>
            seen.Sum(cell =>
                3 * Square(U.Row(cell.User) * V.Row(cell.Item) + Leniency[cell.User] + Appeal[cell.Item] - cell.Score))
            + ridge * (SumSquares(U) + SumSquares(V) + SumSquares(Leniency) + SumSquares(Appeal))
            + ridge * Sum(Appeal);
    }

    [BiconvexModel]
    public partial class Likes((int User, int Item, double Score)[] seen)
    {
        [Variable(Block = 1)] public Matrix<double> U { get; } = Draw.Matrix(Users, Rank, seed: 4, -3, 3);
        [Variable(Block = 2)] public Matrix<double> V { get; } = Draw.Matrix(Items, Rank, seed: 5, -3, 3);

        [Minimize]
        public double Loss() =>
            seen.Sum(cell => Softplus(-Math.Sign(cell.Score) * (U.Row(cell.User) * V.Row(cell.Item))))
            + 0.3 * (SumSquares(U) + SumSquares(V));
    }

    [BiconvexModel]
    public partial class Plays(Matrix<double> liked, (int User, int Item, double Score)[] seen)
    {
        [Variable(Block = 1)] public Matrix<double> U { get; } = Draw.Zeros(Users, Rank);
        [Variable(Block = 2)] public Matrix<double> V { get; } = Draw.Zeros(Items, Rank);

        [Minimize]
        public double Loss() =>
            SumSquares(liked - U * V.Transpose()) / 2
            + seen.Sum(cell => Math.Abs(cell.Score) * Square(U.Row(cell.User) * V.Row(cell.Item) - 1))
            + SumSquares(U) + 2 * SumSquares(V);
    }

    /// <summary>Counts under a logarithmic link, whose Newton steps overshoot from below.</summary>
    [BiconvexModel]
    public partial class Rates(Matrix<double> counts)
    {
        [Variable(Block = 1)] public Matrix<double> U { get; } = Draw.Zeros(Users, 3);
        [Variable(Block = 2)] public Matrix<double> V { get; } = Draw.Zeros(3, Items);

        [Minimize]
        public double Loss() => Sum((U * V).PointwiseExp()) - Dot(counts, U * V) + SumSquares(U) + SumSquares(V);
    }

    [Fact]
    public void RatingsWithBiasesEndWithNoGradient()
    {
        var model = new Stars(Seen, ridge: 2);
        AssertSolved(options => model.Solve(options), model.Loss, model.U, model.V);
        Assert.Equal(0, model.U.Row(Users - 1).L2Norm(), 1e-6);
    }

    [Fact]
    public void ALogisticLossEndsWithNoGradientFromFarOff()
    {
        var model = new Likes(Seen);
        AssertSolved(options => model.Solve(options), model.Loss, model.U, model.V);
    }

    [Fact]
    public void AListBesidePlainLeastSquaresEndsWithNoGradient()
    {
        var liked =
            Matrix<double>.Build.SparseOfIndexed(Users, Items, Seen.Select(cell => (cell.User, cell.Item, 1.0)));
        var model = new Plays(liked, Seen);
        AssertSolved(options => model.Solve(options), model.Loss, model.U, model.V);
    }

    [Fact]
    public void RowsWithNoRidgeAndTooFewCellsAreFittedExactly()
    {
        var model = new Stars(Seen[..400], ridge: 0);
        Assert.True(model.Solve().IsSolved);
        Assert.Equal(0, model.Loss(), 1e-9);
    }

    [Fact]
    public void EverySweepReportsItsTrueObjective()
    {
        for (var sweeps = 1; sweeps <= 4; sweeps++)
        {
            var model = new Likes(Seen);
            var result = model.Solve(new() { MaxSweeps = sweeps });
            Assert.Equal(model.Loss(), result.History.Min(sweep => sweep.Objective), 1e-10 * model.Loss());
        }
    }

    [Fact]
    public void StepsOnTrustDoNotOverflowAnExponential()
    {
        var model = new Rates(Scores.Map(score => Math.Round(Math.Exp(2 * score))));
        var result = model.Solve();
        AssertNoGradient(result, model.Loss, model.U, model.V);
        Assert.All(result.History, sweep => Assert.True(double.IsFinite(sweep.Objective)));
    }

    private static void AssertSolved(
        Func<SolveOptions, SolveResult> solve, Func<double> loss, params Matrix<double>[] factors)
    {
        using var log = new StringWriter();
        var result = solve(new() { Log = log });
        Assert.Contains("by conjugate gradients", log.ToString());
        AssertNoGradient(result, loss, factors);
    }

    /// <summary>By central differences of the model's own method, in the diagonal of each factor.</summary>
    private static void AssertNoGradient(SolveResult result, Func<double> loss, params Matrix<double>[] factors)
    {
        const double Step = 1e-5;
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(loss(), result.Objective, 1e-9 * Math.Abs(result.Objective));
        foreach (var factor in factors)
        {
            for (var k = 0; k < Math.Min(factor.RowCount, factor.ColumnCount); k++)
            {
                var value = factor[k, k];
                factor[k, k] = value + Step;
                var above = loss();
                factor[k, k] = value - Step;
                Assert.Equal(0, (above - loss()) / (2 * Step), 1e-5 * Math.Abs(result.Objective));
                factor[k, k] = value;
            }
        }
    }
}
