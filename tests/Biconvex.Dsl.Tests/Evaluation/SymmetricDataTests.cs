using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Tests.Evaluation;

public class SymmetricDataTests
{
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(7, 3, 1e300)]
    [InlineData(7, 7, 1e-290)]
    [InlineData(150, 64, 1)]
    [InlineData(150, 100, 1)]
    [InlineData(150, 150, 1)]
    public void AGramMatrixPassesAndHasARoot(int order, int rank, double scale)
    {
        var gram = Gram(order, rank);
        Check(scale * gram, sign: 1);
        Check(-scale * gram, sign: -1);
        var root = Root(scale * gram) / Math.Sqrt(scale);
        Assert.InRange(MaxAbs(root.TransposeThisAndMultiply(root) - gram), 0, 1e-13 * MaxAbs(gram));
    }

    [Theory]
    [InlineData(150, 64)]
    [InlineData(150, 100)]
    [InlineData(150, 150)]
    public void TheFactorAloneProvesAGramMatrixSemidefinite(int order, int rank)
    {
        var factor = new PivotedCholesky(Gram(order, rank).ToColumnMajorArray(), order);
        Assert.InRange(factor.Rank, rank, rank + 1);
        Assert.InRange(factor.RelativeRemainder(), 0, 1e-14 * order);
    }

    [Fact]
    public void TheRootKeepsRowsInSmallUnits()
    {
        var gram = Gram(6, 6);
        var units = Matrix<double>.Build.Diagonal(6, 6, i => Math.Pow(1e-12, i));
        var root = Root(units * gram * units) * units.Inverse();
        Assert.InRange(MaxAbs(root.TransposeThisAndMultiply(root) - gram), 0, 1e-13 * MaxAbs(gram));
    }

    [Theory]
    [InlineData(5, 1, false)]
    [InlineData(5, 1e300, false)]
    [InlineData(90, 1, false)]
    [InlineData(30, 1, true)]
    public void ASmallNegativeEigenvalueIsNamedAndLeftOutOfTheRoot(int order, double scale, bool isSparse)
    {
        var basis = Draw.Matrix(order, order, seed: 3, low: -1).QR().Q;
        Matrix<double> With(double least) =>
            basis * Matrix<double>.Build.Diagonal(order, order, k => k == 0 ? least : 1.0 / k) * basis.Transpose();
        var matrix = scale * (isSparse ? Matrix<double>.Build.SparseOfMatrix(With(-1e-8)) : With(-1e-8));

        var message = Assert.Throws<BindFault>(() => Check(matrix, sign: 1)).Message;
        Assert.Contains(FormattableString.Invariant($"has the eigenvalue {-1e-8 * scale:G6},"), message);
        var root = Root(matrix) / Math.Sqrt(scale);
        Assert.InRange(MaxAbs(root.TransposeThisAndMultiply(root) - With(0)), 0, 1e-13);
    }

    [Fact]
    public void AZeroDiagonalDoesNotHideIndefiniteness()
    {
        var saddle = Matrix<double>.Build.DenseOfArray(new double[,] { { 0, 2 }, { 0, 0 } });
        Assert.Contains("eigenvalue -1,", Assert.Throws<BindFault>(() => Check(saddle, sign: 1)).Message);
    }

    [Fact]
    public void ALargeSparseMatrixIsCheckedWithoutADenseCopy()
    {
        // The square of the second difference is definite, and not diagonally dominant. Dense, it would take 20 GB.
        const int Order = 50_000;
        static Matrix<double> Band(double diagonal) => Matrix<double>.Build.SparseOfIndexed(
            Order,
            Order,
            from row in Enumerable.Range(0, Order)
            from column in Enumerable.Range(row - 2, 5)
            where column is >= 0 and < Order
            select (row, column, row == column ? diagonal : Math.Abs(row - column) == 1 ? -4.0 : 1.0));

        Check(Band(6), sign: 1);
        Assert.Contains("must be positive", Assert.Throws<BindFault>(() => Check(Band(5.999), sign: 1)).Message);
    }

    private static Matrix<double> Gram(int order, int rank)
    {
        var factor = Draw.Matrix(order, rank, seed: 1, low: -1);
        return factor.TransposeAndMultiply(factor);
    }

    private static void Check(Matrix<double> matrix, int sign) =>
        DataConditions.Semidefinite(DataView.Of(matrix, "Q"), sign, "Q", "for the proof");

    private static Matrix<double> Root(Matrix<double> matrix) => MatrixRoot.Of(DataView.Of(matrix, "Q"), "Q");
}
