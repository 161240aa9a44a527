namespace Biconvex.Dsl.Tests.Certification;

/// <summary>
/// Each model sits on an atom and is pulled by a linear term, so it is stationary just when the pull is a subgradient.
/// </summary>
public partial class SubgradientTests
{
    public enum AtomCall
    {
        Abs,
        Pos,
        Max,
        MaxAbs,
        Norm2,
        Eigenvalue,
        Nested,
    }

    [BiconvexModel]
    private sealed partial class Pulled(AtomCall call, double first, double second)
    {
        private static readonly Matrix<double> Stretch = Matrix<double>.Build.DenseOfRowArrays([1, 0], [0, -1]);
        private static readonly Matrix<double> Shear = Matrix<double>.Build.DenseOfRowArrays([0, 1], [1, 0]);

        [Variable(Block = 1)] public Vector<double> X { get; } = Draw.Zeros(2);
        [Variable(Block = 2, Lower = 2, Upper = 3)] public double Weight = 2;

        [Minimize] public double Cost() => Weight * Size() - 2 * (first * X[0] + second * X[1]) + Weight;

        private double Size()
        {
            if (call == AtomCall.Abs)
                return SumAbs(X);
            if (call == AtomCall.Pos)
                return Sum(Pos(X));
            if (call == AtomCall.Max)
                return Math.Max(X[0], X[1]);
            if (call == AtomCall.MaxAbs)
                return MaxAbs(X);
            if (call == AtomCall.Norm2)
                return Norm2(X);
            if (call == AtomCall.Eigenvalue)
                return MaxEigenvalue(X[0] * Stretch + X[1] * Shear);
            return Math.Max(Norm2(X), 2 * Math.Abs(X[0]));
        }
    }

    /// <summary>At (1, 0) the ℓ₁ ball's multiplier is 3, and the second entry's slope is pull / 3.</summary>
    [BiconvexModel]
    private sealed partial class Budget(double pull)
    {
        [Variable(Block = 1)] public Vector<double> X { get; } = Vector<double>.Build.Dense([1, 0]);
        [Variable(Block = 2, Lower = 0, Upper = 1)] public double Limit = 1;

        [Maximize] public double Yield() => 3 * X[0] + pull * X[1];
        [Constraint] public bool Ball() => SumAbs(X) <= Limit;
    }

    /// <summary>At P = I the dual matrix is the cost matrix, if that is semidefinite.</summary>
    [BiconvexModel]
    private sealed partial class Covering(Matrix<double> cost)
    {
        [Variable(Block = 1)] public Matrix<double> P { get; } = Matrix<double>.Build.DenseIdentity(cost.RowCount);
        [Variable(Block = 2, Lower = 1)] public double Level = 1;

        [Minimize] public double Cost() => Dot(cost, P);
        [Constraint]
        public bool Cover() => Level <= 5 && IsPsd(P - Level * Matrix<double>.Build.DenseIdentity(cost.RowCount));
    }

    /// <summary>The data is u vᵀ but for one outlier, and the point is (u, v).</summary>
    [BiconvexModel]
    private sealed partial class Robust(Matrix<double> data, Vector<double> u, Vector<double> v)
    {
        [Variable(Block = 1)] public Vector<double> U { get; } = u.Clone();
        [Variable(Block = 2)] public Vector<double> V { get; } = v.Clone();

        [Minimize] public double Misfit() => SumAbs(data - U.OuterProduct(V));
    }

    [Theory]
    [InlineData(AtomCall.Abs, 0.9, -1, 0.9, -1.01)]
    [InlineData(AtomCall.Pos, 0.3, 1, 0.3, -0.01)]
    [InlineData(AtomCall.Max, 0.3, 0.7, 0.3, 0.69)]
    [InlineData(AtomCall.MaxAbs, -0.3, 0.69, -0.3, 0.71)]
    [InlineData(AtomCall.Norm2, 0.6, -0.8, 0.61, -0.8)]
    [InlineData(AtomCall.Norm2, 0.1, 0.2, 0, 1.001)]
    [InlineData(AtomCall.Eigenvalue, 0.6, -0.8, 0.61, -0.8)]
    [InlineData(AtomCall.Eigenvalue, 0.1, 0.2, 0, 1.001)]
    [InlineData(AtomCall.Nested, 1.5, 0.28, 1.5, 0.3)]
    public void APullIsBalancedJustWhenItIsASubgradient(
        AtomCall call, double insideFirst, double insideSecond, double outsideFirst, double outsideSecond)
    {
        Assert.True(new Pulled(call, insideFirst, insideSecond).Certify().IsKkt);
        Assert.False(new Pulled(call, outsideFirst, outsideSecond).Certify().IsPartialKkt);
    }

    [Fact]
    public void AnAtomInARowIsWeightedByItsMultiplier()
    {
        Close.To(3, new Budget(pull: -2.9).Certify().Multipliers("Ball")[0]);
        Assert.False(new Budget(pull: -3.1).Certify().IsPartialOptimum);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(5)]
    public void ASemidefiniteRowOffersItsDualMatrix(int rank)
    {
        var factor = Draw.Matrix(5, rank, seed: rank, -1, 1);
        var cost = factor.TransposeAndMultiply(factor);
        var model = new Covering(cost);
        var certificate = model.Certify();

        Assert.True((certificate.DualMatrix("Cover") - cost).FrobeniusNorm() < 1e-4);
        Close.To(cost.Trace(), certificate.Multipliers("Cover")[1]);
        Close.To(cost.Trace(), model.Analyze().ExactnessThreshold(exponent: 1));
        Assert.Throws<ArgumentOutOfRangeException>("row", () => certificate.DualMatrix("Cover", row: 0));
    }

    [Fact]
    public void AnIndefiniteCostHasNoDualMatrix() =>
        Assert.False(new Covering(Matrix<double>.Build.DenseOfRowArrays([1, 1.01], [1.01, 1])).Certify().IsPartialKkt);

    [Fact]
    public void ManyAtomsOfProductsGetSubgradientsTogether()
    {
        var u = Draw.Vector(20, seed: 1, 1, 2);
        var v = Draw.Vector(15, seed: 2, 1, 2);
        var data = u.OuterProduct(v);
        data[2, 3] += 10;

        Assert.True(new Robust(data, u, v).Certify().IsKkt);
        u[5] *= 1.01;
        Assert.False(new Robust(data, u, v).Certify().IsPartialKkt);
    }
}
