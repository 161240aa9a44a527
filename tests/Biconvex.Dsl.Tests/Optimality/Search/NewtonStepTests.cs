using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.Search.SmallProgram;

namespace Biconvex.Dsl.Tests.Optimality.Search;

public class NewtonStepTests
{
    private const double Error = 1e-9;

    /// <summary>On 4d + ½ hd². Where that curves down, the gain is that of going as far the other way.</summary>
    [Theory]
    [InlineData(2, 1, -2, 4)]
    [InlineData(2, -1, -2, 4)]
    [InlineData(-2, 1, 2, 12)]
    public void TheDescentLeadsDownhillWhateverTheSigns(double curvature, double scale, double move, double gain)
    {
        var step = new SmallProgram(Diagonal(curvature), [4]).Start(preconditioner: new Linear(Diagonal(scale)));
        Assert.True(step.TryAdvance());
        Assert.Equal(move, step.Move[0], Error);
        Assert.Equal(-2, step.Descent[0], Error);
        Assert.Equal(gain, step.Gain, Error);
        Assert.Equal(curvature < 0, step.HasFoundSaddle);
    }

    /// <summary>The derivative's terms come to 1000, so its rounding error is about 1e-12.</summary>
    [Theory]
    [InlineData(1e-9, -1e-9)]
    [InlineData(1e-13, 0)]
    public void RoundingErrorIsNoPartOfTheDescent(double derivative, double descent)
    {
        var step = Round([derivative]).Start();
        step.TryAdvance();
        Assert.Equal(descent, step.Descent[0], 1e-18);
    }

    [Fact]
    public void ADirectionAcrossTheGradientIsNoAdvance()
    {
        var swap = new Linear(new double[,] { { 0, 1 }, { 1, 0 } });
        Assert.False(Round([1, 0]).Start(preconditioner: swap).TryAdvance());
    }

    [Fact]
    public void AResidualAlongAnEarlierDirectionOpensItAgain()
    {
        var step = new SmallProgram(Diagonal(2), [4]).Start();
        step.TryAdvance();
        step.Derivatives[0] += 1;
        step.Release();
        Assert.True(step.TryAdvance());
        Assert.Equal(-2.5, step.Move[0], Error);
    }

    /// <summary>The bound is a spring of stiffness 6 / 2, so d + 3d = ∓6, and without curvature 3d = ∓6.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void ABoundCarriesWhatTheCurvatureDoesNot(double sign)
    {
        var step = Round([6 * sign]).Bound(0, 2, 2).Start();
        Assert.Equal(6 * 6 / 3.0 / 2, step.UnresolvedGain(), Error);
        step.TryAdvance();
        Assert.Equal(4.5 * sign, step.Pressure(0), Error);
        Assert.Equal(0, step.UnresolvedGain(), Error);
    }

    /// <summary>
    /// The row is given a softness of 2, so its multiplier changes by δ = (value + d) / 2 from 1, and
    /// derivative + 1 + δ + d = 0. The work is |δd|, but an open or a curved row is meant to give.
    /// </summary>
    [Theory]
    [InlineData(-7, 0, 0, 4, 2, 8)]
    [InlineData(-1, 6, 0, -2, 2, 4)]
    [InlineData(-1, -6, 0, 2, -2, 0)]
    [InlineData(-7, 0, 2, 4, 2, 0)]
    public void ASoftRowGivesWay(
        double derivative, double value, double ownSoftness, double move, double change, double work)
    {
        var program = Round([derivative])
            .Row(Inequality(-value, candidate: 1) with { DualRegularisation = ownSoftness }, 1)
            .Row(Inequality(0), 1);
        var set = program.FirstSet();
        set.DualRegularisations[0] = 2;
        var step = program.Start(set);
        step.TryAdvance();
        Assert.Equal(move, step.Move[0], Error);
        Assert.Equal(change, step.Changes[0], Error);
        Assert.Equal(work, step.Stretch(), Error);

        step.Reset();
        Assert.Equal((0, 0, derivative + 1), (step.Move[0], step.Changes[0], step.Derivatives[0]));
    }

    /// <summary>Conjugate gradients end in as many steps as there are eigenvalues, even if only one is kept.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(1_000_000)]
    public void FiveStepsSolveFiveColumns(int peersColumns)
    {
        var step = new SmallProgram(Diagonal(1, 2, 3, 4, 5), [-1, -2, -3, -4, -5]).Start(peers: new Wide(peersColumns));
        for (var k = 0; k < 5; k++)
            Assert.True(step.TryAdvance());
        Assert.All(step.Move.ToArray(), move => Assert.Equal(1, move, Error));
        Assert.Equal(15 / 2.0, step.Gain, Error);
    }

    /// <summary>Reports that some part has this many columns, which limits the directions that are kept.</summary>
    private sealed class Wide(int columns) : Peers
    {
        public override void Reduce(Span<double> sums, Span<double> maxima = default)
        {
            foreach (ref var most in maxima)
                most = Math.Max(most, columns);
        }
    }
}
