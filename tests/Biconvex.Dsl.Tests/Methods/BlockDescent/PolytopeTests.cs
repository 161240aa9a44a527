using Biconvex.Dsl.Methods.BlockDescent;

namespace Biconvex.Dsl.Tests.Methods.BlockDescent;

/// <summary>Blocks over simplices and transport polytopes, against enumeration and closed forms.</summary>
public partial class PolytopeTests
{
    public static TheoryData<int, double, double> Limits => new()
    {
        { 1, 3, 3 },
        { 2, 3, 3 },
        { 3, 2, 4 },
        { 4, 0, 3 },
        { 5, 2, 9 },
    };

    /// <summary>Whole limits make every vertex an assignment, and nine points have only 3⁹ of those.</summary>
    [Theory, MemberData(nameof(Limits))]
    public void NoAssignmentWithinTheLimitsSuitsTheCentresBetter(int seed, double least, double most)
    {
        var points = Draw.Matrix(9, 2, seed).PointwisePower(4);
        var model = new Depots(points, least, most);
        Assert.Contains("transport polytope", string.Concat(SweepPlan.Create(Models.Bind(model)).Describe()));
        var result = model.Solve();
        Assert.Equal(SolveStatus.KktPoint, result.Status);

        var best = Enumerable.Range(0, (int)Math.Pow(3, 9))
            .Select(code => Enumerable.Range(0, 9).Select(i => code / (int)Math.Pow(3, i) % 3).ToArray())
            .Where(labels => Enumerable.Range(0, 3).All(k => labels.Count(k) >= least && labels.Count(k) <= most))
            .Min(labels => labels.Select((k, i) => SumSquares(points.Row(i) - model.Centres.Row(k))).Sum());
        Assert.Equal(best, result.Objective, 1e-9);
    }

    [Fact]
    public void LimitsThatCannotBeMetAreNotCalledSolved() =>
        Assert.Equal(SolveStatus.LocallyInfeasible, new Depots(Draw.Matrix(9, 2, seed: 1), 0, 2).Solve().Status);

    /// <summary>With the other factor the identity, each row is its projection: max(a − τ, 0) for one τ.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void OneVisitProjectsEachRowOntoItsSimplex(bool isCapped)
    {
        var data = Draw.Matrix(40, 6, seed: 2, -0.5, 0.9);
        var model = new Mixtures(data, isCapped);
        Assert.Contains("simplex of each row", string.Concat(SweepPlan.Create(Models.Bind(model)).Describe()));
        model.Solve(new() { MaxSweeps = 1, Start = StartFrom.Current });
        foreach (var (i, row) in data.EnumerateRowsIndexed())
        {
            var sorted = row.OrderDescending().ToArray();
            var shift = Enumerable.Range(1, 6).Max(count => (sorted[..count].Sum() - 1) / count);
            var projection = (row - (isCapped ? Math.Max(shift, 0) : shift)).PointwiseMaximum(0);
            Assert.InRange((model.Shares.Row(i) - projection).InfinityNorm(), 0, 1e-8);
        }
    }

    /// <summary>A ball on each row is no simplex, and is left to proximal steps, which here scale the row.</summary>
    [Fact]
    public void OneVisitProjectsEachRowOntoItsBall()
    {
        var data = Draw.Matrix(40, 6, seed: 2, -0.5, 0.9);
        var model = new Directions(data);
        Assert.Contains("accelerated proximal", string.Concat(SweepPlan.Create(Models.Bind(model)).Describe()));
        model.Solve(new() { MaxSweeps = 1, Start = StartFrom.Current });
        foreach (var (i, row) in data.EnumerateRowsIndexed())
            Assert.InRange((model.Codes.Row(i) - row / Math.Max(row.L2Norm(), 1)).InfinityNorm(), 0, 1e-8);
    }

    [BiconvexModel]
    public partial class Directions(Matrix<double> data)
    {
        [Variable(Block = 1)] public Matrix<double> Codes { get; } = Draw.Zeros(data.RowCount, 6);
        [Variable(Block = 2)] public Matrix<double> Basis { get; } = Matrix<double>.Build.DenseIdentity(6);

        [Minimize] public double Error() => SumSquares(data - Codes * Basis);

        [Constraint] public bool Lengths() => Codes.EnumerateRows().All(row => row.L2Norm() <= 1);
    }

    [BiconvexModel]
    public partial class Depots(Matrix<double> points, double least, double most)
    {
        [Variable(Block = 1, Lower = 0)] public Matrix<double> Served { get; } = Draw.Zeros(points.RowCount, 3);
        [Variable(Block = 2)] public Matrix<double> Centres { get; } = points.SubMatrix(0, 3, 0, 2);

        [Minimize]
        public double Travel() => Enumerable.Range(0, points.RowCount)
            .Sum(i => Enumerable.Range(0, 3).Sum(k => Served[i, k] * SumSquares(points.Row(i) - Centres.Row(k))));

        [Constraint] public bool Room() => Served.ColumnSums().All(sum => sum <= most);
        [Constraint] public bool Everyone() => Equal(2 * Served.RowSums(), 2);
        [Constraint] public bool Work() => Served.ColumnSums().All(sum => sum >= least);
    }

    [BiconvexModel]
    public partial class Mixtures(Matrix<double> data, bool isCapped)
    {
        [Variable(Block = 1, Lower = 0)] public Matrix<double> Shares { get; } = Draw.Zeros(data.RowCount, 6) + 1.0 / 6;
        [Variable(Block = 2)] public Matrix<double> Pure { get; } = Matrix<double>.Build.DenseIdentity(6);

        [Minimize] public double Error() => SumSquares(data - Shares * Pure);

        [Constraint]
        public bool Whole() => isCapped ? Shares.RowSums().All(sum => sum <= 1) : Equal(Shares.RowSums(), 1);
    }
}
