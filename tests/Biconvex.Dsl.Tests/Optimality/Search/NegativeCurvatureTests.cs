using static Biconvex.Dsl.Tests.Optimality.Search.SmallProgram;

namespace Biconvex.Dsl.Tests.Optimality.Search;

public class NegativeCurvatureTests
{
    private const double Allowance = 4;

    /// <summary>It curves down in the first two columns along (1, −1), and far more with the third.</summary>
    private static readonly double[,] Saddle = { { 1, 2, 8 }, { 2, 1, 4 }, { 8, 4, 1 } };

    [Theory]
    [InlineData(1e-3)]
    [InlineData(-1e-3)]
    public void TheEscapeLeadsDownhillAlongWhatBinds(double slope)
    {
        var atBound = new SmallProgram(Saddle, [slope, 0, 1], Allowance).Bound(2, below: 0);
        var onRow = new SmallProgram(Saddle, [slope, 0, 0], Allowance).Row(Equality(), 0, 0, 1);
        foreach (var program in new[] { atBound, onRow })
        {
            var escape = program.Escape(program)!;
            Assert.Equal(0, escape[2], 1e-4);
            Assert.True(slope * escape[0] < 0);
            Assert.Equal(-10 * Allowance, Change(Saddle, escape), 1e-3);
        }
    }

    /// <summary>The least eigenvalue is 1 − coupling.</summary>
    [Theory]
    [InlineData(0.5, false)]
    [InlineData(1 + 1e-7, false)]
    [InlineData(1.1, true)]
    public void OnlyCurvatureWellBelowZeroCounts(double coupling, bool escapes)
    {
        var program = Coupled(coupling);
        Assert.Equal(escapes, program.Escape(program) is not null);
    }

    [Fact]
    public void AnIndefiniteFactorAloneIsNoSaddle() => Assert.Null(Coupled(0.5).Escape(factor: Coupled(2)));

    [Fact]
    public void TheEscapeIsTheSameInOtherUnits()
    {
        const double Unit = 1024;
        var plain = Coupled(2);
        var scaled = new SmallProgram(new double[,] { { 1, 2 * Unit }, { 2 * Unit, Unit * Unit } }, [0, 0]);
        var (expected, escape) = (plain.Escape(plain)!, scaled.Escape(scaled)!);
        Assert.Equal(expected[0], escape[0], 1e-6);
        Assert.Equal(expected[1], escape[1] * Unit, 1e-6);
    }

    /// <summary>Six conjugate directions span the six free columns, so one of them curves down.</summary>
    [Fact]
    public void ConjugateGradientsFindAFaintSaddleWithoutMovingAHeldColumn()
    {
        var hessian = Diagonal(1, 3, 9, 27, 81, -1e-3, 1);
        hessian[0, 6] = hessian[6, 0] = 5;
        var step = new SmallProgram(hessian, new double[7], Allowance).Bound(6, 0, 0).Start();
        Assert.True(step.TryFindNegativeCurvature([1, 1, 1, 1, 1, 1, 1]));
        Assert.Equal(0, step.Descent[6]);
        Assert.Equal(-10 * Allowance, Change(hessian, step.Descent), 1e-6);
    }

    private static SmallProgram Coupled(double coupling) => new(new[,] { { 1, coupling }, { coupling, 1 } }, [0, 0]);

    private static double Change(double[,] hessian, double[] step)
    {
        var move = Vector<double>.Build.Dense(step);
        return move * (Matrix<double>.Build.DenseOfArray(hessian) * move) / 2;
    }
}
