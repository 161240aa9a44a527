using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.TinyModels;

namespace Biconvex.Dsl.Tests.Optimality;

public partial class GainCheckTests
{
    private const double Infinity = double.PositiveInfinity;
    private const int Links = 40;

    /// <summary>Z is best at 1.5, and Idle costs nothing.</summary>
    [BiconvexModel]
    public partial class Bowl(double target = 0, double lower = -1, double upper = 1, double idlePrice = 0)
    {
        [Variable] public double Z, X, Idle;

        [Minimize] public double Cost() => Square(Z - 1) + Square(Z - 2) + 1e6 * Square(X - target) + idlePrice * Idle;
        [Constraint] public bool Within() => X >= lower && X <= upper;
    }

    /// <summary>From zero, each conjugate gradient moves one more link.</summary>
    [BiconvexModel]
    public partial class Chain
    {
        [Variable] public double[] X = new double[Links];

        [Minimize]
        public double Cost() => Square(X[0] - 1) + Enumerable.Range(1, Links - 1).Sum(i => Square(X[i] - X[i - 1]));
    }

    [BiconvexModel]
    public partial class ChainAndBlock
    {
        [Variable(Block = 1)] public double[] X = new double[Links];
        [Variable(Block = 2)] public double Y;

        [Minimize]
        public double Cost() =>
            Square(X[0] - 1) + Enumerable.Range(1, Links - 1).Sum(i => Square(X[i] - X[i - 1])) + Square(Y);
    }

    [Theory]
    [InlineData(true, false, true)]
    [InlineData(true, true, false)]
    [InlineData(false, false, false)]
    public void ThereIsAFactorOnlyIfEveryPartCanAffordOne(bool canAfford, bool peerCannot, bool hasFactor)
    {
        var peer = new ScriptedPeer { Objects = peerCannot };
        var check = new ProbedPoint(new Trough()) { HasFactor = canAfford, Peers = peer }.Gain;
        Assert.Equal(hasFactor, check.HasFactor);
        Assert.Equal(!hasFactor, check.Program.Hessian.DifferencesTerms);
        Assert.Equal(!canAfford, peer.HasHeardObjection);
    }

    /// <summary>The chain's cost of 1 can all be gained.</summary>
    [Fact]
    public void WithAFactorTheWholeGainIsFound()
    {
        var probe = new ProbedPoint(new ChainAndBlock());
        Assert.Equal(1, probe.JudgeGain().Gain, tolerance: 1e-6);
        Assert.NotNull(probe.Plan!.Pattern);
    }

    [Theory]
    [InlineData(false, null, true)]
    [InlineData(true, 1, true)]
    [InlineData(true, null, false)]
    public void WithoutOneOnlyAConvexProgramIsSolvedToTheEnd(bool hasTwoBlocks, int? block, bool movesLastLink)
    {
        var probe = new ProbedPoint(hasTwoBlocks ? new ChainAndBlock() : new Chain()) { HasFactor = false };
        Assert.Equal(movesLastLink, probe.JudgeGain(block).Descent!.Step[Links - 1] != 0);
    }

    [Theory]
    [InlineData(1.5, null, true)]
    [InlineData(1.5, 1, false)]
    [InlineData(3, null, false)]
    public void OnlyAPassInAllBlocksMakesAKktPoint(double z, int? block, bool isKktPoint)
    {
        var verdict = new ProbedPoint(new Bowl(), z).JudgeGain(block);
        Assert.Equal(isKktPoint, verdict.IsKktPoint);
        Assert.Equal(verdict.Passes, verdict.Descent is null);
    }

    [Fact]
    public void NorDoesAPassWithAProximalTerm()
    {
        var probe = new ProbedPoint(new Trough());
        var verdict = probe.JudgeGain(subproblem: probe.Penalised() with { Proximal = [1, 1], Centre = [0, 0] });
        Assert.Equal((true, false), (verdict.Passes, verdict.IsKktPoint));
    }

    /// <summary>The peer's doubt, the last of three sums, never shrinks. Its estimate is the first of two.</summary>
    [Theory]
    [InlineData(0, false)]
    [InlineData(Infinity, true)]
    [InlineData(double.NaN, true)]
    public void AGainThatIsNeitherBoundedNorFoundIsUndecided(double estimate, bool isUnknown)
    {
        var peer = new ScriptedPeer { Sums = [[0, 0, 1], [estimate, 0]] };
        var verdict = new ProbedPoint(new Bowl(), 1.5) { Peers = peer }.JudgeGain();
        Assert.Equal(Flaw.Undecided, verdict.Flaw);
        Assert.Equal(isUnknown ? Infinity : verdict.Allowance, verdict.Gain);
    }

    /// <summary>What its multipliers lose is one of the sums that are exchanged alone.</summary>
    [Fact]
    public void SoIsOneWhereAPeersMultipliersCollapseEveryTime()
    {
        var verdict = new ProbedPoint(new Trough()) { Peers = new ScriptedPeer { Sums = [[100]] } }.JudgeGain();
        Assert.Equal((Flaw.Undecided, false), (verdict.Flaw, verdict.IsKktPoint));
    }

    [Theory]
    [InlineData(-Infinity, 0, 1, true)]
    [InlineData(Infinity, 0, 1, false)]
    [InlineData(double.NaN, 1, 0, true)]
    [InlineData(double.NaN, 0, 0, false)]
    public void ADerivativeThatIsNotFiniteMattersOnlyWithRoom(double derivative, double below, double above, bool does)
    {
        var check = new ProbedPoint(new Trough()).Gain;
        check.Program.Gradient[0] = derivative;
        check.Program.Below[0] = below;
        check.Program.Above[0] = above;
        Assert.Equal(does, check.HasInfiniteDescent(0));
    }

    /// <summary>X is within 10⁻⁹ of zero at no cost, and the end of its step must be a million times nearer.</summary>
    [Theory]
    [InlineData(1e-10, 0, -1, 1, true)]
    [InlineData(1e-10, -1e-12, -1, 1, false)]
    [InlineData(-1e-6, 0, -1, 1, false)]
    [InlineData(1e-16, 0, 0, 1, false)]
    [InlineData(-1e-16, 0, -1, 0, false)]
    public void AStepFromBesideZeroToZeroIsMadeExact(double x, double target, double lower, double upper, bool rests)
    {
        var descent = new ProbedPoint(new Bowl(target, lower, upper), 3, x, 5).JudgeGain().Descent!;
        Assert.Equal([3, rests ? 0 : x, 5], descent.From);
    }

    /// <summary>Z gains 4.5 by a step of −1.5, and X gains 10⁶ x² by a far shorter one.</summary>
    [Theory]
    [InlineData(1e-2, 1)]
    [InlineData(1e-4, 0)]
    public void TheLeaderIsTheVariableThatGainsMost(double x, int leader) =>
        Assert.Equal(leader, new ProbedPoint(new Bowl(), 3, x).JudgeGain().Descent!.Leader);

    [Fact]
    public void EveryPartGetsTheOwnersStep()
    {
        var descent = new ProbedPoint(new Bowl(), 3) { Peers = new ScriptedPeer { Owned = 7 } }.JudgeGain().Descent!;
        Assert.Equal((7, 7), (descent.From[0], descent.Step[0]));
    }
}
