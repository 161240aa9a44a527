namespace Biconvex.Dsl.Tests.Certification;

/// <summary>What a solve has checked with its own multipliers, a search from nothing must find again.</summary>
public partial class AgreementTests
{
    /// <summary>
    /// The seed chooses one of five kinked losses and one of four kinds of constraint, and draws the data.
    /// </summary>
    [BiconvexModel]
    private sealed partial class Mixture(int seed)
    {
        private readonly Matrix<double> _left = Draw.Matrix(6, 5, seed, -1, 1);
        private readonly Matrix<double> _right = Draw.Matrix(6, 4, seed + 100, -1, 1);
        private readonly Matrix<double> _coupling = Draw.Matrix(5, 4, seed + 200, -1, 1);
        private readonly Matrix<double> _first = Draw.Matrix(3, 3, seed + 300, -1, 1);
        private readonly Matrix<double> _second = Draw.Matrix(3, 3, seed + 400, -1, 1);
        private readonly Vector<double> _target = Draw.Vector(6, seed + 500, -3, 3);

        [Variable(Block = 1)] public Vector<double> X { get; } = Draw.Zeros(5);
        [Variable(Block = 2, Lower = 0)] public Vector<double> Y { get; } = Draw.Zeros(4);

        [Minimize]
        public double Cost() => 0.1 * SumSquares(X) + 0.2 * SumSquares(Y) + Loss(_left * X + _right * Y - _target);

        [Constraint]
        public IEnumerable<bool> Rows()
        {
            yield return Dot(X, _coupling * Y) + X[0] >= 0.5;
            if (seed % 4 == 0)
                yield return X.Sum() + Y.Sum() == 1;
            if (seed % 4 == 1)
                yield return SumAbs(X) + Y[1] <= 1;
            if (seed % 4 == 2)
                yield return Norm2(X) <= 1 && MaxAbs(Y) <= 0.7;
            if (seed % 4 == 3)
                yield return IsPsd(Matrix<double>.Build.DenseIdentity(3) + X[2] * _first + X[3] * Y[3] * _second);
        }

        private double Loss(Vector<double> misses)
        {
            if (seed % 5 == 0)
                return SumSquares(misses) + SumAbs(X);
            if (seed % 5 == 1)
                return SumAbs(misses);
            if (seed % 5 == 2)
                return Norm2(misses) + 2 * Norm2(X.SubVector(0, 2));
            if (seed % 5 == 3)
                return MaxAbs(misses) + Y[0] * Math.Abs(X[1]);
            return Sum(Pos(misses)) + MaxEigenvalue(X[0] * _first + X[1] * Y[1] * _second);
        }
    }

    /// <summary>The row is a least-squares fit, which the runtime evaluates as a whole.</summary>
    [BiconvexModel]
    private sealed partial class SmallestFactors(Matrix<double> data)
    {
        [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = Draw.Zeros(data.RowCount, 1);
        [Variable(Block = 2, Lower = 0)] public Matrix<double> H { get; } = Draw.Zeros(1, data.ColumnCount);

        [Minimize] public double Size() => SumSquares(W) + SumSquares(H);
        [Constraint] public bool Fit() => SumSquares(data - W * H) <= 1;
    }

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 20)];

    [Theory, MemberData(nameof(Seeds))]
    public void ASolvedPointIsCertifiedAndAMovedOneIsNot(int seed)
    {
        var model = new Mixture(seed);
        Assert.Equal(SolveStatus.KktPoint, model.Solve().Status);

        Assert.True(model.Certify().IsKkt);
        Assert.NotNull(model.Analyze().ExactnessThreshold(exponent: 1));
        model.X[4] += 0.05;
        Assert.False(model.Certify().IsPartialOptimum);
    }

    /// <summary>
    /// The data has one singular value, 6, so the product shrinks to 5 and the objective is 2 (6 − √limit).
    /// </summary>
    [Fact]
    public void AFitInARowHasTheSamePriceAfterASolveAsFromNothing()
    {
        var model = new SmallestFactors(Matrix<double>.Build.Dense(9, 4, 1));

        Close.To(1, model.Solve().Certificate.Multipliers("Fit")[0]);
        Close.To(1, model.Certify().Multipliers("Fit")[0]);
    }
}
