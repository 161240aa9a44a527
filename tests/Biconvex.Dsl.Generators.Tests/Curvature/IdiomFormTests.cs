using static Biconvex.Dsl.Generators.Tests.Curvature.IdiomText;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>Quadratic forms, traces and Gram matrices. Each row is an identity, or a near miss of one.</summary>
public sealed class IdiomFormTests
{
    private const string Mt = "M.Transpose()";
    private const string Twice = ".Transpose().Transpose()";

    [Theory]
    [InlineData("var r = Y * V; return r * (Q * r);", "r = Y * V; QuadForm(r, Q)")]
    [InlineData("var r = Y * V; return r * Q * r;", "r = Y * V; QuadForm(r, Q)")]
    [InlineData("var r = Y * M; return Dot(r, r * Q);", "r = Y * M; QuadForm(r', Q)")]
    [InlineData("V * (a * (Q * V))", "a * QuadForm(V, Q)")]
    [InlineData("V * (Q * V / a)", "(1 / a) * QuadForm(V, Q)")]
    [InlineData("-V * (Q * V)", "-1 * QuadForm(V, Q)")]
    [InlineData("(w + Q * V) * V", "Sum(w * V) + QuadForm(V, Q)")]
    [InlineData("(Q * V + w) * (V + U)", "(QuadForm(V, Q) + Sum(U * (Q @ V))) + Sum(w * (V + U))")]
    [InlineData("Sum(M.PointwiseMultiply(Q * M))", "QuadForm(M, Q)")]
    public void AnInnerProductHoldsAForm(string code, string atoms) => AssertReadAs(code, atoms);

    [Theory]
    [InlineData($"({Mt} * M + M * Q * {Mt}).Trace()", "SumSquares(M) + QuadForm(M', Q')")]
    [InlineData($"({Mt} * (M + Q)).Trace()", "Sum(M * (M + Q))")]
    [InlineData($"({Mt} * Q * (M + Q)).Trace()", "QuadForm(M, Q') + Sum(Q * (Q' @ M))")]
    [InlineData(
        $"var left = {Mt} * Q; return (left * (M + Q)).Trace();", "left = M' @ Q; QuadForm(M, Q) + Sum(Q * left')")]
    [InlineData($"Dot(Q, {Mt} * M)", "QuadForm(M', Q)")]
    public void ATraceHoldsAForm(string code, string atoms) => AssertReadAs(code, atoms);

    [Theory]
    [InlineData($"Sum({Mt} * M)", "SumSquares(RowSums(M))")]
    [InlineData($"QuadForm(w, {Mt} * M)", "SumSquares(M @ w)")]
    [InlineData($"QuadForm(U, {Mt} * M)", "SumSquares(M @ U)")]
    [InlineData($"({Mt} * M).Diagonal()[1]", "ColumnSums(Square(M))[1]")]
    [InlineData($"var gram = M * {Mt}; return gram[1, 1];", "SumSquares(Column(M', 1))")]
    [InlineData($"(a * {Mt} * M)[1, 1]", "a * SumSquares(Column(M, 1))")]
    [InlineData($"({Mt} * Q * M)[1, 1]", "QuadForm(Column(M, 1), Q)")]
    [InlineData(
        "((Q * M).Transpose() * Q.Inverse() * M)[1, 1]", "QuadForm(Column(M, 1), ((Q).Transpose() * (Q.Inverse())))")]
    [InlineData(
        "var c = M.PointwiseMultiply(Q); return (c.Transpose() * c)[1, 1];", "c = M * Q; SumSquares(Column(c, 1))")]
    public void APartOfAGramMatrixIsAForm(string code, string atoms) => AssertReadAs(code, atoms);

    [Theory]
    [InlineData("V * (Q * U)")]
    [InlineData("U * Q * V")]
    [InlineData("V * (M * V)")]
    [InlineData("V * M * V")]
    [InlineData("V * (Q * V).PointwiseDivide(w)")]
    [InlineData("(w - U) * V")]
    [InlineData("w * V.PointwiseMultiply(1 - V)")]
    [InlineData("V.PointwiseMultiply(1 - V) * w")]
    [InlineData("var t = X * w; return (X + U) * t;")]
    [InlineData("(M * w) * (M * (2 * w))")]
    [InlineData($"({Mt} * M)[0, 1]")]
    [InlineData("(M * M)[1, 1]")]
    [InlineData($"({Mt} * Q * M).Diagonal()[1]")]
    [InlineData($"({Mt} * (M + Q) * M)[1, 1]")]
    [InlineData($"({Mt} * Q * (M + Q) * M)[1, 1]")]
    [InlineData($"({Mt} * M + M * M).Trace()")]
    [InlineData("(X * Q).Trace()")]
    [InlineData($"Sum({Mt} * V) + Sum(V * M)")]
    public void ANearMissIsNone(string code) => AssertUnchanged(code);

    [Fact]
    public void ANonsmoothFactorIsNotCopied() => AssertUnchanged("(w + Q * V.PointwiseAbs()) * V.PointwiseAbs()");

    /// <summary>These are forms, but to find every one could take the compiler exponential time.</summary>
    [Theory]
    [InlineData($"(Q * V + {LongValue}) * V")]
    [InlineData("var inner = w + Q * V; return (w + inner) * (V + U);")]
    [InlineData($"var gram = {Mt} * M; return (gram + gram).Trace();")]
    [InlineData($"({Mt} * Q * Q * Q * Q * Q * Q * Q * Q * Q * Q * Q * M)[1, 1]")]
    [InlineData($"var gram = {Mt} * M; return gram{Twice}{Twice}{Twice}{Twice}[1, 1];")]
    public void TheSearchIsBounded(string code) => AssertUnchanged(code);

    [Theory]
    [InlineData("var s = Y * Y + 1; return IsPsd(Q - Math.Sqrt(s) * M.Transpose() * M);", true)]
    [InlineData("var s = X * X + 1; return IsPsd(Q - Math.Sqrt(s) * M.Transpose() * M);", false)]
    [InlineData("var s = X * X + 1; var c = Math.Sqrt(s) * Q + M; return IsPsd(Q - c.Transpose() * c);", false)]
    [InlineData("var s = X * X + 1; return IsPsd(Q - (Math.Sqrt(s) + M).Transpose() * (Math.Sqrt(s) + M));", false)]
    [InlineData("var s = Y * Y + 1; return IsPsd(Q - (Math.Sqrt(s) * M.Transpose()) * (M / Up));", false)]
    [InlineData("var t = M.Transpose(); return IsPsd(Q - t * M);", true)]
    [InlineData("var t = M.Transpose(); if (flag) t = M; return IsPsd(Q - t * M);", false)]
    public void ASemidefiniteRowSeesWhatTheLocalsOfAGramMatrixHold(string body, bool isProved)
    {
        var proof = Playground.Prove(Playground.Model($"[Constraint] public bool Row() {{ {body} }}"));
        Assert.Equal(isProved, !proof.Findings.Any(finding => finding.IsError));
    }
}
