namespace Biconvex.Dsl.Generators.Tests.Curvature;

public sealed class SummaryTests
{
    [Theory]
    [InlineData("SumSquares(w - M * U) + a * SumAbs(V)", "minimise Cost: ‖w − M·U‖² + a·‖V‖₁ (convex in blocks 1, 2)")]
    [InlineData("(X - 2) * (X - 2) * Up", "minimise Cost: (X − 2)²·Up (convex in block 1; affine in block 2)")]
    [InlineData("Math.Sqrt(X * X + Y * Y)", "minimise Cost: ‖(X, Y)‖₂ (convex in blocks 1, 2)")]
    [InlineData(
        "var s = 0.0; for (var i = 0; i < 3; i++) { var r = Z[i] * Y - w[i]; s += r * r; } return s;",
        "minimise Cost: Σ[i] (Z[i]·Y − w[i])² (convex in blocks 1, 2)")]
    [InlineData(
        "[Constraint] public bool Row() => X * Y >= 1 && X == a;",
        "subject to Row: X·Y ≥ 1, X = a (affine in blocks 1, 2)")]
    [InlineData(
        "[Maximize(AssumeConvex = true)] public double Gain() => X * X2;", "maximise Gain: X·X2 (assumed concave)")]
    [InlineData(
        "[Variable] public double[][] J = []; [Minimize] public double Cost() => SumSquares(J[2]);",
        "minimise Cost: ‖J[2]‖² (convex in block 1)")]
    [InlineData(
        "[Variable] public System.Numerics.Complex C; [Minimize] public double Cost() => Square(C.Magnitude);",
        "minimise Cost: Re(C)² + Im(C)² (convex in block 1)")]
    [InlineData(
        "NuclearNorm(M) + SpectralNorm(M) - LogDet(M) + MatrixFraction(V, M) - Math.Cbrt(P)",
        "minimise Cost: ‖M‖* + σmax(M) − log det(M) + MatrixFraction(V, M) − ∛(P) (convex in block 1)")]
    [InlineData(
        "NormP(V, 3) + SumLargest(V, 2) - SumSmallest(V, 2) - GeoMean(V) - HarmonicMean(V)",
        "minimise Cost: NormP(V, 3) + SumLargest(V, 2) − SumSmallest(V, 2) − GeoMean(V) − HarmonicMean(V) "
        + "(convex in block 1)")]
    [InlineData(
        "[Constraint] public bool Row() => IsPsd(Blocks([[M.LowerTriangle(), Q], [Q, M]]) + M.DiagonalStack(Q));",
        "subject to Row: [[LowerTriangle(M), Q], [Q, M]] + diag(M, Q) ⪰ 0 (affine in block 1)")]
    [InlineData(
        "[Constraint] public bool Row() => IsPsd(Q - M.Transpose() * M);",
        "subject to Row: Q − Mᵀ·M ⪰ 0 (convex in block 1)")]
    [InlineData("Sum(M * M.Transpose())", "minimise Cost: ‖RowSums(Mᵀ)‖² (convex in block 1)")]
    public void ShowsAMemberAsMathematics(string code, string line) => Assert.Equal(line, Lines(code)[0]);

    [Fact]
    public void ListsTheBlocksWithTheirBounds() => Assert.Equal(
        ["block 1: X, X2, P ≥ 0, P2 ≥ 0, V, Z, M", "block 2: Y, T, Up ≥ 0, Down ≤ 0, 0 ≤ Unit ≤ 1, U ≥ 0"],
        Lines("X").Skip(1));

    [Fact]
    public void StaysShortForALargeModel()
    {
        var sum = string.Join(" + ", Enumerable.Range(0, 30).Select(i => $"Square(X - {i})"));
        var lines = Lines(
            string.Concat(Enumerable.Range(0, 20).Select(i => $"[Constraint] public bool Row{i}() => {sum} <= 1;")));
        Assert.InRange(lines.Count, 1, 15);
        Assert.All(lines, line => Assert.InRange(line.Length, 1, 260));
    }

    private static List<string> Lines(string code) =>
        [.. Playground.Prove(Playground.Model(Playground.Members(code))).Summary];
}
