using Biconvex.Dsl.Tests.Evaluation;

namespace Biconvex.Dsl.Tests.Methods.BlockDescent;

public partial class BlockSolverTests
{
    private static readonly Matrix<double> Data = Draw.Matrix(75, 19, seed: 7);

    /// <summary>One factor explains two matrices, with a different ridge on each of its rows.</summary>
    [BiconvexModel]
    public partial class Coupled(Matrix<double> first, Matrix<double> second, Matrix<double> ridge)
    {
        [Variable(Block = 1)] public Matrix<double> W { get; } = Draw.Zeros(first.RowCount, 3);
        [Variable(Block = 2)] public Matrix<double> H { get; } = Draw.Zeros(3, first.ColumnCount);
        [Variable(Block = 2, Lower = -0.2, Upper = 0.3)]
        public Matrix<double> G { get; } = Draw.Zeros(3, second.ColumnCount);

        [Minimize]
        public double Loss() =>
            SumSquares(first - W * H) + 3 * SumSquares(second - W * G) + Dot(ridge, Square(W)) + SumSquares(H);
    }

    [BiconvexModel]
    public partial class Words(Matrix<double> signals)
    {
        [Variable(Block = 1)] public Matrix<double> Codes { get; } = Draw.Zeros(signals.RowCount, 5);
        [Variable(Block = 2)] public Matrix<double> Atoms { get; } = Draw.Zeros(5, signals.ColumnCount);

        [Minimize] public double Loss() => SumSquares(signals - Codes * Atoms) / 2 + 0.2 * SumAbs(Codes);
        [Constraint]
        public IEnumerable<bool> Lengths() => Enumerable.Range(0, 5).Select(k => SumSquares(Atoms.Row(k)) <= 1);
    }

    [BiconvexModel]
    public partial class Mixtures(Matrix<double> samples)
    {
        [Variable(Block = 1, Lower = 0)] public Matrix<double> Shares { get; } = Draw.Zeros(samples.RowCount, 3);
        [Variable(Block = 2, Lower = 0, Upper = 1)]
        public Matrix<double> Sources { get; } = Draw.Zeros(3, samples.ColumnCount);

        [Minimize] public double Loss() => SumSquares(samples - Shares * Sources);
        [Constraint] public bool Whole() => Equal(Shares.RowSums(), 1);
    }

    [Fact]
    public void ARidgeFitShrinksTheSingularValues()
    {
        // With weights ½ and 1, each kept singular value s costs 2s − 2, and each other one s² / 2.
        var optimum = Data.Svd().S.Select((s, i) => i < Factors.Rank && s > 2 ? 2 * s - 2 : s * s / 2).Sum();
        var model = new NormFit(Data);
        Assert.Equal(optimum, Solve(model.Solve, model.Loss, "Cholesky").Objective, 1e-6 * optimum);
    }

    [Theory]
    [InlineData(75, 19, 1, false)]
    [InlineData(19, 75, 5, false)]
    [InlineData(120, 70, 3, true)]
    public void ANonnegativeFitEndsWhereNoEntryCanGain(int rows, int columns, int rank, bool isSparse)
    {
        var data = Draw.Matrix(rows, columns, seed: 4).Map(x => isSparse && x < 0.95 ? 0 : x);
        var model = new PlainFit(isSparse ? Matrix<double>.Build.SparseOfMatrix(data) : data, rank);
        Solve(model.Solve, model.Loss, "coordinate passes");
        var residual = model.W * model.H - data;
        Assert.True((residual * model.H.Transpose()).PointwiseMinimum(model.W).Enumerate().Max(Math.Abs) < 1e-4);
        Assert.True((model.W.Transpose() * residual).PointwiseMinimum(model.H).Enumerate().Max(Math.Abs) < 1e-4);
    }

    [Fact]
    public void CoupledFitsShareAFactor()
    {
        var model = new Coupled(Data, Draw.Matrix(75, 6, seed: 8), Draw.Matrix(75, 3, seed: 9, 0.1));
        Solve(model.Solve, model.Loss, "one component at a time");
        Assert.True(model.Gradient().W.Enumerate().Max(Math.Abs) < 1e-4);
    }

    [Fact]
    public void ADictionaryHasUnitWordsAndTrueZeros()
    {
        var model = new Words(Data - 0.5);
        Solve(model.Solve, model.Loss, "one component at a time");
        Assert.All(model.Atoms.RowNorms(2), length => Assert.Equal(1, length, 1e-9));
        var pull = (Data - 0.5 - model.Codes * model.Atoms) * model.Atoms.Transpose();
        Assert.All(
            model.Codes.EnumerateIndexed(),
            code => Assert.Equal(code.Item3 == 0, Math.Abs(pull[code.Item1, code.Item2]) < 0.2 - 1e-5));
    }

    [Fact]
    public void PlantedMixturesAreFound()
    {
        var samples = Draw.Matrix(40, 3, seed: 1).NormalizeRows(1) * Draw.Matrix(3, 12, seed: 2);
        var model = new Mixtures(samples);
        Assert.True(Solve(model.Solve, model.Loss, "simplex of each row").Objective < 1e-8);
        Assert.All(model.Shares.RowSums(), sum => Assert.Equal(1, sum, 1e-9));
    }

    [Fact]
    public void RatingsWithBiasesEndWithNoGradient()
    {
        var model = new BiasedRatings(Data);
        Solve(model.Solve, model.Loss, "for each row");
        var gradient = model.Gradient();
        Assert.All(
            [
                gradient.Mean,
                .. gradient.Leniency,
                .. gradient.Appeal,
                .. gradient.Taste.Cast<double>(),
                .. gradient.Trait.Cast<double>(),
            ],
            (double slope) => Assert.Equal(0, slope, 1e-4));
    }

    [Fact]
    public void AMaskedNonnegativeFitEndsWhereNoEntryCanGain()
    {
        var model = new MaskedFit(Data);
        Solve(model.Solve, model.Loss, "for each row");
        Assert.True(model.Gradient().W.PointwiseMinimum(model.W).Enumerate().Max(Math.Abs) < 1e-4);
    }

    [Fact]
    public void EachPointJoinsItsNearestCentreAndEachCentreIsAMean()
    {
        var model = new WeightedClusters(Data);
        Solve(model.Solve, model.Loss, "best vertex");
        var weights = Matrix<double>.Build.DiagonalOfDiagonalVector(1 + model.Mask.Column(0)) * model.Shares;
        Assert.True((weights.NormalizeColumns(1).Transpose() * Data - model.Centres).InfinityNorm() < 1e-9);
        Assert.All(Data.EnumerateRowsIndexed(), point =>
            Assert.Equal(
                1,
                model.Shares[point.Item1, Enumerable.Range(0, Factors.Rank)
                    .MinBy(k => Norm2(point.Item2 - model.Centres.Row(k)))],
                1e-12));
    }

    [Fact]
    public void ASecondSolveSeesOneChangedEntryOfLargeData()
    {
        var data = Draw.Matrix(400, 50, seed: 6);
        var model = new PlainFit(data);
        var options = new SolveOptions { MaxSweeps = 2 };
        model.Solve(options);
        Assert.Equal(model.Solve(options).Objective, model.Loss(), 1e-8);
        data[399, 49] += 7;
        Assert.Equal(model.Solve(options).Objective, model.Loss(), 1e-8);
    }

    [Fact]
    public void ThreadsDoNotChangeOneBit()
    {
        var data = Draw.Matrix(700, 60, seed: 5);
        double[] Objectives(int threads)
        {
            var options = new SolveOptions { MaxSweeps = 3, MaxThreads = threads };
            return
            [
                new PlainFit(data, rank: 12).Solve(options).Objective, new MaskedFit(data).Solve(options).Objective,
            ];
        }
        Assert.Equal(Objectives(1), Objectives(3));
    }

    private static SolveResult Solve(
        Func<SolveOptions?, CancellationToken, SolveResult> solve, Func<double> loss, string method)
    {
        using var log = new StringWriter();
        var result = solve(new() { Log = log }, CancellationToken.None);
        Assert.Contains(method, log.ToString());
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(loss(), result.Objective, 1e-8 * loss() + 1e-20);
        return result;
    }
}
