namespace Biconvex.Dsl.Tests.Evaluation;

/// <summary>A column's last entries do not fill a register, and must come out as if they did.</summary>
public partial class TailTests
{
    [BiconvexModel]
    public partial class Losses(int rows)
    {
        [Variable(Block = 1)] public Matrix<double> X { get; } = Draw.Zeros(rows, 2);

        [Minimize(AssumeConvex = true)]
        public double Total() =>
            Sum(X.PointwiseExp()) + SumSquares(Softplus(X)) + Sum(XLogX(X.Transpose()))
            + Sum(X.PointwiseLog().RowSums()) + Sum(KlDivergence(X, 2 * X + 1));
    }

    [Fact]
    public void EqualEntriesGetEqualDerivativesToTheLastBit()
    {
        foreach (var entry in Draw.Vector(40, seed: 1, low: 0.1, high: 3))
        {
            var model = new Losses(rows: 19);
            model.X.MapInplace(_ => entry, Zeros.Include);
            Assert.Single(model.Gradient().X.Enumerate().Distinct());
        }
    }

    [Fact]
    public void PaddingCountsForNothingAtAnyLength()
    {
        for (var rows = 1; rows <= 17; rows++)
        {
            var model = new Losses(rows);
            Draw.Matrix(rows, 2, seed: rows, low: 0.1, high: 3).CopyTo(model.X);
            var gradient = model.Gradient();
            Assert.Equal(model.Total(), model.Gradient(1, gradient), 1e-11);

            var expected = model.X.Map(x =>
                Math.Exp(x) + 2 * Softplus(x) / (1 + Math.Exp(-x)) + Math.Log(x) + 1 + 1 / x
                + Math.Log(x / (2 * x + 1)) + 2 * (1 - x / (2 * x + 1)));
            Assert.InRange(MaxAbs(expected - gradient.X), 0, 1e-12);
        }
    }
}
