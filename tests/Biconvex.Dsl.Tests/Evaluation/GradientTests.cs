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

    [BiconvexModel]
    public partial class Spectral(int order)
    {
        [Variable(Block = 1)] public Matrix<double> M { get; } = Draw.Matrix(order, order, seed: 1);

        [Minimize] public double Largest() => MaxEigenvalue(M);
    }

    [BiconvexModel]
    public partial class SparseSlices(Matrix<double> data, int size)
    {
        [Variable(Block = 1)] public Vector<double> X { get; } = Draw.Vector(size, seed: 1);

        [Minimize]
        public double Loss() =>
            SumSquares(data.SubMatrix(3, size - 1, 5, size) * X)
            + SumSquares(data.Transpose().SubMatrix(2, size - 4, 1, size) * X - 1);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(30)]
    public void ASmallEigenvalueAllocatesNothingOnceWarm(int order)
    {
        var model = new Spectral(order);
        var gradient = model.Gradient();
        model.Gradient(1, gradient);
        var before = GC.GetAllocatedBytesForCurrentThread();
        model.Gradient(1, gradient);
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);

        var leading = (model.M + model.M.Transpose()).Evd(Symmetricity.Symmetric).EigenVectors.Column(order - 1);
        Assert.InRange(MaxAbs(gradient.M - leading.OuterProduct(leading)), 0, 1e-13);
    }

    [Fact]
    public void ASliceOfSparseDataStaysSparse()
    {
        const int Size = 2000, Order = Size + 10;
        var entries = Enumerable.Range(0, Order).Select(row => (row, 7 * row % Order, 1.0 + row % 5));
        var model = new SparseSlices(Matrix<double>.Build.SparseOfIndexed(Order, Order, entries), Size);
        var gradient = model.Gradient();

        var before = GC.GetAllocatedBytesForCurrentThread();
        var loss = model.Gradient(1, gradient);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, sizeof(double) * Size * Size / 10);
        Assert.Equal(model.Loss(), loss, 1e-12 * loss);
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
