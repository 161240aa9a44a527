namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>Models that are not convex in some block. Each gets one error, at the text between « and ».</summary>
public sealed class RefusalTests
{
    [Theory]
    [InlineData("BCX030", "Y + «Math.Sqrt(P)»")]
    [InlineData("BCX030", "Y - «Square(X)»")]
    [InlineData("BCX030", "1 + «Square(X * X - 1)»")]
    [InlineData("BCX030", "1 + «Square(a * X * X - b)»")]
    [InlineData("BCX030", "1 + «Square(a - Math.Sqrt(Unit))»")]
    [InlineData("BCX030", "1 + «Math.Abs(X * X - X2 * X2)»")]
    [InlineData("BCX030", "1 + «Math.Exp(-X * X)»")]
    [InlineData("BCX030", "1 + «Math.Log(1 + X * X)»")]
    [InlineData("BCX030", "1 + «XLogX(X * X)»")]
    [InlineData("BCX030", "1 + «Math.Sqrt(X * X + P)»")]
    [InlineData("BCX030", "1 + «Math.Pow(X * X - 1, 1.5)»")]
    [InlineData("BCX030", "1 + Down * «Square(X)»")]
    [InlineData("BCX030", "Sum(«Diff(Square(V))»)")]
    [InlineData("BCX030", "var s = 0.0; foreach (var z in Z) s += «Math.Sqrt(z)»; return s;")]
    [InlineData("BCX030", "var square = X * X; return Y - «square»;")]
    [InlineData("BCX030", "var c = new double[2]; var d = c; c[0] = X; d[0] = X * X - 1; return «Square(c[0])»;")]
    [InlineData(
        "BCX030",
        "var c = new double[2]; var k = 0; c[k] = X; c[1] = X * X - 1; c[k] = X; k = flag ? 1 : 0; "
        + "return «Square(c[k])»;")]
    [InlineData("BCX030", "[Maximize] public double Gain() => Y + «Square(X - Y)»;")]
    [InlineData("BCX030", "[Constraint] public bool Row() => X <= 1 && «X * X» >= 5;")]
    [InlineData(
        "BCX030",
        "double Size() => X * X;\n[Constraint] public bool Fine() => Size() <= 9;\n[Constraint] public bool Row() => "
        + "«Size() >= 5»;")]
    [InlineData("BCX031", "Square(«X * X2» - 1)")]
    [InlineData("BCX031", "Y + «Z[0] * Z[1]»")]
    [InlineData("BCX031", "Y + «P / P2»")]
    [InlineData("BCX031", "SumSquares(«M * V» - w)")]
    [InlineData("BCX031", "1 + «QuadForm(V, M)»")]
    [InlineData("BCX031", "1 + («M * M»).Trace()")]
    [InlineData("BCX031", "var s = X; var t = s; s = X2; return «s * t»;")]
    [InlineData(
        "BCX031",
        "var s = X; var t = a * s; for (var i = 0; i < 2; i++) { if (i == 1) return «s * t»; s = X2; } return 0;")]
    [InlineData("BCX031", "var i = 0; var first = Z[i]; i++; return «first * Z[i]»;")]
    [InlineData("BCX031", "var s = 1.0; foreach (var z in Z) s = «s * z»; return s;")]
    [InlineData("BCX032", "1 + «X * X * Y»")]
    [InlineData("BCX032", "1 + «a * Y * Math.Abs(X)»")]
    [InlineData("BCX032", "1 + «(1 - Up) * X * X»")]
    [InlineData("BCX032", "1 + «Math.Pow(X, 3)»")]
    [InlineData("BCX032", "1 + «1 / X»")]
    [InlineData("BCX032", "1 + «X * Math.Log(X / Y)»")]
    [InlineData("BCX032", "1 + «Math.Pow(X, -2)»")]
    [InlineData("BCX032", "1 + «X * X / X2»")]
    [InlineData("BCX032", "1 + «Huber(X, -1)»")]
    [InlineData("BCX032", "1 + «Dot(T, Square(V))»")]
    [InlineData("BCX032", "var s = Up; for (var i = 0; i < 9; i++) s -= 0.1; return «s * X * X»;")]
    [InlineData("BCX033", "[Constraint] public bool Row() => Y + «X * X» == 1;")]
    [InlineData("BCX033", "[Constraint] public bool Row() => a * «Math.Abs(X)» == 1;")]
    [InlineData("BCX033", "[Constraint] public bool Row() => IsPsd(Q - «Square(M)»);")]
    [InlineData("BCX030", "[Constraint] public bool Row() => IsPsd(Q + «M.Transpose() * M»);")]
    [InlineData("BCX031", "[Constraint] public bool Row() => IsPsd(Q - «M * M» - M * M.Transpose());")]
    [InlineData("BCX031", "[Constraint] public bool Row() => IsPsd(Blocks([[Q, -(«M * M.Transpose()»)], [Q, Q]]));")]
    [InlineData("BCX031", "1 + («M * M.Transpose()»)[0, 1]")]
    [InlineData("BCX031", "var i = 0; var loss = Math.Exp(a / U[i]); i++; return «U[i] * loss»;")]
    [InlineData("BCX032", "1 + «X2 * Huber(X / X2, 1)»")]
    [InlineData("BCX032", "1 - «Math.Cbrt(X)»")]
    [InlineData("BCX030", "1 + «NuclearNorm(Square(M))»")]
    [InlineData("BCX034", "«a» * (X * X - Y * Y)")]
    [InlineData("BCX034", "a * X * X - «a» * Y * Y")]
    public void PointsAtTheCause(string id, string marked)
    {
        var error = Assert.Single(Playground.Errors(marked.Replace("«", "").Replace("»", "")));
        Assert.Equal((id, marked.Split('«', '»')[1]), (error.Id, error.Text()));
    }

    [Theory]
    [InlineData("X * X * Y", "X * X * Y is not convex in block 1, because Y may be negative; declare Lower = 0 on Y")]
    [InlineData("-X * X * Y", "because Y may be positive; declare Upper = 0 on Y")]
    [InlineData("(a * Y + 1) * X * X", "a * Y + 1 may be negative; declare Lower = 0 on Y")]
    [InlineData("T[1] * X * X", "declare Lower = 0 on T")]
    [InlineData("1 / X", "because X may be negative; declare Lower = 0 on X")]
    [InlineData("X * X2", "its factors depend on X and on X2, which are both in that block")]
    [InlineData("Math.Log(P)", "Math.Log(P) is concave in block 1, but must be convex because it is minimised")]
    [InlineData("[Constraint] public bool Row() => IsPsd(Q - M * M);", "take a Schur complement")]
    [InlineData("1 / (a - P)", "in rows such as X[i] <= limit[i] - margin")]
    [InlineData("-Math.Log(M.Determinant())", "write LogDet(M)")]
    [InlineData("w * M.Inverse() * w", "write MatrixFraction(v, P)")]
    [InlineData("M.Svd().S.Sum()", "write NuclearNorm(M)")]
    [InlineData("Z.OrderDescending().Take(2).Sum()", "write SumLargest(x, k)")]
    [InlineData("NormP(V, Y)", "the p of NormP must be data")]
    public void SaysWhyAndWhatToDo(string code, string words) =>
        Assert.Contains(words, Playground.Errors(code)[0].GetMessage(null));

    [Fact]
    public void EachCauseGetsAnErrorOfItsOwn() =>
        Assert.Equal(
            ["BCX031", "BCX030", "BCX032"],
            Playground.Errors("X * X2 + Math.Sqrt(P) + X * X * Y").Select(error => error.Id));

    [Fact]
    public void WarnsOfAnUnusedVariableOnlyWithoutErrors()
    {
        static string Model(string cost) =>
            $"[BiconvexModel] public partial class Fit {{ [Variable] public double X, Spare; "
            + $"[Minimize] public double Cost() => {cost}; }}";
        var warning = Assert.Single(Harness.Diagnose(Model("X * X")));
        Assert.Equal(("BCX035", Microsoft.CodeAnalysis.DiagnosticSeverity.Warning), (warning.Id, warning.Severity));
        Assert.Contains("Spare", warning.GetMessage(null));
        Assert.Equal("BCX030", Assert.Single(Harness.Diagnose(Model("-X * X"))).Id);
    }
}
