namespace Biconvex.Dsl.Tests.Optimality;

/// <summary>Points whose curvature is huge and holds for no distance, so that a quadratic sees no gain.</summary>
public partial class SharpCurvatureTests
{
    public enum Perspective
    {
        QuadOverLin,
        KlDivergence,
        Logarithm,
        Huber,
    }

    public enum Bend
    {
        Huber,
        Softplus,
        LogSumExp,
        XLogX,
    }

    /// <summary>
    /// Two uses share one unit of Y. Each costs Y f(X / Y) less a price for X, so the dearer should take it all.
    /// </summary>
    [BiconvexModel]
    public partial class Uses(Perspective kind, double[] prices)
    {
        [Variable(Lower = 0)] public double[] X = new double[2], Y = new double[2];

        [Minimize] public double Cost() => Enumerable.Range(0, 2).Sum(i => Own(X[i], Y[i]) - prices[i] * X[i]);

        [Constraint] public bool Shared() => Y.Sum() <= 1;

        /// <summary>Where f′ is the price.</summary>
        public double BestRatio(int i) => kind switch
        {
            Perspective.QuadOverLin => prices[i] / 2,
            Perspective.KlDivergence => Math.Exp(prices[i]),
            Perspective.Logarithm => 3 / (2 - prices[i]) - 1,
            _ => prices[i],
        };

        private double Own(double x, double y) => kind switch
        {
            Perspective.QuadOverLin => QuadOverLin(x, y),
            Perspective.KlDivergence => KlDivergence(x, y),
            Perspective.Logarithm => 2 * x - 3 * y * Math.Log(1 + x / y),
            _ => y * Huber(x / y, 2),
        };
    }

    /// <summary>The pull of 2 outweighs the slope beyond each bend, so X should rise to its bound.</summary>
    [BiconvexModel]
    public partial class Pulled(Bend kind, double width)
    {
        [Variable(Lower = -1, Upper = 1)] public double X;
        [Variable] public double Y;

        [Minimize] public double Cost() => Square(Y - 1) + Square(Y + 1) - 2 * X + Bent(X);

        private double Bent(double x) => kind switch
        {
            Bend.Huber => Huber(x, width) / width,
            Bend.Softplus => width * Softplus(x / width),
            Bend.LogSumExp => width * LogSumExp(new[] { x / width, -x / width }),
            _ => XLogX(x),
        };
    }

    /// <summary>The second channel is three times as good, and should get all the band and all the power.</summary>
    [BiconvexModel]
    public partial class Channels
    {
        [Variable(Lower = 0)] public double[] Band = [], Power = [];

        [Maximize]
        public double Rate() =>
            Band[0] * Math.Log2(1 + Power[0] / Band[0]) + Band[1] * Math.Log2(1 + 3 * Power[1] / Band[1]);

        [Constraint] public bool Shared() => Band.Sum() <= 1 && Power.Sum() <= 1;
    }

    /// <summary>Least at 2.</summary>
    [BiconvexModel]
    public partial class Barrier
    {
        [Variable] public double X;

        [Minimize] public double Cost() => X - Math.Log(X - 1);
    }

    /// <summary>At least 2, which it is all along the ray X = Y − 1.</summary>
    [BiconvexModel]
    public partial class OffsetApex
    {
        [Variable] public double X, Y;

        [Minimize] public double Cost() => QuadOverLin(X, Y - 1) - 2 * X + Y + 1;
    }

    public static IEnumerable<object[]> Apexes =>
        from kind in Enum.GetValues<Perspective>()
        from size in (double[])[1e-6, 1e-9, 1e-14, 1e-20, 1e-40, 1e-100]
        select new object[] { kind, size };

    [Theory, MemberData(nameof(Apexes))]
    public void ATinyPairThatCanGainAlongAnyRayIsRefused(Perspective kind, double size)
    {
        foreach (var ratio in (double[])[0, 0.01, 0.3, 1, 3, 50])
        {
            var model = AllToTheFirst(kind, [1, 1.3], size, ratio);
            Assert.False(model.Certify().IsPartialOptimum, $"The ratio {ratio} is certified.");
            var result = model.Solve();
            Assert.True(!result.IsSolved || model.Y[1] > 0.999, $"From the ratio {ratio}: {result}");
        }
    }

    [Theory, MemberData(nameof(Apexes))]
    public void ATinyPairThatCanGainAlongNoRayIsCertified(Perspective kind, double size)
    {
        var model = AllToTheFirst(kind, [1.3, 1], size / 10, ratio: 1);
        Assert.True(model.Certify().IsKkt, model.Certify().ToString());
    }

    /// <summary>The domain of the logarithm is a ratio, with room to spare and a huge gradient.</summary>
    [Theory]
    [InlineData(4.98e-14, 9.259e-13)]
    [InlineData(9.42e-20, 5.169e-19)]
    [InlineData(6.542e-32, 6.771e-31)]
    public void ADomainWithRoomHoldsNoTinyPairBack(double band, double power) =>
        Assert.False(new Channels { Band = [1 - band, band], Power = [1 - power, power] }.Certify().IsPartialOptimum);

    [Theory]
    [InlineData(Bend.Huber, 1e-8)]
    [InlineData(Bend.Softplus, 1e-8)]
    [InlineData(Bend.LogSumExp, 1e-8)]
    [InlineData(Bend.Huber, 1e-40)]
    [InlineData(Bend.XLogX, 1e-100)]
    public void ANarrowBendHidesNoGainBeyondIt(Bend kind, double width)
    {
        var model = new Pulled(kind, width) { X = width / 2 };
        Assert.False(model.Certify().IsPartialOptimum);
        Assert.True(model.Solve().IsSolved);
        Assert.Equal(1, model.X, tolerance: 1e-5);
    }

    /// <summary>A few roundings of X are worth more there than the whole Newton step.</summary>
    [Fact]
    public void NoPointWithinRoundingOfABarrierIsCertified() => Assert.DoesNotContain(
        Enumerable.Range(1, 20), units => new Barrier { X = 1 + Math.ScaleB(units, -52) }.Certify().IsPartialOptimum);

    [Fact]
    public void NorIsOneWithinRoundingOfAPole() => Assert.DoesNotContain(
        Enumerable.Range(1, 20),
        units => new OffsetApex { X = 1e-5, Y = 1 + Math.ScaleB(units, -52) }.Certify().IsPartialOptimum);

    private static Uses AllToTheFirst(Perspective kind, double[] prices, double size, double ratio)
    {
        var model = new Uses(kind, prices) { Y = [1 - size, size] };
        model.X = [model.BestRatio(0) * model.Y[0], ratio * size];
        return model;
    }
}
