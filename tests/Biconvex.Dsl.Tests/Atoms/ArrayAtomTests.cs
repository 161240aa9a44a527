using Biconvex.Dsl.Tests.Methods.BlockDescent;
using static Biconvex.Dsl.Tests.Modeling.AtomProblems;

namespace Biconvex.Dsl.Tests.Modeling;

/// <summary>The atoms of whole arrays, solved against closed forms.</summary>
public partial class ArrayAtomTests
{
    private static readonly Matrix<double> Small = Draw.Matrix(5, 4, seed: 12, -1, 1);

    public static IEnumerable<object[]> Problems =>
        from kind in Enum.GetValues<Kind>() from place in Enum.GetValues<Place>() select new object[] { kind, place };

    /// <summary>Sweeps cannot follow the edge of a domain, nor come to rest on a mean's apex.</summary>
    public static IEnumerable<object[]> ProblemsForSweeps => Problems.Where(
        problem => problem is not [Kind.Fraction or Kind.Geometric or Kind.Harmonic, Place.Corner]);

    [Theory, MemberData(nameof(Problems))]
    public void IsSolvedFromTheDefaultStartAndAgainFromItsAnswer(Kind kind, Place place)
    {
        var (model, optimum) = Of(kind, place, Small);
        foreach (var result in (SolveResult[])[model.Solve(), model.Solve()])
        {
            Assert.Equal(SolveStatus.KktPoint, result.Status);
            Assert.Equal(optimum, result.Objective, 1e-6 * (1 + Math.Abs(optimum)));
        }
    }

    [Theory, MemberData(nameof(ProblemsForSweeps))]
    public void IsSolvedBySweepsAlone(Kind kind, Place place)
    {
        var (model, optimum) = Of(kind, place, Small);
        (model as Definite)?.P.SetDiagonal([1, 1, 1, 1]);
        var run = new SweepRun(model);
        run.Minimize(run.Penalised(1e6) with { MayEnforceRows = true });
        Assert.True(run.Verdict is { Passes: true, Value.IsFeasible: true });
        Assert.Equal(optimum, run.Verdict.Value.Objective, 1e-5 * (1 + Math.Abs(optimum)));
    }

    /// <summary>From most of its entries, the least nuclear norm is that of the matrix of rank 2 itself.</summary>
    [Fact]
    public void CompletesAMatrixTooLargeForNewtonSteps()
    {
        var whole = Draw.Matrix(36, 2, seed: 1, -1, 1) * Draw.Matrix(2, 30, seed: 2, -1, 1);
        var result = new Completion(whole, Draw.Matrix(36, 30, seed: 3)).Solve();
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(whole.Svd().S.Sum(), result.Objective, 1e-4);
    }

    /// <summary>The budget is best spent on the second group alone, however little that starts with.</summary>
    [Fact]
    public void AMeanBesideItsApexHidesNoGain()
    {
        var model = new Groups { X = { [0, 0] = 0.25, [0, 1] = 0.25, [1, 0] = 1e-100, [1, 1] = 9e-100 } };
        Assert.DoesNotContain("A KKT point", model.Certify().ToString(), StringComparison.Ordinal);
        Assert.Equal(0.5, model.Solve().Objective, 1e-6);
    }

    /// <summary>A is far from normal, so few P prove it stable.</summary>
    [Fact]
    public void FindsAThinDefiniteDomain()
    {
        var a = Draw.Matrix(11, 11, seed: 1, -2, 2).StrictlyUpperTriangle() - Matrix<double>.Build.DenseIdentity(11);
        var model = new Lyapunov(a);
        Assert.Equal(SolveStatus.KktPoint, model.Solve().Status);

        // Scaling P by s adds 22 log s − s trace P, so at the optimum the trace is 22.
        Assert.Equal(22, model.P.Trace(), 1e-2);
    }

    /// <summary>A matrix of known singular values, of which the small ones would be lost in its Gram matrix.</summary>
    [Theory, InlineData(1e-200), InlineData(1), InlineData(1e200)]
    public void SmallSingularValuesKeepTheirDigits(double scale)
    {
        var left = Draw.Matrix(7, 7, seed: 1).QR().Q;
        var right = Draw.Matrix(4, 4, seed: 2).QR().Q;
        var m = scale * left * Matrix<double>.Build.DenseOfDiagonalArray(7, 4, [1, 3e-9, 1e-10, 0]) * right;
        Assert.Equal(1 + 3.1e-9, NuclearNorm(m) / scale, 1e-14);
        Assert.Equal(1, SpectralNorm(m.Transpose()) / scale, 1e-14);
    }

    [Fact]
    public void PlainFunctionsAtTheirEdges()
    {
        double[] x = [3, -4, 1], zero = [2, 0];
        Assert.Equal([4, 8], [NormP(x, double.PositiveInfinity), NormP(x, 1)]);
        Assert.Equal([3.5, -3.5, 0], [SumLargest(x, 1.5), SumSmallest(x, 1.5), SumLargest(x, 0)]);
        Assert.Equal([0, 0, double.NaN, double.NaN], [GeoMean(zero), HarmonicMean(zero), GeoMean(x), HarmonicMean(x)]);
        Assert.Equal(double.NegativeInfinity, LogDet(-Matrix<double>.Build.DenseIdentity(2)));
        Assert.Equal(double.PositiveInfinity, MatrixFraction(zero, Draw.Zeros(2, 2)));
        Assert.Equal(double.NaN, NuclearNorm(double.NaN * Small));
        Assert.Throws<ArgumentOutOfRangeException>(() => NormP(x, 0.5));
        Assert.Throws<ArgumentOutOfRangeException>(() => SumLargest(x, 4));
        Assert.Throws<ArgumentException>(() => LogDet(Small));
    }

    [Theory]
    [InlineData(0, "NormP(M, 0.5) has p = 0.5, and a norm needs a p of at least 1")]
    [InlineData(1, "SumLargest(M, 7) takes 7 of 6 entries")]
    [InlineData(2, "LogDet(M) needs a square matrix, and got 2×3")]
    [InlineData(3, "the sizes 2×3 and 3×2 do not fit in M.Append(M.Transpose())")]
    [InlineData(4, "singular must be positive definite")]
    [InlineData(5, "the sizes 3 and 2×2 do not fit")]
    public void BadDataIsNamed(int fault, string words) => Assert.Contains(
        words,
        Assert.Throws<ModelException>(() => new Faulty(fault, Draw.Zeros(2, 2)).Solve()).Message,
        StringComparison.Ordinal);

    [BiconvexModel]
    public partial class Completion(Matrix<double> whole, Matrix<double> chance)
    {
        [Variable] public Matrix<double> X { get; } = Draw.Zeros(whole.RowCount, whole.ColumnCount);

        [Minimize] public double Size() => NuclearNorm(X);

        [Constraint]
        public IEnumerable<bool> Seen() =>
            from cell in chance.EnumerateIndexed()
            where cell.Item3 < 0.7
            select X[cell.Item1, cell.Item2] == whole[cell.Item1, cell.Item2];
    }

    [BiconvexModel]
    public partial class Groups
    {
        [Variable(Lower = 0)] public Matrix<double> X { get; } = Draw.Zeros(2, 2);

        [Maximize] public double Utility() => GeoMean(X.Row(0)) + GeoMean(X.Row(1));
        [Constraint] public bool Budget() => 2 * X.Row(0).Sum() + X.Row(1).Sum() <= 1;
    }

    [BiconvexModel]
    public partial class Lyapunov(Matrix<double> a)
    {
        [Variable] public Matrix<double> P { get; } = Draw.Zeros(a.RowCount, a.RowCount);

        [Maximize] public double Margin() => LogDet(-(a.Transpose() * P + P * a)) + LogDet(P) - P.Trace();
        [Constraint] public bool Symmetric() => P.Equals(P.Transpose());
    }

    [BiconvexModel]
    public partial class Faulty(int fault, Matrix<double> singular)
    {
        [Variable] public Matrix<double> M { get; } = Draw.Zeros(2, 3);

        [Minimize]
        public double Cost() => fault switch
        {
            0 => NormP(M, 0.5),
            1 => SumLargest(M, 7),
            2 => -LogDet(M),
            3 => Sum(M.Append(M.Transpose())),
            4 => MatrixFraction(M.Column(0), singular),
            _ => MatrixFraction(M.Row(0), M.SubMatrix(0, 2, 0, 2)),
        };
    }
}
