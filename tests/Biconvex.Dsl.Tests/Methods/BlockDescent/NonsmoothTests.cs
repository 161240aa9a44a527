using Biconvex.Dsl.Methods;

namespace Biconvex.Dsl.Tests.Methods.BlockDescent;

/// <summary>Atoms that are not direct, and the edges of domains, at optima known in closed form.</summary>
public partial class NonsmoothTests
{
    public enum Loss
    {
        Absolute,
        Hinge,
        Largest,
        LargestMagnitude,
        Distances,
        Eigenvalue,
        PowerOfMagnitude,
    }

    [Theory]
    [InlineData(Loss.Absolute, 9)]
    [InlineData(Loss.Hinge, 9)]
    [InlineData(Loss.Largest, 4.5)]
    [InlineData(Loss.LargestMagnitude, 4.5)]
    [InlineData(Loss.Distances, 5)]
    [InlineData(Loss.Eigenvalue, 2)]
    [InlineData(Loss.PowerOfMagnitude, 16)]
    public void EnvelopesReachTheExactOptimum(Loss loss, double optimum)
    {
        var model = new Location(loss);
        var run = new SweepRun(model);

        Assert.False(run.Plan.IsProximable);
        Assert.Equal(Ending.Stationary, run.Minimize());
        Assert.Equal(optimum, model.Cost(), 1e-5);
        Assert.Equal(model.Cost(), run.Objectives[^1], 1e-9);
    }

    [Fact]
    public void EntropyOnASimplexGivesTheSoftmaxFromAVertex()
    {
        double[] costs = [0, 1, 3, 12, 200];
        var model = new Gibbs(costs);
        model.Share[2] = 1;

        Assert.Equal(Ending.Stationary, new SweepRun(model).Minimize());
        Assert.Equal(
            costs.Select(cost => Math.Exp(-cost) / costs.Sum(other => Math.Exp(-other))),
            model.Share,
            (x, y) => Math.Abs(x - y) < 1e-6);
    }

    [BiconvexModel]
    public partial class Location(Loss loss)
    {
        private readonly Vector<double> _data = Vector<double>.Build.Dense([1, 2, 10]);
        private readonly Matrix<double> _swap = Matrix<double>.Build.DenseOfArray(new double[,] { { 0, 1 }, { 1, 0 } });
        private readonly Matrix<double> _flip = Matrix<double>.Build.DenseOfDiagonalArray([1, -1]);
        private readonly Matrix<double> _start =
            Matrix<double>.Build.DenseOfArray(new double[,] { { 5, 3 }, { 3, -1 } });
        private readonly Vector<double> _corner = Vector<double>.Build.Dense([3, 4]);

        [Variable(Block = 1)] public Vector<double> X { get; } = Draw.Zeros(2);

        [Minimize]
        public double Cost()
        {
            var misses = _data - Sum(X);
            if (loss == Loss.Absolute)
                return SumAbs(misses);
            if (loss == Loss.Hinge)
                return Sum(Pos(misses)) + Sum(Pos(-misses));
            if (loss == Loss.Largest)
                return Math.Max(misses[2], -misses[0]);
            if (loss == Loss.LargestMagnitude)
                return MaxAbs(misses);
            if (loss == Loss.Distances)
                return 2 * Norm2(X - _corner) + Norm2(_swap * X);
            if (loss == Loss.Eigenvalue)
                return MaxEigenvalue(_start + X[0] * _flip + X[1] * _swap);
            return Math.Pow(Math.Abs(misses[1]), 1.5) + Math.Pow(Math.Abs(misses[2]), 1.5)
                + Math.Pow(Math.Abs(X[0]), 1.5);
        }
    }

    [BiconvexModel]
    public partial class Gibbs(double[] costs)
    {
        [Variable(Block = 1, Lower = 0)] public double[] Share { get; } = new double[costs.Length];

        [Minimize] public double FreeEnergy() => Dot(costs, Share) + Sum(XLogX(Share));

        [Constraint] public bool Whole() => Sum(Share) == 1;
    }
}
