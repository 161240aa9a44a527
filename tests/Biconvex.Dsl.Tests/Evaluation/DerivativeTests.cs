using Biconvex.Dsl.Evaluation;
using static Biconvex.Dsl.Tests.Evaluation.DerivativeModels;

namespace Biconvex.Dsl.Tests.Evaluation;

/// <summary>
/// Values are checked against the model's own method, and each derivative against differences of the one below it.
/// </summary>
public class DerivativeTests
{
    private const double Step = 1e-6;

    public static TheoryData<string> Names =>
    [
        nameof(ScalarAtoms), nameof(Nonsmooth), nameof(Tensors), nameof(Recurrence), nameof(Families),
        nameof(WholeArrays), nameof(Arrangements),
    ];

    [Theory, MemberData(nameof(Names))]
    public void TheGradientMatchesTheModelsOwnMethod(string name)
    {
        var (model, evaluator, point) = Start(name);
        var problem = evaluator.Problem;
        double Own(double[] at)
        {
            problem.Store(at);
            return problem.ObjectiveSign * model.Value();
        }

        Assert.Equal(Own(point), evaluator.Objective, 1e-12 * Math.Abs(evaluator.Objective));
        evaluator.Pullback(1, []);
        AssertNear(Differences(point, Own), evaluator.Gradient.ToArray());
    }

    [Theory, MemberData(nameof(Names))]
    public void OneBlockAloneGivesTheSameValuesAndGradient(string name)
    {
        var (_, evaluator, point) = Start(name);
        var problem = evaluator.Problem;
        var fresh = new Evaluator(evaluator.Problem);
        var weights = Draw.Vector(problem.Rows.Length, seed: 5).ToArray();
        for (var block = 1; block <= problem.BlockCount; block++)
        {
            var range = problem.Block(block).Start..problem.Block(block).End;
            foreach (ref var value in point.AsSpan(range))
                value *= 1.1;
            point.CopyTo(evaluator.Point);
            evaluator.Evaluate(Blocks.Of(block));
            evaluator.Pullback(1, weights, Blocks.Of(block));
            fresh.EvaluateAt(point);
            fresh.Pullback(1, weights);
            Assert.Equal(fresh.Objective, evaluator.Objective, 1e-12 * Math.Abs(fresh.Objective));
            AssertNear(fresh.Gradient[range].ToArray(), evaluator.Gradient[range].ToArray());
        }
    }

    [Theory, MemberData(nameof(Names))]
    public void TheJacobianAndHessianMatchDifferences(string name)
    {
        var (_, evaluator, point) = Start(name);
        var problem = evaluator.Problem;
        var sparsity = Sparsity.Analyze(evaluator, budget: 10_000_000)!;
        var weights = Draw.Vector(sparsity.OutputSlots.Length, seed: 7, -1, 1).ToArray();
        double[] inputs = [.. point, .. Draw.Vector(problem.AtomCalls.Length, seed: 8)];
        double[] Gradient(double[] at)
        {
            evaluator.AtomRule = new Lifted(at[point.Length..]);
            evaluator.EvaluateAt(at.AsSpan(0, point.Length));
            var rows = Sparsity.FirstRow..sparsity.FirstArgument;
            var arguments = sparsity.FirstArgument..sparsity.FirstDomainConstraint;
            var constraints = sparsity.FirstDomainConstraint..;
            evaluator.Pullback(weights[0], weights[rows], Blocks.All, weights[arguments], weights[constraints]);
            return
            [
                .. evaluator.Gradient, .. Enumerable.Range(0, problem.AtomCalls.Length).Select(evaluator.AtomWeight),
            ];
        }

        double Weighted(double[] at)
        {
            Gradient(at);
            double[] outputs =
            [
                evaluator.Objective, .. Enumerable.Range(0, problem.Rows.Length).Select(evaluator.Row),
                .. evaluator.AtomArguments,
                .. Enumerable.Range(0, problem.DomainConstraints.Length).Select(evaluator.DomainValue),
            ];
            return Dot(weights, outputs);
        }

        var linearization = new Linearization(evaluator, sparsity);
        Gradient(inputs);
        linearization.UpdateJacobian();
        linearization.UpdateHessian();
        var jacobian = Dense(sparsity.Jacobian, linearization.Jacobian, inputs.Length);
        var upper = Dense(sparsity.Hessian, linearization.Hessian, inputs.Length);
        var hessian = upper + upper.StrictlyUpperTriangle().Transpose();

        AssertNear(Differences(inputs, Weighted), [.. Vector<double>.Build.Dense(weights) * jacobian]);
        for (var i = 0; i < inputs.Length; i += 3)
            AssertNear(Differences(inputs, at => Gradient(at)[i]), [.. hessian.Row(i)]);
        var direction = Draw.Vector(inputs.Length, seed: 9, -1, 1);
        var product = new double[inputs.Length];
        Gradient(inputs);
        new HessianProduct(evaluator).Multiply(direction.AsArray(), product);
        AssertNear([.. hessian * direction], product);
        Assert.True(sparsity.Fits(new(Problem.Bind(problem.Model))));
    }

    private static (IValued Model, Evaluator Evaluator, double[] Point) Start(string name)
    {
        IValued model = name switch
        {
            nameof(ScalarAtoms) => new ScalarAtoms(1.7),
            nameof(Nonsmooth) => new Nonsmooth(),
            nameof(Tensors) => new Tensors(
                Draw.Matrix(11, 9, seed: 1).Map(x => x < 0.2 ? 0 : x),
                Matrix<double>.Build.SparseOfMatrix(Draw.Matrix(11, 9, seed: 2).Map(x => x < 0.7 ? 0 : x))),
            nameof(Families) => new Families(),
            nameof(WholeArrays) => new WholeArrays(),
            nameof(Arrangements) => new Arrangements(),
            _ => new Recurrence(8),
        };
        var evaluator = new Evaluator(Models.Bind(model));
        var point = Draw.Vector(evaluator.Problem.VariableCount, seed: 3, 0.5, 1.5).ToArray();
        evaluator.EvaluateAt(point);
        return (model, evaluator, point);
    }

    private static double[] Differences(double[] point, Func<double[], double> function) =>
        [.. Enumerable.Range(0, point.Length).Select(i =>
        {
            double At(double shift) => function([.. point.Select((value, k) => k == i ? value + shift : value)]);
            return (At(Step) - At(-Step)) / (2 * Step);
        })];

    private static Matrix<double> Dense(SparsePattern pattern, double[] values, int columns)
    {
        var matrix = Draw.Zeros(pattern.RowCount, columns);
        for (var row = 0; row < pattern.RowCount; row++)
        {
            for (var entry = pattern.Starts[row]; entry < pattern.Starts[row + 1]; entry++)
                matrix[row, pattern.Columns[entry]] = values[entry];
        }
        return matrix;
    }

    private static void AssertNear(double[] expected, double[] actual)
    {
        var tolerance = 1e-6 * Math.Max(1, MaxAbs(expected));
        Assert.Equal(expected, actual, (left, right) => Math.Abs(left - right) <= tolerance);
    }

    /// <summary>Makes each atom's value an input of its own.</summary>
    private sealed class Lifted(double[] values) : AtomRule
    {
        public override double Evaluate(
            int index, in AtomCall call, ReadOnlySpan<double> arguments, Span<double> slopes)
        {
            slopes.Clear();
            return values[index];
        }
    }
}
