using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.ProbedPoint;
using static Biconvex.Dsl.Tests.Optimality.TinyModels;

namespace Biconvex.Dsl.Tests.Optimality;

public partial class FeasibilityTests
{
    private const double Rounding = 16.0 / (1L << 52);

    [BiconvexModel]
    public partial class CurvedRows
    {
        [Variable(Block = 1)] public double[] X = new double[2];
        [Variable(Block = 2)] public double Z;

        [Constraint] public bool Product() => X.Sum() * Z <= 0;
        [Constraint] public bool Logarithm() => Math.Log(X[0]) >= 0;
    }

    [Theory]
    [InlineData(0.69e-6, true)]
    [InlineData(0.71e-6, false)]
    public void ARowMayMissByAShareOfItsTermsAndItsLimit(double miss, bool isFeasible)
    {
        var probe = new ProbedPoint(new HalfPlane(1, -0.25));
        Assert.Equal(isFeasible, probe.Check.Evaluate([0.1 + miss, -0.35, 0]).IsFeasible);
    }

    [Theory]
    [InlineData(1, 0.25, 0.25)]
    [InlineData(1, -0.25, 0.25)]
    [InlineData(1, 7, 1)]
    [InlineData(1e6, 1e-12, 1e-12)]
    [InlineData(1e-20, 1e-21, 1e-21)]
    public void ARowsScaleIsItsConstantUpToOne(double coefficient, double limit, double scale) =>
        AssertClose(scale, new ProbedPoint(new HalfPlane(coefficient, limit)).Feasibility.RowScale(0));

    /// <summary>The terms are measured with variables between 1 and 1.25. A limit of 10⁻²⁰ is rounding error.</summary>
    [Theory]
    [InlineData(0, 0, 1e-3)]
    [InlineData(0, -0.1, 0.1)]
    [InlineData(0, 50, 1)]
    [InlineData(1e-20, 0.1, 0.1)]
    public void WithoutAConstantItIsItsTermsAtTheLargestVariable(double limit, double z, double typical)
    {
        var feasibility = new ProbedPoint(new HalfPlane(0.01, limit), 0, 0, z).Feasibility;
        AssertClose(typical, feasibility.TypicalVariable);
        Assert.InRange(feasibility.RowScale(0) / typical, 0.02, 0.025);
        Assert.InRange(feasibility.RowTolerance(0) / typical, 0.02e-6, 0.025e-6);
    }

    /// <summary>A product has the errors of both factors. A logarithm has no constant, and x / x is its size.</summary>
    [Fact]
    public void CurvedRowsAreMeasuredNearOne()
    {
        var feasibility = new ProbedPoint(new CurvedRows(), 1e-4).Feasibility;
        Assert.InRange(feasibility.RowScale(0), 4e-3, 6.25e-3);
        AssertClose(1e-3, feasibility.RowScale(1));
    }

    [Fact]
    public void WhatWasMeasuredOutlastsAMoveOfTheEvaluator()
    {
        var probe = new ProbedPoint(new HalfPlane(1, 0), 0.4, -0.4);
        _ = probe.Feasibility.Sizes;
        probe.Evaluator.EvaluateAt([5, 5, 5]);
        AssertClose(0.4, probe.Feasibility.TypicalVariable);
        Assert.InRange(probe.Feasibility.RowTolerance(0), 0.8e-6, 0.99e-6);
    }

    [Theory]
    [InlineData(0.5, 0.5e-6, 0.5e-6)]
    [InlineData(-1e12, 1e12 * Rounding, 1e-6)]
    public void AVariableIsOnABoundWithinTheToleranceOrItsRounding(double x, double ofX, double ofZero)
    {
        var tolerances = new ProbedPoint(new Plane(1, 1)).Check.VariableTolerances([x, 0]);
        AssertClose(ofX, tolerances[0]);
        AssertClose(ofZero, tolerances[1]);
    }

    [Fact]
    public void TheObjectivesRoundingIsThatOfItsTerms() =>
        AssertClose(5 * Rounding, new ProbedPoint(new Plane(1, -1)).Check.ObjectiveRounding([3, 2]));

    [Fact]
    public void NoPenaltyPaysForLeavingTheDomain()
    {
        var probe = new ProbedPoint(new Entropies(), -1, 1, 1);
        Assert.Equal(double.PositiveInfinity, probe.Check.PenaltyFunction(probe.Penalised(), [-1, 1, 1], []));
        Assert.Equal(Flaw.Domain, probe.Check.Judge(probe.Iterate).Flaw);
        Assert.Equal(Flaw.Domain, probe.Check.Judge(probe.Iterate, probe.Penalised()).Flaw);
    }

    [Fact]
    public void APointBeyondAnEnforcedRowIsNoKktPoint()
    {
        var probe = new ProbedPoint(new Interval(0, 1), 2);
        Assert.False(probe.Check.Judge(probe.Iterate, probe.Penalised() with { MayEnforceRows = true }).IsKktPoint);
    }

    [Fact]
    public void ThePointThatIsJudgedIsTheOwners()
    {
        var probe = new ProbedPoint(new Interval(0, 3), 2) { Peers = new ScriptedPeer { Owned = 4 } };
        Assert.Equal(Flaw.Violation, probe.Check.Judge(probe.Iterate).Flaw);
    }

    /// <summary>Candidates this large would leave a gap, were they looked at.</summary>
    [Fact]
    public void WithoutAnObjectiveAFeasiblePointNeedsNoMultipliers()
    {
        var probe = new ProbedPoint(new WithoutObjective(), 1, 1) { Iterate = { Multipliers = { [0] = 5 } } };
        var verdict = probe.Check.Judge(probe.Iterate);
        Assert.Equal((true, 0, 0), (verdict.IsKktPoint, verdict.Gain, verdict.Allowance));
        Assert.Equal([0], verdict.Duals.Multipliers);
        Assert.Equal(0, GainCheck.ObjectiveWeight(probe.Problem, subproblem: null));
    }

    [Fact]
    public void ASearchForFeasibilityEndsJustWhereTheRowsHold()
    {
        var probe = new ProbedPoint(new HalfPlane(1, 1), 0.5, 0.5);
        var search = probe.Penalised() with { ObjectiveWeight = 0 };
        var verdict = probe.Check.Judge(probe.Iterate, search);
        Assert.Equal((true, false, 0), (verdict.Passes, verdict.IsKktPoint, verdict.Allowance));

        probe.Iterate.Point[0] = 2;
        Assert.False(probe.Check.Judge(probe.Iterate, search).Passes);
    }
}
