using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Tests.Optimality;

public partial class PointCheckTests
{
    /// <summary>Optimal at (offset, offset + 1), where the multiplier is 4 × weight / rowUnit.</summary>
    [BiconvexModel]
    public partial class Shifted(double offset = 0, double constant = 0, double weight = 1, double rowUnit = 1)
    {
        [Variable(Block = 1)] public double X;
        [Variable(Block = 2)] public double Y;

        [Minimize] public double Cost() => weight * (Square(X - (offset + 2)) + Square(Y - (offset + 3))) + constant;
        [Constraint] public bool AtMost() => rowUnit * (X + Y) <= rowUnit * (2 * offset + 1);
        [Constraint] public bool AtLeast() => rowUnit * (X + Y) >= rowUnit * (2 * offset + 1);
    }

    [BiconvexModel]
    public partial class Nonsmooth
    {
        [Variable(Block = 1)] public double X;
        [Variable(Block = 2)] public double Y;

        public double Pull { get; init; }

        [Minimize] public double Cost() => Math.Abs(X - 1) - Pull * X + Square(Y - 1);
    }

    /// <summary>X is optimal at exp(−1 − price), and Y at 0, where every term of its derivative vanishes.</summary>
    [BiconvexModel]
    public partial class Entropy(double price)
    {
        [Variable(Block = 1, Lower = 0)] public double X;
        [Variable(Block = 2)] public double Y;
        [Variable(Block = 2)] public double Z;

        [Minimize] public double Cost() => XLogX(X) + price * X + Square(Y) + Square(Z - 1) + Square(Z - 2);
    }

    [BiconvexModel]
    public partial class NearAnEdge
    {
        [Variable(Block = 1)] public double X;
        [Variable(Block = 2)] public double Y;

        [Minimize] public double Cost() => XLogX(1 - X) + Square(Y);
    }

    [BiconvexModel]
    public partial class Homogeneous
    {
        [Variable(Block = 1)] public double X;
        [Variable(Block = 2)] public double Y;

        [Maximize] public double Gain() => X;
        [Constraint] public bool Below() => X <= Y;
    }

    /// <summary>Highest at (0.6, 0.8), where the multiplier is 2.5.</summary>
    [BiconvexModel]
    public partial class Disc
    {
        [Variable] public double X, Y;

        [Maximize] public double Height() => 3 * X + 4 * Y;
        [Constraint] public bool Inside() => X * X + Y * Y <= 1;
    }

    /// <summary>Least at 2. On the row's kink at 1, its value and so its size are 0.</summary>
    [BiconvexModel]
    public partial class Hinged
    {
        [Variable] public double X;

        [Minimize] public double Cost() => Square(X - 2);
        [Constraint] public bool AtLeastOne() => Pos(1 - X) <= 0;
    }

    [Theory]
    [InlineData(0, 0, 1, 1)]
    [InlineData(1e9, 0, 1, 1)]
    [InlineData(0, 1e15, 1, 1)]
    [InlineData(0, 0, 1e-12, 1e6)]
    [InlineData(0, 0, 1e12, 1e-6)]
    public void PassesTheOptimumAndNothingNearIt(double offset, double constant, double weight, double rowUnit)
    {
        var model = new Shifted(offset, constant, weight, rowUnit);
        var multiplier = 4 * weight / rowUnit;
        Assert.True(Judge(model, [offset, offset + 1], [multiplier, 0]).Passes);
        Assert.Equal(Flaw.Gain, Failure(Judge(model, [offset + 0.01, offset + 0.99], [multiplier, 0])));
        Assert.Equal(
            Flaw.Violation, Failure(Judge(model, [offset + 0.001, offset + 1], [multiplier, 0], tolerance: 0.01)));
    }

    [Theory]
    [InlineData(1e6)]
    [InlineData(1e12)]
    [InlineData(1e20)]
    public void HugeMultipliersThatCancelExcuseNothing(double huge) =>
        Assert.False(Judge(new Shifted(), [0.1, 0.9], [huge + 4, huge]).Passes);

    [Fact]
    public void NorDoesAHugeMultiplierOfARowWithoutASize() => Assert.False(Judge(new Hinged(), [1], [1e17]).Passes);

    /// <summary>The candidate weighs the row's curvature, which would hide the gain along the rim.</summary>
    [Fact]
    public void ACandidateThatCollapsesLeavesNoStiffnessBehind()
    {
        Assert.Equal(Flaw.Gain, Failure(Judge(new Disc(), [0.61, Math.Sqrt(1 - 0.61 * 0.61)], [1e4])));
        Assert.True(Judge(new Disc(), [0.6, 0.8], [1e4]).Passes);
    }

    /// <summary>A refinement takes a step on trust if the gain that is left has shrunk.</summary>
    [Fact]
    public void APointOutsideTheDomainHasNoSmallGain() =>
        Assert.Equal(double.PositiveInfinity, Judge(new NearAnEdge(), [2, 0], []).Gain);

    [Fact]
    public void AMultiplierOfTheWrongSignIsMovedToTheRowThatCanCarryIt()
    {
        var multipliers = Judge(new Shifted(), [0, 1], [0, -4]).Duals.Multipliers;
        Assert.Equal(4, multipliers[0] - multipliers[1], 1e-6);
        Assert.InRange(multipliers[1], 0, 1e-6);
    }

    [Fact]
    public void OneBlockIsJudgedByItsOwnVariables()
    {
        Assert.True(Judge(new Nonsmooth(), [1, 0], [], block: 1).Passes);
        Assert.False(Judge(new Nonsmooth(), [1, 0], [], block: 2).Passes);
    }

    [Theory]
    [InlineData(0.5, 1, true)]
    [InlineData(0.5, 1.01, false)]
    [InlineData(1.5, 1, false)]
    [InlineData(1, 7, true)]
    public void ACandidateMustBeASubgradient(double slope, double x, bool passes) =>
        Assert.Equal(passes, Judge(new Nonsmooth { Pull = slope }, [x, 1], [], slopes: [slope]).Passes);

    [Theory]
    [InlineData(100, 0, 0, true)]
    [InlineData(100, 1e-20, 1e-9, true)]
    [InlineData(100, 0, 1e-3, false)]
    [InlineData(0, 0, 0, false)]
    [InlineData(0, 1e-30, 0, false)]
    public void VanishingTermsAndInfiniteDerivativesPassOnlyBesideTheOptimum(
        double price, double x, double y, bool passes) =>
        Assert.Equal(passes, Judge(new Entropy(price), [x, y, 1.5], []).Passes);

    [Fact]
    public void RoundingAtASteepEdgeExcusesNothing() =>
        Assert.False(Judge(new NearAnEdge(), [1 - 1e-15, 0], []).Passes);

    [Theory]
    [InlineData(0)]
    [InlineData(1e-20)]
    [InlineData(1e12)]
    public void AnUnboundedRayHasNoStationaryPoint(double x) =>
        Assert.False(Judge(new Homogeneous(), [x, x], [1]).Passes);

    [Theory]
    [InlineData(1.0, false, 0.5, true)]
    [InlineData(1.0, false, 0.0, false)]
    [InlineData(9.0, false, 2.0, true)]
    [InlineData(0.5, true, 1.0, true)]
    [InlineData(0.5, true, 2.0, false)]
    public void AViolatedRowPullsWithItsPenalty(double rho, bool isSquared, double shortfall, bool passes)
    {
        var problem = Models.Bind(new Shifted());
        var iterate = new Iterate(problem)
        {
            Point = { [0] = 2 - shortfall, [1] = 3 - shortfall },
            Multipliers = { [0] = 2 * shortfall },
        };
        var subproblem = new Subproblem(new(rho, [1, 1]) { IsSquared = isSquared });
        Assert.Equal(
            passes,
            new PointCheck(new(problem), new(), new MethodFactory(problem).CheckPlan).Judge(iterate, subproblem)
                    .Passes);
    }

    private static Flaw Failure(Verdict verdict) => verdict.Passes ? Flaw.None : verdict.Flaw;

    private static Verdict Judge(
        object model,
        double[] point,
        double[] multipliers,
        double[]? slopes = null,
        int? block = null,
        double tolerance = 1e-6)
    {
        var problem = Models.Bind(model);
        var iterate = new Iterate(problem);
        point.CopyTo(iterate.Point, 0);
        multipliers.CopyTo(iterate.Multipliers, 0);
        slopes?.CopyTo(iterate.Subgradients, 0);
        return new PointCheck(
            new(problem), new() { OptimalityTolerance = tolerance }, new MethodFactory(problem).CheckPlan).Judge(
                iterate, block);
    }
}
