using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Tests.LinearAlgebra;

public class ConvolutionTests
{
    /// <summary>Short, ragged, long enough for transforms, and sparse; the two vectors differ far in size.</summary>
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(37, 5, 1)]
    [InlineData(6, 101, 1)]
    [InlineData(1500, 700, 1)]
    [InlineData(900, 43, 20)]
    public void AConvolutionAndItsPullbacksMatchTheirSums(int length, int taps, int spacing)
    {
        var x = Draw.Vector(length, seed: 1, -1).MapIndexed((i, value) => i % spacing == 0 ? 1e6 * value : 0).ToArray();
        var h = Draw.Vector(taps, seed: 2, -1).ToArray();
        var g = Draw.Vector(length + taps - 1, seed: 3, -1).ToArray();
        var y = new double[g.Length];
        var pullX = new double[length];
        var pullH = new double[taps];
        Convolution.Add(Of(y), Of(x), Of(h), keepsSigns: false);
        Convolution.AddCorrelation(Of(pullX), Of(g), Of(h), keepsSigns: false);
        Convolution.AddCorrelation(Of(pullH), Of(g), Of(x), keepsSigns: false);

        for (var i = 0; i < length; i++)
        {
            for (var j = 0; j < taps; j++)
            {
                y[i + j] -= x[i] * h[j];
                pullX[i] -= g[i + j] * h[j];
                pullH[j] -= g[i + j] * x[i];
            }
        }
        Assert.InRange(Vectors.MaxAbs(y), 0, 1e-6);
        Assert.InRange(Vectors.MaxAbs(pullX), 0, 1e-12);
        Assert.InRange(Vectors.MaxAbs(pullH), 0, 1e-6);
    }

    [Fact]
    public void TinyPositiveSumsStayPositiveWhenAsked()
    {
        double[] decay = [.. Enumerable.Range(0, 1200).Select(t => Math.Exp(-t / 10.0))];
        var y = new double[2 * decay.Length - 1];
        Convolution.Add(Of(y), Of(decay), Of(decay), keepsSigns: true);
        Assert.Equal(1, y[1000] / (1001 * Math.Exp(-100)), 1e-12);
    }

    private static StridedMatrix Of(double[] x) => new(x, 0, x.Length, 1, 1, x.Length);
}
