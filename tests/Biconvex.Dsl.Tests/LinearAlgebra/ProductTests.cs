using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Storage;

namespace Biconvex.Dsl.Tests.LinearAlgebra;

public class ProductTests
{
    public static TheoryData<int, int, int> Sizes => new()
    {
        { 0, 3, 2 }, { 3, 0, 2 }, { 1, 1, 1 }, { 2, 3, 4 }, { 1, 37, 29 }, { 29, 37, 1 }, { 19, 1, 23 }, { 8, 9, 8 },
        { 17, 33, 9 },
        { 5, 1100, 83 }, { 301, 67, 21 }, { 21, 67, 301 }, { 131, 259, 70 }, { 16, 530, 16 },
    };

    [Theory]
    [MemberData(nameof(Sizes))]
    public void ProductsMatchMathNetAtAnyStrides(int rows, int depth, int columns)
    {
        var a = Draw.Matrix(rows, depth, 1, -1);
        var b = Draw.Matrix(depth, columns, 2, -1);
        var c = Draw.Matrix(rows, columns, 3, -1);
        var expected = depth == 0 || rows == 0 ? c : c - 0.5 * a * b;
        foreach (var (first, second, third) in new[]
        {
            (0, 0, 0),
            (1, 0, 0),
            (0, 1, 0),
            (0, 0, 1),
            (1, 1, 1),
            (2, 2, 2),
            (1, 2, 0),
        })
        {
            var result = Lay(c, third);
            DenseProduct.Add(result, -0.5, Lay(a, first), Lay(b, second), threads: 2);
            AssertHolds(expected, result);
        }
    }

    [Theory]
    [InlineData(900, 40, 24)]
    [InlineData(24, 2000, 40)]
    [InlineData(24, 40, 900)]
    public void ThreadsDoNotChangeOneBit(int rows, int depth, int columns)
    {
        var a = Lay(Draw.Matrix(rows, depth, 1), 0);
        var b = Lay(Draw.Matrix(depth, columns, 2), 0);
        var results = new double[6][];
        Parallel.For(0, results.Length, threads =>
        {
            var c = Lay(Draw.Matrix(rows, columns, seed: threads), 0);
            DenseProduct.Set(c, a, b, threads + 1);
            results[threads] = c.Items;
        });
        Assert.All(results, result => Assert.True(results[0].AsSpan().SequenceEqual(result)));
    }

    [Fact]
    public void SparseProductsMatchMathNet()
    {
        var sparse = Matrix<double>.Build.SparseOfMatrix(Draw.Matrix(70, 45, 1).Map(x => x < 0.1 ? x : 0));
        var storage = (SparseCompressedRowMatrixStorage<double>)sparse.Storage;
        var rows = new SparseRows();
        var columns = new SparseRows();
        rows.Fill(45, storage.RowPointers, storage.ColumnIndices, storage.Values);
        columns.FillWithTranspose(rows);

        var right = Draw.Matrix(45, 11, 2);
        var left = Draw.Matrix(70, 11, 3);
        var product = Lay(left, 1);
        var transposed = Lay(right, 1);
        rows.Multiply(product, Lay(right, 1), threads: 2);
        columns.Multiply(transposed, Lay(left, 1), threads: 2);
        AssertHolds(sparse * right, product);
        AssertHolds(sparse.Transpose() * left, transposed);
    }

    [Fact]
    public void EntrywiseOperationsMatchMathNetAtAnyStrides()
    {
        var x = Draw.Matrix(37, 10, 1, -1);
        var y = Draw.Matrix(37, 10, 2, -1);
        for (var layouts = 0; layouts < 9; layouts++)
        {
            var from = Lay(x, layouts / 3);
            var to = Lay(y, layouts % 3);
            Assert.Equal(x.PointwiseMultiply(y).Enumerate().Sum(), Entrywise.Dot(from, to), 1e-12);
            Entrywise.AddScaled(to, 3, from);
            AssertHolds(y + 3 * x, to);
            Entrywise.Copy(from, to);
            AssertHolds(x, to);
            Entrywise.Abs(from, to);
            AssertHolds(x.PointwiseAbs(), to);
            Entrywise.Clear(to);
            AssertHolds(0 * x, to);
        }
    }

    [Fact]
    public void AFaultInAnyPartReachesTheCallerAndThePoolGoesOn()
    {
        var visits = new int[40];
        for (var faulty = 0; faulty < visits.Length; faulty += 13)
            Assert.Throws<InvalidOperationException>(
                () => WorkerPool.Run(new Counting(new int[40], faulty), visits.Length, threads: 4));
        WorkerPool.Run(new Counting(visits, Faulty: -1), visits.Length, threads: 4);
        Assert.All(visits, count => Assert.Equal(1, count));
    }

    /// <summary>
    /// By columns, by rows, or with gaps both ways; NaN fills the rest, so that a stray read or write shows.
    /// </summary>
    private static StridedMatrix Lay(Matrix<double> matrix, int layout)
    {
        var rows = matrix.RowCount;
        var columns = matrix.ColumnCount;
        var (rowStride, columnStride) = layout switch { 0 => (1, rows), 1 => (columns + 1, 1), _ => (2, 2 * rows + 3) };
        var grid = new StridedMatrix(
            [.. Enumerable.Repeat(double.NaN, 40 + rows * rowStride + columns * columnStride)],
            3,
            rows,
            columns,
            rowStride,
            columnStride);
        foreach (var (i, j, value) in matrix.EnumerateIndexed())
            grid[i, j] = value;
        return grid;
    }

    private static void AssertHolds(Matrix<double> expected, StridedMatrix actual)
    {
        Assert.True(
            expected.EnumerateIndexed().All(entry => Math.Abs(entry.Item3 - actual[entry.Item1, entry.Item2]) < 1e-11));
        Assert.Equal(actual.Count, actual.Items.Count(double.IsFinite));
    }

    private readonly record struct Counting(int[] Visits, int Faulty) : IKernel
    {
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            Thread.SpinWait(1000);
            Visits[part] += part != Faulty ? 1 : throw new InvalidOperationException();
        }
    }
}
