using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Tests.Evaluation;

public class TermTests
{
    private static readonly Matrix<double> Data = Draw.Matrix(7, 5, seed: 7);

    public static TheoryData<Type, Type> Wordings => new()
    {
        { typeof(PlainFit), typeof(LossTerm) },
        { typeof(NormFit), typeof(LossTerm) },
        { typeof(OuterFit), typeof(LossTerm) },
        { typeof(ThreeFactorFit), typeof(LossTerm) },
        { typeof(IndexedFit), typeof(LossTerm) },
        { typeof(ColumnwiseFit), typeof(LossTerm) },
        { typeof(MaskedFit), typeof(LossTerm) },
        { typeof(SkippingFit), typeof(LossTerm) },
        { typeof(BiasedRatings), typeof(LossTerm) },
        { typeof(RaggedFit), typeof(LossTerm) },
        { typeof(WeightedClusters), typeof(DistanceTerm) },
    };

    [Theory]
    [MemberData(nameof(Wordings))]
    public void EachWordingBecomesOneTermWithTheModelsOwnValueAndGradient(Type wording, Type term)
    {
        var problem = Models.Bind(Create(wording));
        Assert.IsType(term, Assert.Single(problem.Terms));
        Assert.Empty(problem.AtomCalls.ToArray());

        var evaluator = new Evaluator(problem);
        var point = problem.Current;
        double Own(double[] at)
        {
            problem.Store(at);
            return problem.ObjectiveSign * problem.Model.OwnObjective();
        }
        var gradient = GradientAt(evaluator, point);
        Assert.Equal(Own(point), evaluator.Objective, 1e-11);
        for (var j = 0; j < point.Length; j++)
            Assert.Equal((Own(Moved(point, j, 1e-5)) - Own(Moved(point, j, -1e-5))) / 2e-5, gradient[j], 1e-6);
    }

    [Theory]
    [MemberData(nameof(Wordings))]
    public void HessiansMatchDifferencesOfTheGradient(Type wording, Type term)
    {
        var problem = Models.Bind(Create(wording));
        var evaluator = new Evaluator(problem);
        var point = problem.Current;
        GradientAt(evaluator, point);
        var hessian = Hessian(evaluator);
        var curvature = evaluator.EstimateCurvature().ToArray();
        for (var j = 0; j < point.Length; j++)
        {
            var column = (GradientAt(evaluator, Moved(point, j, 1e-5)) - GradientAt(evaluator, Moved(point, j, -1e-5)))
                / 2e-5;
            Assert.True((column - hessian.Column(j)).InfinityNorm() < 1e-6, $"column {j} of {term.Name}");
            if (wording != typeof(ThreeFactorFit))
                Assert.Equal(column[j], curvature[j], 1e-6);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void GradientSizesAreThoseOfTheResidualsBeforeTheyCancel(bool isSparse)
    {
        var data = Draw.Matrix(300, 70, seed: 3).Map(x => x < 0.05 ? 40 * x : 0);
        var model = new PlainFit(isSparse ? Matrix<double>.Build.SparseOfMatrix(data) : data);
        var evaluator = new Evaluator(Models.Bind(model));
        var gradient = GradientAt(evaluator, evaluator.Problem.Current);
        evaluator.MeasureValues();
        var sizes = Vector<double>.Build.DenseOfArray(evaluator.MeasureGradient(1, [], innerShare: 0.01).ToArray());

        var product = model.W * model.H;
        var terms = 2 * ((product - data).PointwiseAbs() + 0.01 * (data + 2 * product));
        Vector<double> Pulled(Matrix<double> m) =>
            Vector<double>.Build.DenseOfEnumerable(
                (m * model.H.Transpose()).Enumerate().Concat((model.W.Transpose() * m).Enumerate()));
        Assert.True((Pulled(2 * (product - data)) - gradient).InfinityNorm() < 1e-9);
        Assert.True((Pulled(terms) - sizes).InfinityNorm() < 1e-9);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheValueKeepsItsDigitsNearAnExactFit(bool isSparse)
    {
        Matrix<double> w = Draw.Matrix(300, 3, 1).Map(x => x < 0.1 ? 1 + x : 0);
        Matrix<double> h = Draw.Matrix(3, 70, 2).Map(x => x < 0.1 ? 1 + x : 0);
        var model = new PlainFit(isSparse ? Matrix<double>.Build.SparseOfMatrix(w * h) : w * h);
        (w + 1e-7).CopyTo(model.W);
        h.CopyTo(model.H);
        Assert.Equal(1, model.Gradient(1, model.Gradient()) / model.Loss(), 1e-8);
    }

    [Fact]
    public void AGradientReadsTheDataAfreshAndAllocatesNothingOnceWarm()
    {
        var data = Data.Clone();
        var dense = new PlainFit(data);
        var indexed = new IndexedFit(data);
        var denseInto = dense.Gradient();
        var indexedInto = indexed.Gradient();
        dense.Gradient(1, denseInto);
        indexed.Gradient(1, indexedInto);
        data[2, 3] += 5;
        var before = GC.GetAllocatedBytesForCurrentThread();
        var values = (dense.Gradient(1, denseInto), indexed.Gradient(1, indexedInto));
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal(dense.Loss(), values.Item1, 1e-11);
        Assert.Equal(indexed.Loss(), values.Item2, 1e-11);
    }

    [Fact]
    public void AGradientTakenWithTheValueMatchesMathNet()
    {
        var model = new MaskedFit(Draw.Matrix(200, 150, seed: 1));
        var gradient = model.Gradient();
        var pull = 2 * model.Mask.PointwisePower(2).PointwiseMultiply(model.W * model.H - model.A);
        gradient.H.Clear();
        Assert.Equal(model.Loss(), model.Gradient(2, gradient), 1e-9);
        Assert.True((pull * model.H.Transpose() + 0.01 - gradient.W).InfinityNorm() < 1e-9);
        Assert.True((model.W.Transpose() * pull + 0.02 * model.H - gradient.H).InfinityNorm() < 1e-9);
    }

    [Fact]
    public void BadDataIsNamed()
    {
        var data = Data.Clone();
        data[2, 3] = double.NaN;
        Assert.Contains(
            "data[2, 3] is NaN", Assert.Throws<ModelException>(() => new PlainFit(data).Gradient()).Message);
        Assert.Contains("i = 2, j = 3", Assert.Throws<ModelException>(() => new IndexedFit(data).Gradient()).Message);
        Assert.Contains(
            "A.Row(i)[3] is NaN", Assert.Throws<ModelException>(() => new WeightedClusters(data).Gradient()).Message);
        Assert.Contains(
            "Ridge", Assert.Throws<ModelException>(() => Models.Bind(new BiasedRatings(Data) { Ridge = -1 })).Message);
    }

    private static object Create(Type wording) =>
        wording == typeof(PlainFit) ? new PlainFit(Data) : Activator.CreateInstance(wording, Data)!;

    private static double[] Moved(double[] point, int index, double by) =>
        [.. point.Select((x, j) => j == index ? x + by : x)];

    private static Vector<double> GradientAt(Evaluator evaluator, double[] point)
    {
        evaluator.EvaluateAt(point);
        evaluator.Pullback(1, []);
        return Vector<double>.Build.DenseOfArray(evaluator.Gradient.ToArray());
    }

    private static Matrix<double> Hessian(Evaluator evaluator)
    {
        var sparsity = Sparsity.Analyze(evaluator, budget: 1_000_000)!;
        var linearization = new Linearization(evaluator, sparsity);
        linearization.UpdateJacobian();
        linearization.UpdateHessian();
        var hessian = Draw.Zeros(evaluator.Problem.VariableCount, evaluator.Problem.VariableCount);
        for (var i = 0; i < hessian.RowCount; i++)
        {
            for (var entry = sparsity.Hessian.Starts[i]; entry < sparsity.Hessian.Starts[i + 1]; entry++)
                hessian[i, sparsity.Hessian.Columns[entry]] =
                    hessian[sparsity.Hessian.Columns[entry], i] = linearization.Hessian[entry];
        }
        return hessian;
    }
}
