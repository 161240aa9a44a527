namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>Math, Math.NET and the atoms.</summary>
public class AlgebraTests
{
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
        ["RepeatedFactor"] =
            "=> Miss(1) * weights[0] * Miss(1); double Miss(int i) { var m = X[i]; m -= T; return m; }",
    };

    private static readonly Fidelity Models = new(Objectives);

    public static TheoryData<string> Names => Models.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void MeansWhatCSharpMeans(string name) => Models.Check(name);
}
