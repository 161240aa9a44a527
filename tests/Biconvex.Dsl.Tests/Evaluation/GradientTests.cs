namespace Biconvex.Dsl.Tests.Evaluation;

public partial class GradientTests
{
    [BiconvexModel]
    public partial class Mixed(Matrix<double> data)
    {
        public double Weight { get; set; } = 2;

        [Variable(Block = 1)] public Matrix<double> W { get; } = Draw.Matrix(data.RowCount, 3, seed: 1);
        [Variable(Block = 2)] public Matrix<double> H { get; } = Draw.Matrix(3, data.ColumnCount, seed: 2);
        [Variable(Block = 2)] public double Level = 3;

        [Minimize]
        public double Loss()
        {
            var sums = new double[3];
            for (var i = 0; i < data.RowCount; i++)
                sums[i % 3] += Dot(data.Row(i), H.Row(i % 3));
            return SumSquares(data - W * H) + SumAbs(W) + SumSquares(sums) + Weight * Level * Level;
        }
    }

    [Fact]
    public void ItReadsTheDataAfreshAndWritesOnlyItsBlock()
    {
        var model = new Mixed(Draw.Matrix(40, 35, seed: 3));
        var gradient = model.Gradient();
        Assert.Equal(12, gradient.Level);
        model.Weight = -1;
        gradient.W.Clear();
        Assert.Equal(model.Loss(), model.Gradient(2, gradient), 1e-8);
        Assert.Equal(-6, gradient.Level);
        Assert.Equal(0, SumAbs(gradient.W));
    }

    [Fact]
    public void ItAllocatesNothingOnceWarm()
    {
        var model = new Mixed(Draw.Matrix(40, 35, seed: 3));
        var gradient = model.Gradient();
        model.Gradient(1, gradient);
        var before = GC.GetAllocatedBytesForCurrentThread();
        model.Gradient(1, gradient);
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }
}
