using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Methods.BlockDescent;

namespace Biconvex.Dsl.Tests.Methods.BlockDescent;

public partial class LearningTests
{
    private static readonly Matrix<double> Planted = Draw.Matrix(24, 2, seed: 1) * Draw.Matrix(2, 16, seed: 2);

    [Fact]
    public void ClusteringInLoopsRunsAsLloydsAlgorithm()
    {
        var model = new Clusters([0, 1, 2, 6, 7, 20], [0, 1]);
        var run = new SweepRun(model);

        Assert.Equal([BlockMethod.Separable, BlockMethod.Linear], run.Plan.Choices.Select(choice => choice.Method));
        Assert.Equal(Ending.Stationary, run.Minimize());

        // By hand: the clusters split after the first point, then the third, then the fourth, then the fifth.
        Assert.Equal([230.8, 124, 105.25, 38.8], run.Objectives.Take(4), (x, y) => Math.Abs(x - y) < 1e-9);
        Assert.Equal([3.2, 20], model.Centres, (x, y) => Math.Abs(x - y) < 1e-12);
    }

    [Fact]
    public void AnEmptyClusterTakesTheFurthestPoint()
    {
        var model = new Clusters([0, 1, 10, 11, 30], [1, 500, 900]);

        Assert.Equal(Ending.Stationary, new SweepRun(model).Minimize());
        Assert.Equal([0.5, 10.5, 30], model.Centres.Order(), (x, y) => Math.Abs(x - y) < 1e-12);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    [InlineData(1e6)]
    public void RankOneDivergenceGivesTheProductOfTheMargins(double unit)
    {
        var counts = unit * Draw.Matrix(20, 12, seed: 3).Map(draw => Math.Floor(4 * draw * draw));
        var model = new Divergence(counts, rank: 1);

        Assert.Equal(Ending.Stationary, new SweepRun(model, Math.Sqrt(unit)).Minimize());
        var expected = counts.RowSums().OuterProduct(counts.ColumnSums()) / counts.Enumerate().Sum();
        Assert.InRange((model.W * model.H - expected).InfinityNorm(), 0, 1e-4 * unit);
    }

    [Fact]
    public void AbsoluteErrorsSeeThroughOutliers()
    {
        var model = new Robust(Planted + Draw.Matrix(24, 16, seed: 4).Map(draw => draw < 0.03 ? 2.0 : 0), rank: 2);

        Assert.Equal(Ending.Stationary, new SweepRun(model).Minimize());
        Assert.InRange((model.W * model.H - Planted).InfinityNorm(), 0, 1e-4);
    }

    [Fact]
    public void ThreeBlocksRecoverATensor()
    {
        var model = new Tensor(Draw.Matrix(6, 2, seed: 5), Draw.Matrix(6, 2, seed: 6), Draw.Matrix(6, 2, seed: 7));

        Assert.Equal(Ending.Stationary, new SweepRun(model).Minimize());
        Assert.InRange(model.Error(), 0, 1e-8);
    }

    [Fact]
    public void HandsOverBeforeItHasConvergedAndCanGoOnFromThere()
    {
        var model = new Divergence(Draw.Matrix(16, 12, seed: 8), rank: 7);
        var run = new SweepRun(model);

        Assert.Equal(Ending.Stalled, run.Method.Minimize(run.Penalised(1), run.Iterate, run, Handover.WhenNewtonPays));
        run.Problem.Store(run.Iterate.Point);
        Assert.Equal(run.Objectives[^1], model.Loss(), 1e-9);
        Assert.Equal(Ending.Stationary, run.Minimize());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(9)]
    [InlineData(150)]
    public void AnInterruptionLeavesTheLastPointReported(int polls)
    {
        var model = new Divergence(Draw.Matrix(30, 20, seed: 8), rank: 5);
        var run = new SweepRun(model) { Interrupts = () => --polls < 0 };

        Assert.Equal(Ending.Stopped, run.Minimize());
        Assert.Equal(run.Objectives[^1], model.Loss(), 1e-9);
        Assert.InRange(polls, -12, -1);
    }

    [Fact]
    public void StepsAllocateNothingOnceWarm()
    {
        var run = new SweepRun(new Divergence(Draw.Matrix(30, 20, seed: 8), rank: 5));
        List<long> allocated = new(1000);
        run.Objectives.Capacity = 1000;
        run.Interrupts = () =>
        {
            allocated.Add(GC.GetAllocatedBytesForCurrentThread());
            return run.Objectives.Count >= 16;
        };

        Assert.Equal(Ending.Stopped, run.Minimize());
        Assert.Equal(allocated[^100], allocated[^1]);
    }

    [BiconvexModel]
    public partial class Clusters(double[] points, double[] centres)
    {
        [Variable(Block = 1)] public double[] Centres { get; } = [.. centres];

        [Variable(Block = 2, Lower = 0)]
        public Matrix<double> Member { get; } = Draw.Zeros(points.Length, centres.Length);

        [Minimize]
        public double Spread()
        {
            var spread = 0.0;
            for (var i = 0; i < points.Length; i++)
            {
                for (var k = 0; k < centres.Length; k++)
                    spread += Member[i, k] * Square(points[i] - Centres[k]);
            }
            return spread;
        }

        [Constraint] public bool Assigned() => Equal(Member.RowSums(), 1);
    }

    [BiconvexModel]
    public partial class Divergence(Matrix<double> data, int rank)
    {
        [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = Draw.Zeros(data.RowCount, rank);

        [Variable(Block = 2, Lower = 0)] public Matrix<double> H { get; } = Draw.Zeros(rank, data.ColumnCount);

        // A computed factor keeps it from the kernels, and so on quasi-Newton steps.
        [Minimize] public double Loss() => Sum(KlDivergence(data, W * (1.0 * H)));
    }

    [BiconvexModel]
    public partial class Robust(Matrix<double> data, int rank)
    {
        [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = Draw.Zeros(data.RowCount, rank);

        [Variable(Block = 2, Lower = 0)] public Matrix<double> H { get; } = Draw.Zeros(rank, data.ColumnCount);

        [Minimize] public double Loss() => SumAbs(data - W * H);
    }

    [BiconvexModel]
    public partial class Tensor(Matrix<double> a, Matrix<double> b, Matrix<double> c)
    {
        [Variable(Block = 1, Lower = 0)] public double[,] A { get; } = new double[6, 2];

        [Variable(Block = 2, Lower = 0)] public double[,] B { get; } = new double[6, 2];

        [Variable(Block = 3, Lower = 0)] public double[,] C { get; } = new double[6, 2];

        [Minimize]
        public double Error()
        {
            var error = 0.0;
            for (var entry = 0; entry < 216; entry++)
            {
                var miss = 0.0;
                for (var r = 0; r < 2; r++)
                    miss += A[entry / 36, r] * B[entry / 6 % 6, r] * C[entry % 6, r]
                        - a[entry / 36, r] * b[entry / 6 % 6, r] * c[entry % 6, r];
                error += miss * miss;
            }
            return error;
        }
    }
}
