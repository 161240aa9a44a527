using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Methods.Piecewise;

namespace Biconvex.Dsl.Tests.Methods.Piecewise;

public partial class PiecewiseTests
{
    [BiconvexModel]
    public partial class Line(Vector<double> x, Vector<double> y, double quantile, double steepest)
    {
        [Variable(Block = 1)] public double Slope;
        [Variable(Block = 1)] public double Height;

        [Minimize]
        public double Loss()
        {
            var loss = 0.0;
            for (var i = 0; i < x.Count; i++)
            {
                var miss = y[i] - Slope * x[i] - Height;
                loss += Math.Max(quantile * miss, (quantile - 1) * miss);
            }
            return loss;
        }

        [Constraint] public bool Gentle() => Slope <= steepest;
    }

    [BiconvexModel]
    public partial class SparseFit(Matrix<double> data, int rank)
    {
        [Variable(Block = 1)] public Matrix<double> U { get; } = Draw.Zeros(data.RowCount, rank);
        [Variable(Block = 2, Lower = 0)] public Matrix<double> V { get; } = Draw.Zeros(rank, data.ColumnCount);

        [Minimize] public double Loss() => SumAbs(data - U * V) + 3 * SumAbs(U) + SumSquares(V);
    }

    [BiconvexModel]
    public partial class Margins(Matrix<double> signs)
    {
        [Variable(Block = 1)] public Matrix<double> U { get; } = Draw.Zeros(signs.RowCount, 2);
        [Variable(Block = 2)] public Matrix<double> V { get; } = Draw.Zeros(signs.ColumnCount, 2);
        [Variable(Block = 2)] public Vector<double> Bias { get; } = Draw.Zeros(signs.ColumnCount);

        [Minimize]
        public double Loss()
        {
            var loss = SumSquares(U) + SumSquares(V);
            for (var i = 0; i < U.RowCount; i++)
            {
                for (var j = 0; j < V.RowCount; j++)
                    loss += Pos(1 - signs[i, j] * (U.Row(i) * V.Row(j) + Bias[j]));
            }
            return loss;
        }
    }

    [BiconvexModel]
    public partial class Steps(Vector<double> signal)
    {
        [Variable(Block = 1)] public Vector<double> X { get; } = Draw.Zeros(signal.Count);

        [Minimize] public double Loss() => SumAbs(X - signal) + SumAbs(Diff(X));
    }

    /// <summary>
    /// Whole numbers put many points on one line. The best line passes through two, or one at the bound.
    /// </summary>
    [Theory]
    [InlineData(0.5, 9, 1)]
    [InlineData(0.8, 9, 1e-6)]
    [InlineData(0.1, 0.25, 1e6)]
    public void AQuantileLineIsTheBestVertex(double quantile, double steepest, double unit)
    {
        var x = Draw.Vector(240, seed: 1, 0, 5).PointwiseRound();
        var y = unit * (x + Draw.Vector(240, seed: 2, -2, 2)).PointwiseRound();
        var model = new Line(x, y, quantile, unit * steepest);
        var points = x.Zip(y).Distinct().ToList();
        var best = (
            from p in points
            from q in points
            let slope = Math.Min((q.Second - p.Second) / (q.First - p.First), unit * steepest)
            where double.IsFinite(slope)
            select new Line(x, y, quantile, 0) { Slope = slope, Height = p.Second - slope * p.First }.Loss()).Min();

        var result = model.Solve();
        Assert.Equal((SolveStatus.KktPoint, 1), (result.Status, result.Sweeps));
        Assert.Equal(best, model.Loss(), 1e-10 * best);
    }

    /// <summary>A median depends on which side an outlier lies, and not on how far.</summary>
    [Fact]
    public void AnOutlierOfAnySizeLeavesTheLineWhereItIs()
    {
        double Slope(double outlier)
        {
            var y = Draw.Vector(300, seed: 2);
            y[0] = outlier;
            var model = new Line(Draw.Vector(300, seed: 1), y, quantile: 0.5, steepest: 9);
            Assert.True(model.Solve().IsSolved);
            return model.Slope;
        }

        Assert.Equal(Slope(1e3), Slope(1e13), 1e-9);
    }

    /// <summary>Weak duality: slopes in [0, 1] give a lower bound, which only the minimum can meet.</summary>
    [Fact]
    public void ARandomRowMeetsItsDualBound()
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var cells = seed % 40;
            var unknowns = 1 + seed % 7;
            var features = Draw.Matrix(cells + 1, unknowns, seed, -2, 2).PointwiseRound();
            var levels = Draw.Vector(cells + 1, seed + 1, -3, 3);
            var gradient = Draw.Vector(unknowns, seed + 2, -3, 3);
            var curvature = Draw.Vector(unknowns, seed + 3, -1, 1).PointwiseMaximum(0);
            var below = Draw.Vector(unknowns, seed + 4, -1, 3).PointwiseMaximum(0);
            var above = Draw.Vector(unknowns, seed + 5, -1, 3).PointwiseMaximum(0);
            var row = new PiecewiseRow(cells + 1, unknowns);
            features.ToRowMajorArray().CopyTo(row.Features, 0);
            levels.ToArray().CopyTo(row.Levels, 0);
            for (var k = 0; k < unknowns; k++)
            {
                (row.Gradient[k], row.Curvature[k]) = (gradient[k], curvature[k]);
                row.Bound(k, below[k], above[k]);
            }

            Assert.True(row.TrySolve(size: cells + 1), $"seed {seed}");
            var slopes = Vector<double>.Build.Dense(row.Slopes[..(cells + 1)]);
            var pull = gradient + slopes * features;
            var freest = Vector<double>.Build.Dense(
                unknowns, k => pull[k] == 0 ? 0 : Math.Clamp(-pull[k] / curvature[k], -below[k], above[k]));
            var bound = slopes * levels + pull * freest + curvature * freest.PointwisePower(2) / 2;
            var step = Vector<double>.Build.Dense(row.Step);
            var value = Sum(Pos(levels + features * step)) + gradient * step + curvature * step.PointwisePower(2) / 2;
            Assert.Equal(bound, value, 1e-8);
            Assert.Equal(Sum(Pos(levels)) - value, row.Gain, 1e-8);
            Assert.InRange((step + below).Minimum(), -1e-9, double.MaxValue);
            Assert.InRange((above - step).Minimum(), -1e-9, double.MaxValue);
        }
    }

    [Fact]
    public void ANoisyAbsoluteFitEndsOnCornersWithTrueZeros()
    {
        var data = Draw.Matrix(150, 3, seed: 1, -1, 1) * Draw.Matrix(3, 70, seed: 2)
            + Draw.Matrix(150, 70, 3, -0.3, 0.3);
        var model = new SparseFit(data, rank: 4);

        var result = model.Solve();
        Assert.Equal(SolveStatus.PartialOptimum, result.Status);
        Assert.InRange(result.Sweeps, 0, 200);
        AssertNoRowCanGain(model.U, model.Loss);
        Assert.Contains(0, model.U.Enumerate());
        Assert.All(model.U.Enumerate(), entry => Assert.True(entry == 0 || Math.Abs(entry) > 1e-9));
    }

    [Fact]
    public void AHingeLossWithABiasFallsApartByRows()
    {
        var model = new Margins(Draw.Matrix(30, 20, seed: 1, -1, 1).PointwiseSign());
        var plan = new MethodFactory(Models.Bind(model)).Piecewise!;
        Assert.Equal((30, 20, 3), (plan.Rows[1].Length, plan.Rows[2].Length, plan.Rows[2][0].Variables.Length));

        Assert.True(model.Solve(new() { Target = SolveTarget.PartialOptimum }).IsSolved);
        AssertNoRowCanGain(model.U, model.Loss);
        AssertNoRowCanGain(model.V, model.Loss);
    }

    [Fact]
    public void AChainOfAtomsHasNoRows() =>
        Assert.Null(new MethodFactory(Models.Bind(new Steps(Draw.Vector(200, seed: 1)))).Piecewise);

    private static void AssertNoRowCanGain(Matrix<double> factor, Func<double> loss)
    {
        var least = loss() * (1 - 1e-6);
        for (var trial = 0; trial < 150; trial++)
        {
            var i = trial % factor.RowCount;
            var row = factor.Row(i);
            factor.SetRow(i, row + Math.Pow(10, -1 - trial % 3) * Draw.Vector(row.Count, trial, -1, 1));
            Assert.InRange(loss(), least, double.MaxValue);
            factor.SetRow(i, row);
        }
    }
}
