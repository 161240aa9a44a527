namespace Biconvex.Dsl.Tests.Solving;

public class UnitInvarianceTests
{
    private static readonly double[] Units = [1e-6, 1, 1e6];

    [Fact]
    public void TheUnitsOfVariablesObjectiveAndRowDoNotChangeTheAnswer()
    {
        foreach (var (width, height, cost, row) in from w in Units
                                                   from h in Units
                                                   from c in Units
                                                   from r in Units
                                                   select (w, h, c, r))
        {
            var model = new Frame(width, height, cost, row);
            var result = model.Solve();
            var isRight = Math.Abs(model.Width / width - 1.5) < 1e-4 && Math.Abs(model.Height / height - 6) < 1e-4;
            Assert.True(
                result.Status == SolveStatus.KktPoint && isRight, $"In units {(width, height, cost, row)}: {result}");
        }
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    [InlineData(1e6)]
    public void TheUnitsOfDataDoNotChangeAFit(double unit)
    {
        var data = Draw.Matrix(25, 20, seed: 3);
        var result = new Factors(unit * data, rank: 1).Solve();
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(data.Svd().S.Skip(1).Sum(Square), result.Objective / (unit * unit), 1e-6);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    [InlineData(1e6)]
    public void AnExactFitIsSolvedInAnyUnits(double unit)
    {
        var data = unit * Draw.Matrix(12, 2, seed: 4) * Draw.Matrix(2, 9, seed: 5);
        var result = new Factors(data, rank: 2).Solve();
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.InRange(result.Objective / SumSquares(data), 0, 1e-9);
    }
}
