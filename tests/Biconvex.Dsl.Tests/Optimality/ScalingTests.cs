using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;
using Biconvex.Dsl.Tests.Methods.Newton;

namespace Biconvex.Dsl.Tests.Optimality;

public class ScalingTests
{
    [Theory]
    [InlineData(1e6, false)]
    [InlineData(1e-6, false)]
    [InlineData(1e6, true)]
    [InlineData(1e-6, true)]
    public void EachSizeChangesWithItsOwnUnitsAlone(double unit, bool hasJacobian)
    {
        var plain = Measure(new Parcel(), hasJacobian);
        var scaled = Measure(new Parcel(unit, unit * 3, 1 / unit), hasJacobian);
        Assert.Equal(plain.Variables[0], scaled.Variables[0] * unit, 1e-9);
        Assert.Equal(plain.Variables[1], scaled.Variables[1], 1e-9);
        Assert.Equal(plain.Rows[0], scaled.Rows[0] / (unit * 3), 1e-9);
        Assert.Equal(plain.Objective, scaled.Objective * unit, 1e-7);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void SizesAreUsableWhereEverythingVanishes(bool hasJacobian)
    {
        var scaling = Measure(new SingularValue(Draw.Matrix(3, 2, seed: 1)), hasJacobian);
        Assert.All<double>(
            [.. scaling.Variables, .. scaling.Rows, scaling.Objective], size => Assert.InRange(size, 0.01, 100));
    }

    private static Scaling Measure(object model, bool hasJacobian)
    {
        var evaluator = new Evaluator(Models.Bind(model));
        evaluator.Evaluate();
        return Scaling.At(evaluator, hasJacobian ? new(evaluator, Sparsity.Analyze(evaluator, budget: 10_000)!) : null);
    }
}
