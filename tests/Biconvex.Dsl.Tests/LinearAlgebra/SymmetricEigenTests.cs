using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Tests.LinearAlgebra;

public class SymmetricEigenTests
{
    /// <summary>Each gives eigenvalue k of n.</summary>
    private static readonly Dictionary<string, Func<int, int, double>> Spectra = new()
    {
        ["even"] = (k, n) => k - n / 3.0,
        ["two clusters"] = (k, _) => k % 2 == 0 ? -1 : 1,
        ["nearly tied at the top"] = (k, _) => 1 - 1e-13 * k,
        ["graded"] = (k, _) => Math.Pow(1e-3, k),
        ["negative, with a zero"] = (k, _) => -k,
        ["rank one"] = (k, _) => k == 0 ? 1 : 0,
        ["zero"] = (_, _) => 0,
    };

    public static TheoryData<string> SpectrumNames => [.. Spectra.Keys];

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    [InlineData(9, 9)]
    [InlineData(9, 2)]
    [InlineData(24, 24)]
    [InlineData(70, 5)]
    public void AgreesWithMathNetOnTheSymmetricPart(int order, int rank)
    {
        var matrix = Draw.Matrix(order, rank, seed: 1, low: -1) * Draw.Matrix(rank, order, seed: 2, low: -1);
        var symmetric = (matrix + matrix.Transpose()) / 2;
        var eigen = new SymmetricEigen(order);
        var composed = new double[order * order];

        eigen.Decompose(matrix.ToColumnMajorArray());
        eigen.Compose(composed);

        var expected = symmetric.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real);
        Assert.All(expected.Zip(eigen.Values), pair => Assert.Equal(pair.First, pair.Second, 1e-12));
        Assert.All(symmetric.ToColumnMajorArray().Zip(composed), pair => Assert.Equal(pair.First, pair.Second, 1e-12));
    }

    [Theory, MemberData(nameof(SpectrumNames))]
    public void FindsAPlantedSpectrumAtAnyScale(string spectrum)
    {
        foreach (var order in new[] { 3, 12, 13, 41 })
        {
            var values = Enumerable.Range(0, order).Select(k => Spectra[spectrum](k, order)).ToArray();
            var diagonal = Matrix<double>.Build.DenseOfDiagonalArray(values);
            var basis = Draw.Matrix(order, order, seed: order, low: -1).QR().Q;
            foreach (var scale in new[] { 1e-290, 1, 1e160, 1e306 })
            {
                AssertSolves(diagonal, scale, [.. values.Order()]);
                AssertSolves(basis * diagonal * basis.Transpose(), scale, [.. values.Order()]);
            }
        }
    }

    [Theory]
    [InlineData(3, double.NaN)]
    [InlineData(3, double.PositiveInfinity)]
    [InlineData(20, double.NaN)]
    [InlineData(20, double.NegativeInfinity)]
    public void AnEntryThatIsNotFiniteGivesNaN(int order, double entry)
    {
        var matrix = Draw.Matrix(order, order, seed: 1);
        matrix[2, 1] = entry;
        var eigen = new SymmetricEigen(order);
        eigen.Decompose(matrix.ToColumnMajorArray());
        Assert.All(eigen.Values.Concat(eigen.Vectors), value => Assert.Equal(double.NaN, value));
        Assert.Equal(double.NaN, MaxEigenvalue(matrix));
        Assert.False(IsPsd(matrix));
    }

    [Fact]
    public void TheAtomsTakeTheLargestNumbers()
    {
        var matrix = Matrix<double>.Build.DenseOfArray(new[,] { { 0, double.MaxValue }, { double.MaxValue, 0 } });
        Assert.Equal(double.MaxValue, MaxEigenvalue(matrix));
        Assert.False(IsPsd(matrix));
    }

    private static void AssertSolves(Matrix<double> matrix, double scale, double[] expected)
    {
        var order = matrix.RowCount;
        var tolerance = 1e-13 * expected.Max(Math.Abs);
        var scaled = (scale * matrix).ToColumnMajorArray();
        var eigen = new SymmetricEigen(order);

        eigen.Decompose(scaled);
        var vectors = Matrix<double>.Build.Dense(order, order, eigen.Vectors);
        AssertValues();
        Assert.InRange(MaxAbs(vectors.Transpose() * vectors - Matrix<double>.Build.DenseIdentity(order)), 0, 1e-13);
        Assert.InRange(MaxAbs(matrix * vectors - vectors * Matrix<double>.Build.Diagonal(expected)), 0, tolerance);

        Array.Clear(eigen.Vectors);
        eigen.FindLeading(scaled);
        var leading = vectors.Column(order - 1);
        AssertValues();
        Assert.Equal(1, leading.L2Norm(), 1e-13);
        Assert.InRange(MaxAbs(matrix * leading - expected[^1] * leading), 0, tolerance);

        void AssertValues() =>
            Assert.All(expected.Zip(eigen.Values), pair => Assert.Equal(pair.First, pair.Second / scale, tolerance));
    }
}
