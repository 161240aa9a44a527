namespace Biconvex.Dsl.Tests.Modeling;

public class AtomTests
{
    private static readonly Vector<double> V = Vector<double>.Build.Dense([3, -4]);
    private static readonly Matrix<double> M = Matrix<double>.Build.DenseOfRowArrays([2, 3], [-1, 2]);

    [Fact]
    public void ReductionsMatchTheirDefinitions()
    {
        Assert.Equal([-1, 25, 7, 4, 5], [Sum(V), SumSquares(V), SumAbs(V), MaxAbs(V), Norm2(V)]);
        Assert.Equal([6, 18, 8, 3], [Sum(M), SumSquares(M), SumAbs(M), MaxAbs(M)]);
        Assert.Equal(-5, Dot(V, [1, 2]));
        Assert.Equal(26, QuadForm(V, M));
        Assert.Equal(3, MaxEigenvalue(M), 1e-12);
    }

    [Fact]
    public void SmoothAtomsHoldAtTheirExtremes()
    {
        Assert.Equal([1000, Math.Exp(-50), Math.Log(2)], [Softplus(1000), Softplus(-50), Softplus(0)]);
        Assert.Equal(1000 + Math.Log(2), LogSumExp([1000, 1000]));
        Assert.Equal([0, 2, 0], [XLogX(0), KlDivergence(0, 2), QuadOverLin(0, 0)]);
        Assert.All(
            [XLogX(-1), KlDivergence(1, -1), KlDivergence(-1, -1), QuadOverLin(1, -1)],
            value => Assert.Equal(double.NaN, value));
        Assert.Equal([0.125, 2.5], Huber([0.5, -3], delta: 1));
    }

    [Fact]
    public void ConvolutionAndDifferencesMatchPolynomialArithmetic()
    {
        Assert.Equal([1, 3, 3, 1], Convolve([1, 2, 1], [1, 1]));
        Assert.Equal([3, 5], Diff([1, 4, 9]));
    }

    [Fact]
    public void ComparisonsGoEntryByEntry()
    {
        Assert.True(V <= 3 && -4 <= V && V >= V - 1 && M <= M + 1 && Equal(V, [3, -4]) && IsPsd(M));
        Assert.False(V >= 0 || M <= 2 || M >= M.Transpose() || Equal(M, 2) || IsPsd(-M));
        Assert.Throws<ArgumentException>(() => V <= Draw.Zeros(3));
    }
}
