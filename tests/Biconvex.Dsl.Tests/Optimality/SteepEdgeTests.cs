using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.ProbedPoint;
using static Biconvex.Dsl.Tests.Optimality.TinyModels;

namespace Biconvex.Dsl.Tests.Optimality;

/// <summary>Where a point beside the edge of a domain is judged from, and what the move there counts for.</summary>
public partial class SteepEdgeTests
{
    private const double Infinity = double.PositiveInfinity;

    /// <summary>Newton's step lowers Y by 1, and raises X by a little more.</summary>
    [BiconvexModel]
    public partial class SteepSum
    {
        [Variable(Block = 1)] public double X;
        [Variable(Block = 2)] public double Y;

        [Minimize] public double Cost() => XLogX(X + Y) + Square(Y + 1);
    }

    [BiconvexModel]
    public partial class SteepAtom
    {
        [Variable] public double X;

        [Minimize] public double Cost() => -Math.Log(1 - Math.Abs(X));
    }

    /// <summary>X is best at exp(−1 − price), and Z at 1.5, which leaves an allowance of 5 × 10⁻⁷.</summary>
    [BiconvexModel]
    public partial class Priced(double price, double least = -1)
    {
        [Variable(Lower = 0)] public double X;
        [Variable] public double Z;

        [Minimize] public double Cost() => XLogX(X) + price * X + Square(Z - 1) + Square(Z - 2);
        [Constraint] public bool Enough() => 1e9 * X >= least;
    }

    /// <summary>The move is the tolerance squared, times the variable's largest entry.</summary>
    [Theory]
    [InlineData(-Infinity, 2, 1, 1)]
    [InlineData(Infinity, 1, 2, -1)]
    [InlineData(double.NaN, 0, 1, 1)]
    [InlineData(double.NaN, 1, 0, -1)]
    public void ADerivativeThatIsNotFiniteIsLeftDownhillOrTowardsTheRoom(
        double derivative, double below, double above, int sign)
    {
        var probe = new ProbedPoint(new Entropies(), 1e-9, 4, 1);
        var verdict = probe.JudgeGain();
        var program = probe.Gain.Program;
        program.Gradient[0] = derivative;
        program.Below[0] = below;
        program.Above[0] = above;
        AssertClose(1e-9 + sign * 4e-12, Inside(probe, verdict)![0]);
    }

    [Fact]
    public void AModelWithoutASteepAtomHasNoInside()
    {
        var probe = new ProbedPoint(new Plane(1, 1));
        var verdict = probe.JudgeGain();
        probe.Gain.Program.Gradient[0] = Infinity;
        Assert.Null(Inside(probe, verdict));
    }

    /// <summary>Two entries share an eighth of the allowance, at a derivative of 1 + log 10⁻³⁰ = −68.07755…</summary>
    [Theory]
    [InlineData(1e-6, 1e-6 / 8 / 2 / 68.07755278982137)]
    [InlineData(1, 1e-6 / Math.E)]
    public void TheMoveGainsLittleAndIsShort(double allowance, double length)
    {
        var probe = new ProbedPoint(new Entropies(), 1e-30, 1e-30, 1 / Math.E);
        var verdict = probe.JudgeGain() with { Allowance = allowance };

        // It follows the step, though a row may turn that against the derivative.
        probe.Gain.Program.Gradient[1] *= -1;
        var inside = Inside(probe, verdict)!;
        AssertClose(length, inside[0]);
        AssertClose(length, inside[1]);
        Assert.Equal(1 / Math.E, inside[2]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void OnlyVariablesThatStepAwayFromTheEdgeAreMoved(bool holdsY)
    {
        var probe = new ProbedPoint(new SteepSum(), 1e-8, 0);
        var verdict = probe.JudgeGain(holdsY ? 1 : null) with { Flaw = Flaw.None, Allowance = 1e-12 };
        var inside = Inside(probe, verdict)!;
        AssertClose(1e-8 - 1e-12 / 8 / (1 + Math.Log(1e-8)), inside[0]);
        Assert.Equal(0, inside[1]);

        // An edge with a multiplier holds the point.
        probe.Gain.Program.Rows[0].Multiplier = 1;
        Assert.Null(Inside(probe, verdict));
    }

    [Fact]
    public void AnAtomsValueIsNoVariableToMove()
    {
        var probe = new ProbedPoint(new SteepAtom(), 0.999) { Iterate = { Subgradients = { [0] = 1 } } };
        Assert.Null(Inside(probe, probe.JudgeGain() with { Flaw = Flaw.None }));
    }

    [Fact]
    public void AVariableThatIsSteepInAPeerMovesAsItsOwnerSays()
    {
        var probe = new ProbedPoint(new Entropies(), 1, 1, 1);
        Assert.Equal([7, 1, 1], Inside(probe, probe.JudgeGain(), new ScriptedPeer { Derivative = 1, Owned = 7 })!);
    }

    /// <summary>The move takes X from 0 to 10⁻¹². A change of 10⁻³ in 10¹² is rounding error.</summary>
    [Theory]
    [InlineData(0, -1e-3, nameof(Flaw.Gain), 1e-3)]
    [InlineData(0, 1e-3, nameof(Flaw.None), 0)]
    [InlineData(-1e12, -1e-3, nameof(Flaw.None), 0)]
    [InlineData(0, Infinity, nameof(Flaw.Undecided), Infinity)]
    public void WhatTheMoveGainsInAPeerCounts(double constant, double change, string flaw, double gain)
    {
        var peer = new ScriptedPeer();
        var probe = new ProbedPoint(new Priced(100), 0, 1.5) { Peers = peer };
        peer.Cost = () => constant + (probe.Evaluator.Point[0] > 0 ? change : 0);
        var verdict = probe.Check.Judge(probe.Iterate);
        Assert.Equal(flaw, verdict.Flaw.ToString());
        Assert.InRange(verdict.Gain, Math.Max(gain - 1e-9, 0), gain + 1e-9);
    }

    /// <summary>That move also ends a violation of 10⁻³.</summary>
    [Fact]
    public void SoDoesThePenaltyThatItSaves()
    {
        var probe = new ProbedPoint(new Priced(100, least: 1e-3), 0, 1.5);
        var verdict = probe.Check.Judge(probe.Iterate, probe.Penalised());
        Assert.Equal(Flaw.Gain, verdict.Flaw);
        Assert.Equal(1e-3, verdict.Gain, tolerance: 1e-9);
    }

    /// <summary>
    /// The peer gains 10⁻³ at the first point inside, and nowhere further on. That point is still steep, so nothing is
    /// known of the rest of the gain.
    /// </summary>
    [Theory]
    [InlineData(0, 1.1e-12)]
    [InlineData(1e-30, 1.1e-30)]
    public void AGainThatWasSeenOnTheWayIsNotForgotten(double x, double beyondInside)
    {
        var peer = new ScriptedPeer();
        var probe = new ProbedPoint(new Priced(14), x, 1.5) { Peers = peer };
        Assert.True(probe.Check.Judge(probe.Iterate).Passes);

        peer.Cost = () => probe.Evaluator.Point[0] > x && probe.Evaluator.Point[0] < beyondInside ? -1e-3 : 0;
        var verdict = probe.Check.Judge(probe.Iterate);
        Assert.Equal((Flaw.Undecided, Infinity), (verdict.Flaw, verdict.Gain));
    }

    /// <summary>A Newton step makes X at most 700 times as large, so thirty of them leave it far from 10⁻⁷.</summary>
    [Fact]
    public void AWayThatIsTooLongLeavesTheGainUndecided()
    {
        var probe = new ProbedPoint(new Priced(14), 1e-300, 1.5);
        Assert.Equal(Flaw.Undecided, probe.Check.Judge(probe.Iterate).Flaw);
    }

    private static double[]? Inside(ProbedPoint probe, Verdict verdict, Peers? peers = null) =>
        new SteepEdges(probe.Problem, probe.Gain, peers ?? Peers.None, Tolerance)
            .StepInside(probe.Iterate.Point, verdict);
}
