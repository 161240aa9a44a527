using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Tests.LinearAlgebra;

public class ExponentialTests
{
    private const double TwoUnitsInTheLastPlace = 4.5e-16;

    [Fact]
    public void ExpAndLogOnLanesAgreeWithMath()
    {
        var random = new Random(1);
        for (var draw = 0; draw < 20_000; draw++)
        {
            var x = (2 * random.NextDouble() - 1) * Math.Pow(700, 2 * random.NextDouble() - 1);
            var y = Math.Exp(x);
            Assert.Equal(y, Lanes.Exp(x).Sum() / Lanes.Count, TwoUnitsInTheLastPlace * y);
            Assert.Equal(Math.Log(y), Lanes.Log(y).Sum() / Lanes.Count, TwoUnitsInTheLastPlace * Math.Abs(x));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-800)]
    [InlineData(800)]
    [InlineData(1e-310)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(double.NegativeInfinity)]
    public void SoDoTheirSpecialCases(double x)
    {
        Assert.Equal(Math.Exp(x), Lanes.Exp(x).Sum() / Lanes.Count, 1e-12);
        Assert.Equal(Math.Log(x), Lanes.Log(x).Sum() / Lanes.Count, 1e-12);
    }
}
