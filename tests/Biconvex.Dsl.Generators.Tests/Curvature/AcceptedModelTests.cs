namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>
/// Objectives that are convex in each block, as people write them. Reading an idiom must not change the value.
/// </summary>
public sealed class AcceptedModelTests
{
    private static readonly string[] Convex =
    [
        "a * X * X + X * b * X + (X - 2) * (X - 2) + Math.Pow(X * Y - 1, 2)",
        "X * X * Y * Y + (X * Y) * (X * Y) + (a * X) * (a * X)",
        "-X * -X + X / b * X",
        "X * X * Up - X * X * Down + (1 - Unit) * Square(X) + (a - Unit) * X * X",
        "V.DotProduct(V) + V * V + V.PointwiseMultiply(V).Sum() + Dot(Z, Z)",
        "(V - w) * (V - w) + V.DotProduct(w.PointwiseMultiply(V))",
        "V * (Q * V) + 0.5 * V * Q * V + (Q * V).DotProduct(V) + (Q * V) * (Q * V) + Up * QuadForm(V, Q)",
        "(M.Transpose() * M).Trace() + (M.Transpose() * Q * M).Trace() + (M * Q * M.Transpose()).Trace() + "
        + "M.TransposeAndMultiply(M).Trace()",
        "QuadForm(w, M)",
        "X * X / P + SumSquares(V) / (2 * P) + X / P * X + (X * X + X2 * X2) / Up",
        "2 / P + a / Up - 1 / Down + Up / (P + 1) + 1 / (P * P) + 1 / (P * P2) + 1 / Math.Sqrt(P)",
        "P * Math.Log(P) + Math.Log(P2) * a * P2 + P * Math.Log(P / a) + P * Math.Log(P / P2) + P * (Math.Log(P) - 1)",
        "-(-P * Math.Log(P)) - P * Math.Log(b / P) + U.DotProduct(U.PointwiseLog())",
        "Math.Log(1 + Math.Exp(-a * X * Y)) + Math.Log(Math.Exp(X) + Math.Exp(X2)) + Math.Log(V.PointwiseExp().Sum())",
        "P * P * P + Math.Pow(P, 3) + Math.Pow(X, 4) + X * X * X * X + P * Math.Sqrt(P) + Math.Pow(P, "
        + "p) - Math.Pow(Down, 3)",
        "Math.Pow(Math.Abs(X), 1.5) + Math.Pow(Math.Abs(X), 3) + Math.Pow(V.L2Norm(), 2) - Math.Pow(P, "
        + "0.3) + Math.Pow(P, -2)",
        "Square(Pos(1 - X * Y)) + Square(Math.Max(0, X)) + Square(Math.Min(0, "
        + "X)) + Square(Math.Abs(X) + a) + Square(Y * Math.Abs(X))",
        "Huber(X - Y, a) + Up * Huber(X, 1) + Math.Exp(X * X) - Math.Log(Math.Sqrt(P)) - Math.Sqrt(4 - X * X)",
        "Dot(w, Square(V)) + Dot(U, Square(V)) + Sum(Q * V.PointwiseAbs()) + Norm2(Pos(V))",
        "-P * (a - b * P) + (X - 1) * (X - 2) - (X - 2) * (2 - X)",
        "Math.Sqrt(X * X + Y * Y) + Math.Sqrt(a * X * X + Square(X2) / b + 1e-6) + Math.Sqrt(SumSquares(V)) + "
        + "Math.Sqrt(X * X)",
        "Math.Sqrt(V * Q * V) + Math.Sqrt(Dot(w, Square(V)) + a) + Math.Pow(X * X + Y * Y, 0.5)",
        "Math.Sqrt(Z.Sum(z => z * z)) + Math.Sqrt(Z.Select((z, i) => w[i] * Square(z - Y)).Average())",
        "Math.Log(Z.Sum(z => Math.Exp(z))) + Z.Max(z => Math.Abs(z * Y - 1))",
        "var s = 0.0; for (var i = 0; i < 3; i++) { var d = Z[i] - T[i]; s += w[i] * d * d; } s /= 3; "
        + "return Math.Sqrt(s) + s;",
        "var total = 0.0; foreach (var t in T) { var s = 0.0; foreach (var z in Z) s += (z - t) * (z - t); "
        + "total += Math.Sqrt(s); } return total;",
        "var s = new double[2]; for (var i = 0; i < 3; i++) s[i % 2] += Z[i] * Z[i]; "
        + "return Math.Sqrt(s[0]) + Math.Sqrt(s.Sum());",
        "double Sq(double t) => t * t; return Math.Sqrt(Sq(X - 1) + Sq(Y - 2));",
        "var s = X * X; if (flag) s += Y * Y; else s = 2 * s + 1; return Math.Sqrt(s);",
        "var r = X * Y - 1; var weighted = a * r; return weighted * r;",
        "var chance = 1 / (1 + Math.Exp(-X * Y)); return -(a * Math.Log(chance) + b * Math.Log(1 - chance));",
        "(X + X2) * (X2 + X) + a * Math.Log(a / (P * Up))",
        "var demand = a - b * P; return -P * demand;",
        "var image = Q * V; var log = Math.Log(P); return V * image + P * log;",
        "double Times(double s, double t) => s * t; var r = X - Y; return Times(r, r);",
        "double Fit() { var s = 0.0; for (var i = 0; i < 3; i++) s += Z[i] * T[i]; return s; "
        + "} return (Fit() - a) * (Fit() - a);",
        "var s = 0.0; foreach (var z in Z) s -= z * z; s *= -2; return a * s;",
        "var worst = double.NegativeInfinity; foreach (var z in Z) worst = Math.Max(worst, z * z - Y); return worst;",
        "double[] pair = [X, Y]; return Square(pair[0] * pair[1]);",
        "var r = new double[3]; for (var i = 0; i < 3; i++) r[i] = Z[i] - T[i]; for (var i = 0; i < 3; "
        + "i++) r[i] *= r[i]; return r.Sum();",
        "var state = X; for (var i = 0; i < 3; i++) state = a * state + Z[i] * T[i]; return state * state;",
        "var s = 0.0; foreach (var t in T) s += t * t; return s * X * X;",
        "NuclearNorm(M) + a * SpectralNorm(Q * M) + NormP(V, p) + SumLargest(Square(Z), 2) - SumSmallest(T, 1)",
        "MatrixFraction(V, Q) + MatrixFraction(w, Up * Q) - LogDet(Q + Y * Q) + 1 / GeoMean(U) - HarmonicMean(U)",
        "P * Huber((X - a) / P, b) + Up * Math.Exp(X / Up) - P * Math.Log2(1 + a * P2 / (b * P)) - Math.Cbrt(P)",
        "var scaled = (V - w) / P; return P * (1 + scaled.Sum(r => Softplus(r)));",
        "var s = 0.0; for (var i = 0; i < 3; i++) s += U[i] * Square(Z[i] / U[i] - 1); return s;",
        "var spare = 1 - Unit; return Unit / spare - b * P / (a + P);",
        "Sum(M * M.Transpose()) + Dot(Q, M.Transpose() * M) + (Q * M * M.Transpose()).Trace()",
        "(M.Transpose() * M)[1, 1] - (V - w) * (a - Q * V)",
        "var gram = M.Transpose() * Q * M; return w * gram * w + QuadForm(w, gram) + 2 * Sum(gram);",
        "Dot(w, (M * M.Transpose()).Diagonal()) + V * (Q.Transpose() * (Q * V)) - (w - Q * V) * V",
        "-(a - X - X2) * (X + X2) - (a - b * (X + X2)) * (X + X2 - 1) - (a - Z.Sum() - Y) * Z.Sum()",
        "var total = X + X2; var price = a - b * total; return -price * total;",
        "var unread = Math.Sqrt(X2) * X2; return X * X;",
    ];

    private static readonly Lazy<System.Reflection.Assembly> Compiled = new(() => Harness.Load(string.Concat(
        Convex.Select(
            (code, i) => Playground.Model(Playground.Members(code)).Replace("class Play", $"class Play{i}")))));

    public static TheoryData<string> Objectives => [.. Convex];

    [Theory, MemberData(nameof(Objectives))]
    public void IsProvedAndKeepsItsValue(string code)
    {
        dynamic model = Compiled.Value.New($"Play{Array.IndexOf(Convex, code)}");
        Assert.Equal((double)model.Cost(), (double)model.Gradient(1, model.Gradient()), 1e-10);
    }

    /// <summary>The pull on each distance is below 1, so the optimum is at its kink.</summary>
    [Fact]
    public void ARootOfSquaresIsSolvedExactlyAtZero()
    {
        var model = Harness.Load("""
            [BiconvexModel]
            public partial class Pulled
            {
                private readonly double[] _site = [1, -2];
                private readonly Matrix<double> _spread = Matrix<double>.Build.DenseOfArray(new double[,] { { 2, 1 }, { 1, 2 } });

                [Variable(Block = 1)] public double[] Place = [4, 4];
                [Variable(Block = 2)] public Vector<double> Stake = Vector<double>.Build.Dense(2, 1.0);

                [Minimize]
                public double Cost()
                {
                    var squares = 0.0;
                    for (var i = 0; i < 2; i++)
                        squares += (Place[i] - _site[i]) * (Place[i] - _site[i]);
                    return Math.Sqrt(squares) + 0.5 * Place[0] + Math.Sqrt(Stake * _spread * Stake) - 0.5 * Stake[1];
                }
            }
            """).New("Pulled");
        SolveResult result = model.Solve();
        Assert.True(result.IsSolved, result.Message);
        Assert.Equal(0.5, result.Objective, 1e-5);
    }

    [Theory]
    [InlineData(
        "[Maximize] public double Gain() => Math.Log(1 + P * Up) - X * X + Math.Min(X, "
        + "Y) - P * Math.Log(P) + a * Math.Pow(P, p);")]
    [InlineData(
        "[Constraint] public bool Row() => Math.Sqrt(P) >= X * X && X * Y == a * Y && IsPsd(Y * M - Q) && Square(V) "
        + "<= w;")]
    [InlineData("[Constraint(AssumeConvex = true)] public bool Row() => X * X + X * X2 + X2 * X2 <= 1;")]
    [InlineData("[Constraint] public bool Row() => IsPsd(Y * Q - M.Transpose() * Q * M - V.OuterProduct(V) / P);")]
    [InlineData(
        "[Constraint] public bool Row() { var top = M + M * M.Transpose(); "
        + "return IsPsd(-Blocks([[top, M], [Q, Q]])); }")]
    public void OtherRolesAreProved(string code) => Assert.Empty(Playground.Errors(code));
}
