namespace Biconvex.Dsl.Tests.Solving;

/// <summary>A start that fits exactly is an answer, though its objective is nothing but rounding.</summary>
public partial class ExactStartTests
{
    [Fact]
    public void AnExactAbsoluteFitIsSolvedAgain()
    {
        for (var seed = 0; seed < 8; seed++)
        {
            var model = new AbsoluteFit(Draw.Matrix(1, 4, seed));
            model.Solve();
            var result = model.Solve(new() { Hold = [nameof(model.H)] });
            Assert.True(result.IsSolved, $"{seed}: {result}");
            Assert.Equal(0, model.Error(), 1e-12);
        }
    }

    [Fact]
    public void SquaresThatUnderflowAreNotTakenForAHiddenVariable()
    {
        for (var seed = 0; seed < 8; seed++)
        {
            var model = new RootFit(Draw.Matrix(6, 2, seed), 3e-162 * Draw.Matrix(2, 5, seed));
            Assert.True(model.Solve(new() { Hold = ["W", "H"] }).IsSolved);
            Assert.Equal(0, model.Error(), 1e-150);
        }
    }

    [BiconvexModel]
    public partial class AbsoluteFit(Matrix<double> data)
    {
        [Variable(Block = 1)] public Matrix<double> W { get; } = Draw.Zeros(1, 2);
        [Variable(Block = 2)] public Matrix<double> H { get; } = Draw.Zeros(2, 4);

        [Minimize] public double Error() => SumAbs(data - W * H);
    }

    [BiconvexModel]
    public partial class RootFit(Matrix<double> left, Matrix<double> right)
    {
        private readonly Matrix<double> _data = Draw.Zeros(6, 5);

        [Variable(Block = 1)] public Matrix<double> W { get; } = left;
        [Variable(Block = 2)] public Matrix<double> H { get; } = right;

        [Minimize] public double Error() => (_data - W * H).FrobeniusNorm();
    }
}
