using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.TinyModels;

namespace Biconvex.Dsl.Tests.Optimality;

/// <summary>The two signs of a saddle that the check gives: an idle product, and negative curvature.</summary>
public partial class SaddleSignTests
{
    /// <summary>With no slope, X = Y = 0 is a saddle if the coupling is below −2. W is best at 1 / e.</summary>
    [BiconvexModel]
    public partial class Coupled(double coupling, double slope = 0, double limit = 10)
    {
        [Variable(Block = 1)] public double X;
        [Variable(Block = 2)] public double Y, W;

        [Minimize] public double Cost() => coupling * X * Y + Square(X) + Square(Y) + slope * X + XLogX(W);
        [Constraint] public bool Below() => X + Y + W <= limit;
    }

    [Theory]
    [InlineData(1, 0, 1 / Math.E, true)]
    [InlineData(0, 0, 1 / Math.E, false)]
    [InlineData(1, 1e-9, 1 / Math.E, false)]
    [InlineData(1, 0, 1, false)]
    public void AProductIdlesAtAPassWithoutDerivatives(double coupling, double slope, double w, bool idles) =>
        Assert.Equal(idles, new ProbedPoint(new Coupled(coupling, slope), 0, 0, w).JudgeGain().HasIdleProduct);

    [Fact]
    public void AFactorThatIsHeldDoesNotIdle()
    {
        var probe = new ProbedPoint(new Coupled(1), 0, 0, 1);
        Assert.False(IdleProducts.Exist(probe.Evaluator, probe.Expand(block: 1).Program));
    }

    [Fact]
    public void NorDoesOneWithADerivativeAtItsOwner() => Assert.False(
        new ProbedPoint(new Coupled(1), 0, 0, 1 / Math.E) { Peers = new ScriptedPeer { Owned = 1 } }
            .JudgeGain().HasIdleProduct);

    [Fact]
    public void TheStepOffASaddleGains()
    {
        var probe = Saddle(new(-4));
        var step = probe.Check.FindNegativeCurvature(probe.Iterate, probe.Penalised())!.Step;
        Assert.True(-4 * step[0] * step[1] + step[0] * step[0] + step[1] * step[1] < 0);
    }

    [Fact]
    public void NoneIsOfferedAtAMinimumOrWhereNoneIsSought()
    {
        ProbedPoint[] probes =
        [
            Saddle(new(-1)),
            Saddle(new(-4, limit: 0.2)),
            new(new Coupled(-4), 0, 0, 1 / Math.E) { HasFactor = false },
            new(new Coupled(-4), 0, 0, 1 / Math.E) { Peers = new ScriptedPeer() },
            new(new Coupled(-4), 1, 1, 0),
            new(new WithoutObjective(), 0.1, 0.1) { Iterate = { Multipliers = { [0] = 0.5 } } },
        ];
        Assert.All(probes, probe => Assert.Null(probe.Check.FindNegativeCurvature(probe.Iterate, probe.Penalised())));
    }

    [Fact]
    public void NorForAnotherFunctionThanTheModels()
    {
        var probe = Saddle(new(-4));
        Assert.Null(probe.Check.FindNegativeCurvature(probe.Iterate, probe.Penalised() with { Shifts = [1] }));
    }

    private static ProbedPoint Saddle(Coupled model) => new(model, 0, 0, 1 / Math.E);
}
