using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.Search.SmallProgram;

namespace Biconvex.Dsl.Tests.Optimality.Search;

/// <summary>Without a factor, on a model that has more columns than the search has steps.</summary>
public partial class UnfinishedStepTests
{
    /// <summary>
    /// X is best at 1. From 0, Z gains (pull − 1)² / 4 if the pull exceeds 1, and U and V gain lift² / 2 if it is
    /// positive.
    /// </summary>
    [BiconvexModel]
    public partial class Chain(double pull, double lift)
    {
        [Variable(Block = 1)] public double[] X { get; } = new double[100];
        [Variable(Block = 2)] public double Z, U, V;

        [Minimize]
        public double Cost() =>
            1 + Square(X[0] - 1) + Enumerable.Range(1, X.Length - 1).Sum(j => Square(X[j] - X[j - 1]))
            + Math.Abs(Z) - pull * Z + Square(Z) + Square(U) + Square(V) - lift * (U + V);

        [Constraint] public bool NotNegative() => U + V >= 0;
    }

    /// <summary>The allowance is 1e-6.</summary>
    [Theory]
    [InlineData(0.5, 0, -0.1, 0.01, true)]
    [InlineData(1.02, 1, 0, 0, false)]
    [InlineData(1.02, 0.99, 0, 0, false)]
    [InlineData(1.02, 0, 0, 0, false)]
    [InlineData(0, 0, 0.1, 0, false)]
    [InlineData(0, 0, 0.1, 0.01, false)]
    [InlineData(0, 0, 1e-5, 0.01, true)]
    public void APoorCandidateHidesNoGain(double pull, double subgradient, double lift, double multiplier, bool passes)
    {
        var problem = Models.Bind(new Chain(pull, lift));
        var iterate = new Iterate(problem) { Subgradients = { [0] = subgradient }, Multipliers = { [0] = multiplier } };
        Draw.Vector(100, seed: 1, 1 - 1e-6, 1 + 1e-6).ToArray().CopyTo(iterate.Point, 0);
        Assert.Equal(passes, new PointCheck(new(problem), new()).Judge(iterate).Passes);
    }

    /// <summary>The row z ≥ 0 holds back slope × z + 2z², which gains slope² / 8.</summary>
    [Theory]
    [InlineData(-5, 1)]
    [InlineData(-6, 2)]
    public void ARowIsLetGoIfItWithholdsTheAllowance(double slope, int sets) =>
        Assert.Equal(sets, CountSets(BesideAValley(slope, 4).Row(Inequality(0, candidate: 1e-3), 0, 0, -1)));

    /// <summary>
    /// The candidate of z = w presses z onto z ≥ 0. Alone z would move by |slope| / curvature within its room, and is
    /// taken to gain half the slope times that. If it is flat, its natural curvature is 1000² / scale = 1 / 4.
    /// </summary>
    [Theory]
    [InlineData(-12, 4, Infinity, true)]
    [InlineData(-12, 4, 0.1, false)]
    [InlineData(-0.3, 0, Infinity, false)]
    [InlineData(-4, 0, Infinity, true)]
    public void SoIsABound(double slope, double curvature, double room, bool isLetGo)
    {
        var program = BesideAValley(slope, curvature).Bound(2, 0, room).Row(Equality(0, -1.01 * slope), 0, 0, 1, -1);
        program.Program.Terms[2] = 1000;
        Assert.Equal(isLetGo, CountSets(program) > 1);
    }

    [Fact]
    public void ABoundThatCarriesAnInfiniteDerivativeWithholdsNothing()
    {
        var program = BesideAValley(0, 1).Bound(2, below: 0);
        program.Program.Gradient[2] = Infinity;
        Assert.Equal(1, CountSets(program));
    }

    /// <summary>The first step gains 18, and leaves derivatives that another working set would not change.</summary>
    [Fact]
    public void WhatIsLeftInFreeColumnsIsNotWithheld()
    {
        var program = new SmallProgram(new[,] { { 1, 0.9, 0.9 }, { 0.9, 1, 0.9 }, { 0.9, 0.9, 1 } }, [6, 0, 0], 20);
        Assert.Equal(1, CountSets(program, steps: 1));
    }

    /// <summary>With z = w, the candidate presses z onto z ≥ 0, from which the objective gains slope² / 4.</summary>
    [Theory]
    [InlineData(10, true)]
    [InlineData(-10, false)]
    public void ABoundThatACandidatePressesOnHidesNoGain(double slope, bool passes)
    {
        var program = BesideAValley(slope, 1).Bound(2, below: 0).Row(Equality(candidate: 20), 0, 0, 1, -1);
        Assert.Equal(passes, program.Passes(program.Run(factor: null, steps: 2).Estimate));
    }

    private static int CountSets(SmallProgram program, int steps = 2)
    {
        var watcher = new Watcher();
        program.Run(factor: null, watcher, steps);
        return watcher.Directions.Count;
    }

    /// <summary>Columns 2 and 3 are z and w, and two steps do not finish the rest. The allowance is 4.</summary>
    private static SmallProgram BesideAValley(double slope, double curvature)
    {
        var hessian = Diagonal(1, 1, curvature, 1, 1, 1);
        foreach (var (i, j) in new[] { (0, 1), (1, 4), (4, 5) })
            hessian[i, j] = hessian[j, i] = 0.5;
        return new(hessian, [0.1, 0, slope, 0, 0, 0], allowance: 4);
    }
}
