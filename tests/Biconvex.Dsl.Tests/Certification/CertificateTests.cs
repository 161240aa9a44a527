using System.Text.Json;

namespace Biconvex.Dsl.Tests.Certification;

public partial class CertificateTests
{
    [BiconvexModel]
    private sealed partial class Wedge(double unit)
    {
        [Variable] public double X = 1, Y = 1;

        [Minimize] public double Cost() => Square(X - 3.1) + Square(Y + 0.3);
        [Constraint] public bool Below() => unit * X <= unit * 0.7 * Y + unit * Y * 0.11;
    }

    [BiconvexModel]
    private sealed partial class Collected
    {
        [Variable] public List<double[]> First = [[5, 6]];
        [Variable] public double[] Second = [1, 2];

        [Minimize] public double Cost() => First.Sum(member => SumSquares(member)) + SumSquares(Second);
    }

    [BiconvexModel]
    private sealed partial class Factors(Matrix<double> data)
    {
        [Variable(Block = 1, Lower = 0)]
        public Matrix<double> W { get; } = Matrix<double>.Build.Dense(data.RowCount, 1, 1);
        [Variable(Block = 2, Lower = 0)]
        public Matrix<double> H { get; } = Matrix<double>.Build.Dense(1, data.ColumnCount, 2);

        [Minimize] public double Error() => SumSquares(data - W * H);
    }

    /// <summary>
    /// Only the last state has a cost, so the multiplier of step t is decay^(steps − t − 1) times the last.
    /// </summary>
    [BiconvexModel]
    private sealed partial class Chain(int steps, double decay)
    {
        [Variable(Block = 1)] public double[] State { get; } = [.. Enumerable.Repeat(1.0, steps + 1)];
        [Variable(Block = 2, Lower = 1, Upper = 2)] public double[] Input { get; } = [.. Enumerable.Repeat(1.0, steps)];

        [Minimize] public double Last() => State[steps];
        [Constraint] public bool Start() => State[0] == 1;
        [Constraint]
        public IEnumerable<bool> Step() =>
            Enumerable.Range(0, steps).Select(t => decay * State[t] * Input[t] + (1 - decay) == State[t + 1]);
    }

    [Fact]
    public void EachBlockHasItsOwnMultiplier()
    {
        var certificate = new Saddle { X = 0.2, Y = 0.8 }.Certify();

        Assert.Equal((true, true, false), (certificate.IsPartialOptimum, certificate.IsPartialKkt, certificate.IsKkt));
        Close.To(0.8, certificate.Multipliers("Line", block: 1)[0]);
        Close.To(0.2, certificate.Multipliers("Line", block: 2)[0]);
    }

    [Theory, InlineData(1), InlineData(1e-5), InlineData(1e5)]
    public void ACommonMultiplierIsFoundAmongMany(double copy)
    {
        var certificate = new Garden(copy).Certify();

        Close.To(2, certificate.Multipliers("Fence")[0] + copy * certificate.Multipliers("Again")[0]);
    }

    [Theory, InlineData(1), InlineData(-1)]
    public void AnEqualityHasASignedMultiplierAndASlackRowHasNone(double side)
    {
        var certificate = new Projection(side).Certify();

        Close.To(2 * side, certificate.Multipliers("OnLine")[0]);
        Assert.Equal([0.0], certificate.Multipliers("Slack"));
    }

    [Fact]
    public void ARowOfTheDomainReportsItsMultiplierAfterASolveToo()
    {
        Assert.All([new Signed().Certify(), new Signed { X = 3, Y = 2 }.Solve().Certificate], certificate =>
        {
            Close.To(4, certificate.Multipliers("Sign")[0]);
            Close.To(4, certificate.Multipliers("Sign", block: 2)[0]);
            Close.To(2, certificate.Multipliers("Floor")[0]);
        });
    }

    [Fact]
    public void TheEdgeOfAnAtomsDomainCanHoldAPoint()
    {
        Assert.True(new Edged().Certify().IsKkt);
        Assert.False(new Edged { X = 3, Y = 3 }.Certify().IsPartialKkt);
    }

    [Theory, InlineData(0.999), InlineData(0.5)]
    public void ALongChainOfEqualitiesIsCertified(double decay)
    {
        var multipliers = new Chain(steps: 1000, decay).Certify().Multipliers("Step");

        Close.To(1, multipliers[^1]);
        Close.To(Math.Pow(decay, 9), multipliers[^10]);
    }

    [Theory, InlineData(1), InlineData(1e-6), InlineData(1e6)]
    public void APartialOptimumNeedNotHaveMultipliers(double slope)
    {
        var certificate = new Pinned(slope).Certify();

        Assert.Equal((true, false), (certificate.IsPartialOptimum, certificate.IsPartialKkt));
        Assert.Contains("partial optimum without multipliers", certificate.ToString());
    }

    [Fact]
    public void APointThatIsAllButZeroIsJudgedAsZeroIs() =>
        Assert.True(new Pinned { X = -4e-17, Y = -4e-17 }.Certify().IsPartialOptimum);

    [Theory, InlineData(1, true), InlineData(0.98, false)]
    public void ARowWithoutRoomDoesNotHideAGainElsewhere(double z, bool isPartialOptimum) =>
        Assert.Equal(isPartialOptimum, new PinnedAndFree { Z = z }.Certify().IsPartialOptimum);

    [Fact]
    public void ViolationsComeWorstFirstAndIncludeBounds()
    {
        var certificate = new Garden(copy: 3) { Width = 10.5, Depth = 0.5 }.Certify();

        Assert.Equal([new("Again", 0, 21), new("Fence", 0, 7), new Violation("Width", 0, 0.5)], certificate.Violations);
        Assert.Equal(
            (false, 21.0, false), (certificate.IsFeasible, certificate.MaxViolation, certificate.IsPartialOptimum));
        Assert.Contains("Fence is violated by 7", certificate.ToString());
    }

    [Theory, InlineData(-5, false), InlineData(-2e-5, true)]
    public void OnlyASmallViolationIsPutDownToRounding(double y, bool isSmall)
    {
        var text = new Signed { Y = y }.Certify().ToString();

        Assert.Contains("If it has already ended here", text);
        Assert.Equal(isSmall, text.Contains("rounding", StringComparison.Ordinal));
    }

    [Fact]
    public void ABoundPassedWithinTheToleranceCountsAsMet() => Assert.True(new Signed { Y = -1e-9 }.Certify().IsKkt);

    [Fact]
    public void APointWhereTheModelIsNotDefinedIsInfeasible()
    {
        var certificate = new Edged { X = 0 }.Certify();

        Assert.Equal([new Violation("Cost", 0, double.PositiveInfinity)], certificate.Violations);
        Assert.False(JsonSerializer.Deserialize<Certificate>(JsonSerializer.Serialize(certificate))!.IsFeasible);
    }

    [Fact]
    public void TheTolerancesAreTheCallers()
    {
        var model = new Saddle { X = 0.5001, Y = 0.4998 };

        Assert.False(model.Certify().IsFeasible);
        Assert.True(model.Certify(new() { FeasibilityTolerance = 1e-3, OptimalityTolerance = 1e-3 }).IsKkt);
    }

    [Fact]
    public void ItIsASnapshotEvenIfNothingWasReadBeforeTheDataChanged()
    {
        var data = Matrix<double>.Build.Dense(40, 30, 2);
        var model = new Factors(data);
        var before = model.Certify();
        data[3, 4] = 50;
        var after = model.Certify();
        data[3, 4] = double.NaN;
        model.W[0, 0] = -1;

        Assert.True(before.IsKkt);
        Assert.Equal((true, false), (after.IsFeasible, after.IsPartialOptimum));
    }

    [Fact]
    public void ThreadsMayReadItTogether()
    {
        var model = new Planted(seed: 1);
        var certificate = model.Certify();

        Parallel.For(0, 12, i => Close.To(model.Multipliers[i % 3][0], certificate.Multipliers("Rows", 1 + i % 3)[0]));
    }

    [Fact]
    public void ItsVerdictsSurviveJson()
    {
        var copy = JsonSerializer.Deserialize<Certificate>(
            JsonSerializer.Serialize(new Saddle { X = 0.2, Y = 0.8 }.Certify()))!;

        Assert.Equal(
            (true, true, true, false), (copy.IsFeasible, copy.IsPartialOptimum, copy.IsPartialKkt, copy.IsKkt));
        Assert.Contains(
            "JSON", Assert.Throws<InvalidOperationException>(() => copy.Multipliers("Line", block: 1)).Message);
    }

    [Fact]
    public void TheTextExplainsPricesAndFailures()
    {
        Assert.Contains("raises Area", new Garden().Certify().ToString());
        Assert.Contains("Line  0.8 in block 1, 0.2 in block 2", new Saddle { X = 0.2, Y = 0.8 }.Certify().ToString());
        Assert.Contains("chiefly by lowering X", new Saddle { X = 2, Y = 2 }.Certify().ToString());
    }

    /// <summary>The multiplier is twice the distance of (3.1, −0.3) from the line, over the normal's length.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(1e12)]
    [InlineData(1e14)]
    public void RoundingInALargeRowDoesNotHideItsPrice(double unit) => Assert.Equal(
        2 * (3.1 + 0.81 * 0.3) / (1 + 0.81 * 0.81),
        unit * new Wedge(unit).Solve().Certificate.Multipliers("Below")[0],
        1e-5);

    [Fact]
    public void AnAnalysisNoticesThatACollectionOfVariablesWasEmptied()
    {
        var model = new Collected();
        var analysis = model.Analyze();
        model.First.Clear();
        Assert.Contains("Call Analyze again", Assert.Throws<ModelException>(() => analysis.Value(rho: 1)).Message);
    }

    [Fact]
    public void BadQuestionsGetClearErrors()
    {
        var kkt = new Garden().Certify();
        var partial = new Saddle { X = 0.2, Y = 0.8 }.Certify();
        var neither = new Saddle { X = 2, Y = 2 }.Certify();

        Assert.Contains(
            "'Fense'. It has Fence, Again", Assert.Throws<ArgumentException>(() => kkt.Multipliers("Fense")).Message);
        Assert.Contains(
            "1 to 2",
            Assert.Throws<ArgumentOutOfRangeException>("block", () => kkt.Multipliers("Fence", block: 3)).Message);
        Assert.Contains("IsPsd", Assert.Throws<ArgumentException>(() => kkt.DualMatrix("Fence")).Message);
        Assert.Contains(
            "pass a block", Assert.Throws<InvalidOperationException>(() => partial.Multipliers("Line")).Message);
        Assert.Contains(
            "no multipliers",
            Assert.Throws<InvalidOperationException>(() => neither.Multipliers("Line", block: 1)).Message);
    }
}
