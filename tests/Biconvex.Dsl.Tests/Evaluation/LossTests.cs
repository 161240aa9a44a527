using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Methods.BlockDescent;

namespace Biconvex.Dsl.Tests.Evaluation;

/// <summary>Each driver and each row solver, against the model's own method.</summary>
public class LossTests
{
    /// <summary>Each model, and how the cells of its first term are held when it is large.</summary>
    private static readonly Dictionary<Type, string> Storage = new()
    {
        [typeof(LogisticInTwoSums)] = "grid",
        [typeof(PoissonLikelihood)] = "grid",
        [typeof(HuberWithGaps)] = "grid",
        [typeof(SquaredHinge)] = "grid",
        [typeof(Expectiles)] = "grid",
        [typeof(PseudoHuber)] = "grid",
        [typeof(Charbonnier)] = "grid",
        [typeof(RepeatedLabels)] = "list",
        [typeof(GridWithRepeats)] = "grid list",
        [typeof(Confidences)] = "list",
        [typeof(DenseCounts)] = "grid",
        [typeof(SparseCounts)] = "list background",
        [typeof(WeightedByRoots)] = "grid",
        [typeof(FourWaySquares)] = "grid Gram",
        [typeof(FourWayHuber)] = "grid",
        [typeof(FourWayEntries)] = "list",
        [typeof(FuzzyClusters)] = "distances",
        [typeof(SphericalClusters)] = "distances",
    };

    public static TheoryData<Type> Kinds => [.. Storage.Keys];

    /// <summary>The sizes leave ragged tiles both ways.</summary>
    [Theory, MemberData(nameof(Kinds))]
    public void TheValueAndEachBlocksGradientAreTheModelsOwn(Type kind)
    {
        var problem = Models.Bind(Create(kind, 75, 67));
        Assert.Contains(Storage[kind], problem.Terms.Select(StorageOf));
        var evaluator = new Evaluator(problem) { Workspace = { Threads = 2 } };
        evaluator.EvaluateAt(problem.Current);
        Assert.Equal(1, evaluator.Objective / Own(problem, problem.Current), 1e-12);
        for (var block = 1; block <= problem.BlockCount; block++)
        {
            var range = problem.Block(block);
            var direction =
                problem.Current.Select((_, j) => j >= range.Start && j < range.End ? Math.Sin(j * j) : 0).ToArray();
            evaluator.Pullback(1, [], Blocks.Of(block));
            var slope = Enumerable.Range(range.Start, range.Count).Sum(j => evaluator.Gradient[j] * direction[j]);
            var difference = Own(problem, Moved(problem.Current, direction, 1e-6))
                - Own(problem, Moved(problem.Current, direction, -1e-6));
            Assert.Equal(difference / 2e-6, slope, 1e-8 * Math.Abs(evaluator.Objective));
        }
    }

    [Theory, MemberData(nameof(Kinds))]
    public void TheHessianAndItsDiagonalMatchDifferencesOfTheGradient(Type kind)
    {
        var problem = Models.Bind(Create(kind, 12, 11));
        var evaluator = new Evaluator(problem);
        double[] GradientAt(double[] point)
        {
            evaluator.EvaluateAt(point);
            evaluator.Pullback(1, []);
            return evaluator.Gradient.ToArray();
        }

        for (var j = 0; j < problem.VariableCount; j += 7)
        {
            var unit = new double[problem.VariableCount + problem.AtomCalls.Length];
            unit[j] = 1;
            var above = GradientAt(Moved(problem.Current, unit, 1e-6));
            var column = GradientAt(Moved(problem.Current, unit, -1e-6))
                .Zip(above, (low, high) => (high - low) / 2e-6)
                .ToArray();
            GradientAt(problem.Current);
            var product = new double[unit.Length];
            new HessianProduct(evaluator).Multiply(unit, product);
            Assert.All(
                column.Index(),
                entry => Assert.Equal(entry.Item, product[entry.Index], 1e-5 * (1 + Math.Abs(entry.Item))));
            Assert.Equal(column[j], evaluator.EstimateCurvature()[j], 1e-5 * (1 + Math.Abs(column[j])));
        }
    }

    /// <summary>
    /// No single variable can gain by the model's own method, and every sweep reported that method's value.
    /// </summary>
    [Theory, MemberData(nameof(Kinds))]
    public void EveryBlockGetsASolverOfItsOwnAndEndsAtAMinimum(Type kind)
    {
        dynamic model = Create(kind, 21, 13);
        Assert.True(SweepPlan.Create(Models.Bind((object)model)).IsSpecialised);
        SolveResult early = model.Solve(new SolveOptions { Start = StartFrom.Current, MaxSweeps = 2 });
        Assert.Equal(1, early.History[^1].Objective / early.Objective, 1e-10);

        SolveResult result = model.Solve(new SolveOptions { Start = StartFrom.Current });
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        var problem = Models.Bind((object)model);
        var best = Own(problem, problem.Current);
        for (var j = problem.Rows.Length == 0 ? 0 : problem.Block(2).Start; j < problem.VariableCount; j += 5)
        {
            foreach (var step in (double[])[1e-3, -1e-3])
            {
                double[] point = [.. problem.Current];
                point[j] = Math.Max(point[j] + step, problem.Lower[j]);
                Assert.False(Own(problem, point) < best - 1e-6 * Math.Abs(best), $"variable {j} gains");
            }
        }
    }

    [Theory]
    [InlineData(typeof(LogisticInTwoSums))]
    [InlineData(typeof(Confidences))]
    [InlineData(typeof(FuzzyClusters))]
    public void ThreadsDoNotChangeABit(Type kind)
    {
        double Solve(int threads) => ((dynamic)Create(kind, 400, 150))
            .Solve(new SolveOptions { Start = StartFrom.Current, MaxSweeps = 3, MaxThreads = threads }).Objective;
        Assert.Equal(Solve(1), Solve(2));
    }

    private static object Create(Type kind, int rows, int columns) => Activator.CreateInstance(kind, rows, columns)!;

    private static string StorageOf(Term term) => term is not LossTerm loss ? "distances" : string.Join(
        ' ',
        new[]
        {
            (loss.Grid is not null, "grid"),
            (loss.Entries.Count > 0, "list"),
            (loss.Background is not null, "background"),
            (loss.Fit is not null, "Gram"),
        }
            .Where(part => part.Item1)
            .Select(part => part.Item2));

    private static double[] Moved(double[] point, double[] direction, double length) =>
        [.. point.Select((x, j) => x + length * direction[j])];

    private static double Own(Problem problem, double[] point)
    {
        problem.Store(point);
        return problem.ObjectiveSign * problem.Model.OwnObjective();
    }
}
