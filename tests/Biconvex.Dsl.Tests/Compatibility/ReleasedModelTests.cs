using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using ReleasedModels;

namespace Biconvex.Dsl.Tests.Compatibility;

/// <summary>Runs an assembly that release 1.0.0 compiled, from tests/compatibility, on the present runtime.</summary>
public class ReleasedModelTests
{
    private const double Step = 1e-6;

    private static readonly Assembly Released = typeof(Frame).Assembly;

    public static TheoryData<string> Exercises =>
        [.. Released.GetTypes().Where(type => type.IsSubclassOf(typeof(Exercise))).Select(type => type.FullName!)];

    [Fact]
    public void ItStatesNoContractVersion() => Assert.Equal(1, Models.Bind(new Frame()).Model.ContractVersion);

    [Fact]
    public void EveryMemberThatItCallsStillExists()
    {
        using var file = new PEReader(File.OpenRead(Released.Location));
        var reader = file.GetMetadataReader();

        // A member of a generic type cannot be resolved without its context; running the models covers those.
        var called = reader.MemberReferences
            .Where(handle => reader.GetMemberReference(handle).Parent.Kind == HandleKind.TypeReference)
            .Select(handle => Released.ManifestModule.ResolveMember(MetadataTokens.GetToken(handle))!)
            .Where(member => member.DeclaringType!.Namespace == typeof(ModelHost).Namespace)
            .ToList();

        Assert.Equal(147, called.Count);
    }

    [Theory, MemberData(nameof(Exercises))]
    public void ValuesAndGradientsMatchTheModelsOwnMethod(string name)
    {
        dynamic model = Activator.CreateInstance(Released.GetType(name)!)!;
        Problem problem = Models.Bind(model);
        var values = model.Gradient();
        double[] gradient =
        [
            .. (double[])values.A.ToColumnMajorArray(), .. (double[])values.P,
            .. (double[])values.B.ToColumnMajorArray(),
            .. ((double[,])values.G).Cast<double>(), .. (double[])values.V.ToArray(), (double)values.S,
        ];
        double value = model.Value();

        Assert.Equal(value, (double)model.Gradient(1, values), 1e-12 * Math.Abs(value));
        Assert.Equal(problem.VariableCount, gradient.Length);
        for (var j = 0; j < gradient.Length; j++)
            Assert.Equal((ValueAt(j, Step) - ValueAt(j, -Step)) / (2 * Step), gradient[j], 1e-8 * Math.Abs(value));

        double ValueAt(int index, double move)
        {
            problem.Store(Moved(problem.Current, index, move));
            return model.Value();
        }
    }

    [Theory, MemberData(nameof(Exercises))]
    public void PartialsMatchThePullback(string name)
    {
        var problem = Models.Bind(Activator.CreateInstance(Released.GetType(name)!)!);
        var evaluator = new Evaluator(problem);
        var sparsity = Sparsity.Analyze(evaluator, budget: 10_000_000)!;
        var linearization = new Linearization(evaluator, sparsity);
        var gradient = GradientAt(problem.Current);
        linearization.UpdateJacobian();
        linearization.UpdateHessian();

        // Nonsmooth atoms are cut out of the Jacobian, so there only the pattern can be held against the pullback.
        if (!problem.AtomCalls.IsEmpty)
        {
            Assert.Equal(problem.VariableCount + problem.AtomCalls.Length, sparsity.InputSlots.Length);
            return;
        }
        var size = gradient.Max(Math.Abs);
        for (var entry = 0; entry < sparsity.Jacobian.Starts[1]; entry++)
            Assert.Equal(gradient[sparsity.Jacobian.Columns[entry]], linearization.Jacobian[entry], 1e-12 * size);
        for (var j = 0; j < problem.VariableCount; j++)
        {
            var above = GradientAt(Moved(problem.Current, j, Step));
            var below = GradientAt(Moved(problem.Current, j, -Step));
            for (var entry = sparsity.Hessian.Starts[j]; entry < sparsity.Hessian.Starts[j + 1]; entry++)
            {
                var other = sparsity.Hessian.Columns[entry];
                Assert.Equal((above[other] - below[other]) / (2 * Step), linearization.Hessian[entry], 1e-7 * size);
            }
        }

        double[] GradientAt(double[] point)
        {
            evaluator.EvaluateAt(point);
            evaluator.Pullback(1, []);
            return evaluator.Gradient.ToArray();
        }
    }

    [Fact]
    public void ItSolvesCertifiesAndAnalyses()
    {
        var frame = new Frame();
        Assert.Equal(4, Solved(frame.Solve()), 1e-6);
        Assert.Equal(0.5, frame.Certify().Multipliers(nameof(Frame.Area))[0], 1e-5);
        Assert.NotEmpty(frame.Analyze().ToString());
    }

    [Fact]
    public void ALowRankFitLeavesTheTrailingSingularValues()
    {
        var data = Draw.Matrix(30, 20, seed: 1);
        var expected = data.Svd().S.Skip(2).Sum(value => value * value);
        Assert.Equal(expected, Solved(new LowRank(data, rank: 2).Solve()), 1e-6 * expected);
    }

    [Fact]
    public void APortfolioHasItsClosedForm()
    {
        var factor = Draw.Matrix(9, 5, seed: 2, low: -1);
        var covariance = factor.TransposeThisAndMultiply(factor);
        var expected = 1 / Math.Sqrt(Sum(covariance.Inverse()));
        Assert.Equal(expected, Solved(new Portfolio(covariance).Solve()), 1e-6);
    }

    [Fact]
    public void TheNearestSemidefiniteMatrixDropsTheNegativeEigenvalue()
    {
        // The eigenvalues are 3 and −1.
        var target = Matrix<double>.Build.DenseOfArray(new double[,] { { 1, 2 }, { 2, 1 } });
        Assert.Equal(1, Solved(new NearestSemidefinite(target).Solve()), 1e-6);
    }

    [Theory]
    [InlineData(-1, 1, 1, "weight is -1")]
    [InlineData(1, -1, 1, "weights[0] is -1")]
    [InlineData(1, 1, -1, "form has the eigenvalue -1")]
    public void ItsConditionsOnDataAreChecked(double weight, double weights, double form, string cause)
    {
        var model = new Conditions(weight, Draw.Zeros(2) + weights, form * Matrix<double>.Build.DenseIdentity(2));
        Assert.Contains(cause, Assert.Throws<ModelException>(() => model.Solve()).Message);
    }

    private static double Solved(SolveResult result)
    {
        Assert.True(result.IsSolved, result.Message);
        return result.Objective;
    }

    private static double[] Moved(double[] point, int index, double move)
    {
        double[] moved = [.. point];
        moved[index] += move;
        return moved;
    }
}
