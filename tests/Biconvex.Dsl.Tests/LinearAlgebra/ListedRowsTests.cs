using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Tests.LinearAlgebra;

public unsafe class ListedRowsTests
{
    [Fact]
    public void ProductsAgreeWithThoseOfTheGatheredRows()
    {
        for (var registers = 1; registers <= 9; registers++)
        {
            foreach (var count in (int[])[0, 1, 3, 4, 11])
                Simd.Run(new Comparison(registers, count));
        }
    }

    [Fact]
    public void OneBasisMakesTwoMatricesDiagonal()
    {
        var few = Draw.Matrix(3, 14, seed: 1);
        var many = Draw.Matrix(40, 14, seed: 2, low: -1);
        var a = few.TransposeThisAndMultiply(few);
        var b = many.TransposeThisAndMultiply(many);
        var basis = new CommonBasis(14);
        Assert.True(basis.TryFind(Strided(a), Strided(b), weight: 0.5));

        var q = Matrix<double>.Build.Dense(14, 14, basis.Basis.Items);
        var build = Matrix<double>.Build;
        Assert.True((q.Transpose() * a * q - build.DenseOfDiagonalArray(basis.First)).InfinityNorm() < 1e-12);
        Assert.True((q.Transpose() * b * q - build.DenseOfDiagonalArray(basis.Second)).InfinityNorm() < 1e-12);
        Assert.True((build.Dense(14, 14, basis.Inverse.Items) * q - build.DenseIdentity(14)).InfinityNorm() < 1e-12);
        Assert.False(basis.TryFind(Strided(a), Strided(a), weight: 1));
    }

    private static StridedMatrix Strided(Matrix<double> matrix) =>
        new(matrix.ToColumnMajorArray(), 0, matrix.RowCount, matrix.ColumnCount, 1, matrix.RowCount);

    private readonly struct Comparison(int registers, int count) : IKernel
    {
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var width = registers * T.Count;
            var table = Draw.Matrix(7, width + 1, seed: 1);
            var listed = Enumerable.Range(0, count).Select(e => 5 * e % 7).ToArray();
            var rows = Array.ConvertAll(listed, row => table.Row(row).SubVector(0, width));
            var vector = Draw.Vector(width, seed: 2);
            double[] products = [.. Enumerable.Repeat(-1.0, count + 1)], sum = [.. vector];
            fixed (double* first = table.ToRowMajorArray(), dots = products, into = sum)
            fixed (int* indices = listed)
            {
                var matrix = new ListedRows(first, width + 1, width, indices, count);
                matrix.Multiply<T>(into, dots);
                matrix.AddCombination<T>(into, 3, dots);
            }
            Assert.Equal([.. rows.Select(row => row * vector), -1], products, (x, y) => Math.Abs(x - y) < 1e-12);
            Assert.Equal(
                rows.Aggregate(vector, (total, row) => total + 3 * (row * vector) * row),
                sum,
                (x, y) => Math.Abs(x - y) < 1e-10);
        }
    }
}
