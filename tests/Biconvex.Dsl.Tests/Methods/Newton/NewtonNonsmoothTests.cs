namespace Biconvex.Dsl.Tests.Methods.Newton;

public class NewtonNonsmoothTests
{
    [Fact]
    public void AbsoluteValuesGiveTrueZeros()
    {
        var target = Draw.Vector(30, seed: 1, low: -2, high: 2);
        var model = NewtonRun.Solve(new Shrinkage(target, weight: 1));
        Assert.All(
            target.Zip(model.X),
            pair => Assert.Equal(
                pair.First - Math.Clamp(pair.First, -1, 1), pair.Second, Math.Abs(pair.First) < 1 ? 0 : 1e-9));
    }

    [Fact]
    public void NormsGiveTrueZerosAtTheirApex()
    {
        var target = Draw.Matrix(10, 3, seed: 1, low: -1);
        var model = NewtonRun.Solve(new GroupShrinkage(target));
        Assert.All(target.EnumerateRows().Zip(model.X.EnumerateRows()), rows =>
        {
            var share = Math.Max(1 - 1 / rows.First.L2Norm(), 0);
            Assert.Equal(0, MaxAbs(share * rows.First - rows.Second), share == 0 ? 0 : 1e-9);
        });
    }

    [Fact]
    public void FindsTheLargestSingularValue()
    {
        var matrix = Draw.Matrix(8, 6, seed: 1, low: -1);
        Assert.Equal(matrix.L2Norm(), NewtonRun.Solve(new SingularValue(matrix)).Gain(), 1e-8);
    }

    [Fact]
    public void TheFermatPointOfABluntTriangleIsItsCorner()
    {
        var model = NewtonRun.Solve(new Fermat(Matrix<double>.Build.DenseOfRowArrays([1, 1], [5, 1], [-3, 2])));
        Assert.Equal(0, MaxAbs(model.Place - 1), 1e-9);
    }

    [Fact]
    public void ProjectsOntoTheSemidefiniteCone()
    {
        var target = Draw.Matrix(6, 6, seed: 1, low: -1);
        target += target.Transpose();
        var expected = target.Evd(Symmetricity.Symmetric).EigenValues.Sum(value => Square(Math.Min(value.Real, 0)));
        Assert.Equal(expected, NewtonRun.Solve(new NearestSemidefinite(target)).Distance(), 1e-8);
    }

    [Fact]
    public void MinimisesAMultipleEigenvalue() =>
        Assert.Equal(Math.Sqrt(5), NewtonRun.Solve(new Lovasz(5)).Number(), 1e-8);

    [Fact]
    public void FitsInTheUniformNorm() => Assert.Equal(0.125, NewtonRun.Solve(new Chebyshev()).Miss(), 1e-9);

    [Fact]
    public void MinimisesTheWorstOfThreeCurves() => Assert.Equal(2, NewtonRun.Solve(new Minimax()).Worst(), 1e-9);

    [Fact]
    public void SolvesNestedAndWeightedAtoms()
    {
        var model = NewtonRun.Solve(new Nested());
        Assert.Equal(2.375, model.Value(), 1e-9);
        Assert.Equal(1, model.W);
    }

    [Fact]
    public void AWarmStartKeepsItsSubgradients()
    {
        var target = Draw.Matrix(10, 3, seed: 1, low: -1);
        var before = new NewtonRun(new GroupShrinkage(target)).Solve();
        Assert.Equal(0, new NewtonRun(new GroupShrinkage(target), before.Iterate).Solve().Steps);
        Assert.InRange(new NewtonRun(new GroupShrinkage(1.01 * target), before.Iterate).Solve().Steps, 1, 4);
    }
}
