namespace Biconvex.Dsl.Tests.Optimality;

public partial class MixedUnitTests
{
    [BiconvexModel]
    public partial class Lasso(Matrix<double> inputs, Vector<double> outputs, double shrink)
    {
        [Variable] public Vector<double> Weights { get; } = Draw.Zeros(inputs.ColumnCount);

        [Minimize] public double Error() => SumSquares(inputs * Weights - outputs) + shrink * SumAbs(Weights);
    }

    /// <summary>
    /// The outputs have a part of length 1 along the weakest of the singular vectors, and one across them all. So the
    /// optimum is 1, and the point, which fits only the strongest, costs 2. One of its weights is next to a corner.
    /// </summary>
    [Fact]
    public void AVariableBesideACornerHidesNoValley()
    {
        const int Columns = 4;
        for (var seed = 0; seed < 40; seed++)
        {
            var basis = Draw.Matrix(40, Columns + 1, seed, -1, 1).QR().Q;
            var values = Matrix<double>.Build.DiagonalOfDiagonalArray([1, 1e-3, 1e-5, 1e-8]);
            var turn = Draw.Matrix(Columns, Columns, seed + 2, -1, 1).QR().Q;
            var units = Draw.Vector(Columns, seed + 1, -6, 6).Map(power => Math.Pow(10, power));
            var inputs = basis.SubMatrix(0, 40, 0, Columns) * values * turn
                * Matrix<double>.Build.DiagonalOfDiagonalVector(units);
            var model = new Lasso(inputs, basis.Column(0) + basis.Column(Columns - 1) + basis.Column(Columns), 0);

            var corner = units.MinimumIndex();
            var slide = (turn[0, corner] - 1e-9) / turn[Columns - 1, corner];
            (turn.Row(0) - slide * turn.Row(Columns - 1)).PointwiseDivide(units, model.Weights);
            Assert.Equal(2, model.Error(), 1e-3);
            Assert.False(model.Certify().IsKkt, $"seed {seed}");
        }
    }
}
