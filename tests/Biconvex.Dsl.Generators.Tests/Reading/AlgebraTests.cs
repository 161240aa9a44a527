namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>Math, Math.NET and the atoms.</summary>
public class AlgebraTests
{
    /// <summary>Gives each place in a matrix a weight of its own.</summary>
    private const string Weigh = "static double Weigh(Matrix<double> m) => "
        + "Dot(m, Matrix<double>.Build.Dense(m.RowCount, m.ColumnCount, (i, j) => Math.Sin(1 + i + 7 * j * j)));";

    private static readonly Dictionary<string, string> Objectives = new()
    {
        ["Functions"] = "=> Math.Exp(T) + double.Log(S) + Math.Sqrt(S) + Math.Abs(T) + double.Max(S, "
            + "T) + Math.Min(S, 2) + Math.Pow(S, 1.5) + Math.Pow(2, T) + Math.Pow(weights[2], S) + Math.Pow(S, "
            + "n) + Math.Log(S, 3) + Math.Log10(S);",
        ["Operators"] = "=> Sum(2 * V - b / 4 + V * S + 1 - (3 - V)) + V * b + Sum(M * V + V * M) + Sum(-M * A * M / "
            + "2 + T) + b * A * V + Sum(V / S);",
        ["Methods"] = "=> Sum(M.Add(A).Subtract(1).Multiply(V).Divide(2).Negate()) + V.DotProduct(b) + "
            + "b.DotProduct(V) + M.LeftMultiply(b).Sum() + V.At(1) * M.At(2, 1);",
        ["Transposes"] = "=> Sum(M.Transpose() * b) + A.TransposeThisAndMultiply(V)[1] + "
            + "M.TransposeThisAndMultiply(A)[1, 2] + M.TransposeAndMultiply(A)[2, 0] + (A.Transpose() * M)[0, 1];",
        ["Slices"] = "=> M.Row(2) * A.Column(1) + M.Column(1).SubVector(1, 2).Sum() + Sum(M.SubMatrix(1, 2, 0, "
            + "2) * A.SubMatrix(0, 2, 1, 2)) + M.Diagonal() * A.Diagonal() + M.Trace() + M.Row(2, 1, 2)[0];",
        ["Sums"] = "=> M.RowSums() * b + M.ColumnSums() * V + V.OuterProduct(b)[1, "
            + "2] + (V.ToColumnMatrix() * b.ToRowMatrix())[1, 0];",
        ["Pointwise"] = "=> V.PointwiseMultiply(b).PointwiseAbs().Sum() + V.PointwiseExp().PointwiseLog().Sum() + "
            + "Sum(M.PointwiseMultiply(M)) + V.PointwisePower(3).Sum() + V.PointwiseDivide(b).Sum() + V.Map(v => v * "
            + "T).Sum();",
        ["Norms"] = "=> V.L1Norm() + V.L2Norm() + V.InfinityNorm() + M.FrobeniusNorm() + M.L1Norm() + "
            + "M.InfinityNorm() + V.Norm(2) + V.Maximum();",
        ["Sparse"] = "=> SumSquares(sparse * V - sparse.Row(1)) + Sum(sparse.PointwiseMultiply(M)); "
            + "MathNet.Numerics.LinearAlgebra.Double.SparseMatrix sparse = "
            + "MathNet.Numerics.LinearAlgebra.Double.SparseMatrix.CreateDiagonal(3, 3, i => i + 1);",
        ["Reductions"] = "=> SumAbs(X) + MaxAbs(M) + Norm2(X) + Dot(M, A) + LogSumExp(V) + QuadForm(V, "
            + "A) + QuadOverLin(T, S) + MaxEigenvalue(M);",
        ["EntryByEntry"] = "=> Sum(Square(X)) + Sum(Pos(M)) + Softplus(T) + Sum(XLogX(V)) + Sum(Huber(X, "
            + "1)) + KlDivergence(S, 2) + SumSquares(Diff(X)) + Sum(Convolve(V, X));",
        ["WholeArrays"] = "=> NuclearNorm(M) + SpectralNorm(M.SubMatrix(0, 2, 0, 3)) + M.L2Norm() "
            + "+ NormP(X, n) + V.Norm(1.5) "
            + "+ NormP(M, 1) + SumLargest(X, 2) + SumSmallest(M, 2.5) + GeoMean(V) + HarmonicMean(V) "
            + "+ M.RowNorms(n) * b + M.ColumnNorms(2) * V + M.RowAbsoluteSums()[1];",
        ["Definite"] = "{ var p = M + 9 * Matrix<double>.Build.DenseIdentity(3); "
            + "return LogDet(p) + MatrixFraction(V, p) + MatrixFraction(V, A * A.Transpose() + p0); } "
            + "Matrix<double> p0 = Matrix<double>.Build.DenseIdentity(3);",
        ["Arranged"] = "=> Weigh(M.Append(A)) + Weigh(A.Stack(M).Stack(V.ToRowMatrix())) "
            + "+ Weigh(M.DiagonalStack(S * A)) + Weigh(M.UpperTriangle()) "
            + "+ Weigh(M.KroneckerProduct(V.ToRowMatrix())) + Weigh(A.KroneckerProduct(M)) + Weigh(M.LowerTriangle()) "
            + "+ Weigh(M.StrictlyLowerTriangle()) + Weigh(M.StrictlyUpperTriangle());" + Weigh,
        ["BlockMatrices"] = "=> Weigh(Blocks([[M, V.ToColumnMatrix()], [b.ToColumnMatrix(), T * A]])) "
            + "+ Weigh(Blocks(new[] { new[] { A }, new[] { M } })) "
            + "+ Weigh(Matrix<double>.Build.DenseOfMatrixArray(new[,] { { M, A }, { S * A, M.Transpose() } })) "
            + "+ Weigh(Blocks(Enumerable.Range(0, n).Select(i => new[] { X[i] * A, M }).ToArray())) "
            + "+ Weigh(Matrix<double>.Build.DenseOfColumnVectors(V, b)) "
            + "+ Weigh(Matrix<double>.Build.DenseOfRowVectors(X.Select(x => x * V)));" + Weigh,
        ["PlacedParts"] = "{ var m = Matrix<double>.Build.Dense(5, 4); var v = b.Clone(); m.SetSubMatrix(1, 0, M); "
            + "m.SetSubMatrix(0, 1, 2, 2, S * A); m.SetSubMatrix(3, 1, 2, 2, 1, 1, M); v.SetSubVector(1, 2, V); "
            + "return Weigh(m) + v * V; }" + Weigh,
        ["RepeatedFactor"] =
            "=> Miss(1) * weights[0] * Miss(1); double Miss(int i) { var m = X[i]; m -= T; return m; }",
    };

    private static readonly Fidelity Models = new(Objectives);

    public static TheoryData<string> Names => Models.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void MeansWhatCSharpMeans(string name) => Models.Check(name);

    /// <summary>It needs the proof, so the fidelity models cannot hold it.</summary>
    [Fact]
    public void CubeRootHasItsSlope()
    {
        var model = Harness.Load(
            "[BiconvexModel] public partial class Fit { [Variable(Lower = 0)] public double S = 8; "
            + "[Minimize] public double F() => -Math.Cbrt(S); }").New("Fit");
        Assert.Equal(-1.0 / 12, (double)model.Gradient().S, 1e-12);
    }
}
