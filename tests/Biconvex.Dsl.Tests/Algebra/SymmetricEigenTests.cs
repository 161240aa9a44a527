using Biconvex.Dsl.Algebra;

namespace Biconvex.Dsl.Tests.Algebra;

public class SymmetricEigenTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    [InlineData(9, 9)]
    [InlineData(9, 2)]
    [InlineData(24, 24)]
    public void AgreesWithMathNetOnTheSymmetricPart(int order, int rank)
    {
        var matrix = Draw.Matrix(order, rank, seed: 1, low: -1) * Draw.Matrix(rank, order, seed: 2, low: -1);
        var symmetric = (matrix + matrix.Transpose()) / 2;
        var (eigen, composed) = (new SymmetricEigen(order), new double[order * order]);

        eigen.Decompose(matrix.ToColumnMajorArray());
        eigen.Compose(composed);

        var expected = symmetric.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real);
        Assert.All(expected.Zip(eigen.Values.Order()), pair => Assert.Equal(pair.First, pair.Second, 1e-12));
        Assert.All(symmetric.ToColumnMajorArray().Zip(composed), pair => Assert.Equal(pair.First, pair.Second, 1e-12));
    }
}
