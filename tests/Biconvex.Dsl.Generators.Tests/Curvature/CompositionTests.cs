using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;
using static Biconvex.Dsl.Generators.Tests.Curvature.Premises;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>Each rule of composition, with a function that it proves and one beside it that is not convex.</summary>
public sealed class CompositionTests
{
    [Theory]
    [InlineData("Math.Log(Math.Exp(X) + a)", "a >= 0")]
    [InlineData("Math.Log(1 + a * Math.Exp(X))", "a >= 0")]
    [InlineData("1 / (P * P2)", None)]
    [InlineData("Math.Log(3 - Math.Exp(X))", Refused)] // Strictly concave, as are the next two.
    [InlineData("Math.Log(1 + 2 * P)", Refused)]
    [InlineData("-(1 / (P * P2))", Refused)]
    public void SumsAndProductsOfLogConvexTerms(string code, string expected) =>
        Assert.Equal(expected, OfConvexity(code));

    [Theory]
    [InlineData("(X * X + a) / P", "a >= 0")]
    [InlineData("(a * X * X + 1) / P", "a >= 0")]
    [InlineData("-(X * X / (-1 - P))", None)]
    [InlineData("(X * X - 1) / P", Refused)] // −1 / P at X = 0.
    [InlineData("(1 - X * X) / P", Refused)] // Concave in X.
    [InlineData("-(X * X / P)", Refused)]
    [InlineData("(2 * P2 + 1) / P", Refused)] // Linear in P2, with a mixed derivative: a saddle.
    [InlineData("(P2 * Math.Abs(X) + 1) / P", Refused)]
    [InlineData("X * X * Math.Max(P, -1)", Refused)]
    [InlineData("X * X / (1 + P * P)", Refused)] // A bell in P.
    public void SquaresOverAConcaveDivisor(string code, string expected) => Assert.Equal(expected, OfConvexity(code));

    [Theory]
    [InlineData("Square(X * X / P)", None)]
    [InlineData("Math.Abs(X * X2)", Refused)] // Zero on both axes, and positive between them.
    [InlineData("Square(Math.Sqrt(P) + 1)", Refused)] // P + 2√P + 1, as is the next.
    [InlineData("Square(-Math.Sqrt(P) - 1)", Refused)]
    public void AnEvenFunctionNeedsAnArgumentOfConvexSize(string code, string expected) =>
        Assert.Equal(expected, OfConvexity(code));

    [Theory]
    [InlineData("P * Math.Exp(X / P)", None)]
    [InlineData("P * 2 * Math.Abs(X / P)", None)]
    [InlineData("P * Math.Pow(X / P, 4)", None)]
    [InlineData("var s = 0.0; for (var i = 0; i < 3; i++) s += Math.Exp(Z[i] / P); return P * s;", None)]
    [InlineData("-(P / (1 + P))", None)]
    [InlineData("P * (Math.Exp(X / P) + X2)", Refused)] // P X2 is a saddle.
    [InlineData("var s = 0.0; for (var i = 0; i < 3; i++) s -= Math.Exp(Z[i] / P); return P * s;", Refused)] // Concave.
    public void APerspectiveHasTheCurvatureOfItsFunction(string code, string expected) =>
        Assert.Equal(expected, OfConvexity(code));

    /// <summary>Each has the term U[1] exp(1 / U[0]), which is linear in U[1] and so a saddle.</summary>
    [Theory]
    [InlineData("Sum(U.PointwiseMultiply(Q * w.PointwiseDivide(U).PointwiseExp()))")]
    [InlineData(
        "double f = 0, s = 0; for (var i = 0; i < 3; i++) { f += Math.Exp(1 / U[i]); s += U[i] * f; } return s;")]
    [InlineData(
        "var i = 0; double f = Math.Exp(1 / U[i]), s = 0; foreach (var x in w) { s += U[i] * f; i++; } return s;")]
    public void APerspectiveMultipliesByWhatItDividedBy(string code) => Assert.Equal(Refused, OfConvexity(code));

    [Theory]
    [InlineData("return IsPsd(Q + V.OuterProduct(w));", None)]
    [InlineData("return IsPsd(Q.PointwiseMultiply(M) - M.Transpose() * M);", None)]
    [InlineData("return IsPsd(Blocks([[Q, Q], [Q, Q - M.Transpose() * M]]));", None)]
    [InlineData("var all = Blocks([[Q - M.Transpose() * M, Q], [Q, Q]]); return IsPsd(all);", None)]
    [InlineData("return IsPsd(Q - V.OuterProduct(M.Row(0)));", Refused)] // The first entry is 2 − V[0] M[0, 0].
    [InlineData("return IsPsd(Math.Sqrt(P) * Q + Q * Q - M.Transpose() * M);", Refused)] // Q may be indefinite.
    [InlineData("var gram = M.Transpose() * M; return IsPsd(gram - Q);", Refused)] // As m² ≥ 1, and so is the next.
    [InlineData("var room = Q - M.Transpose() * M; if (flag) room = -room; return IsPsd(room);", Refused)]
    [InlineData("return X <= X2 * X2;", Refused)] // The outside of a parabola.
    public void ARowMustCutOutAConvexSet(string body, string expected) =>
        Assert.Equal(expected, OfConvexity($"[Constraint] public bool Row() {{ {body} }}"));

    /// <summary>A block off the diagonal of a definite matrix may be indefinite, as [[1, 0], [2, 0]] of Q is.</summary>
    [Fact]
    public void APartOfSemidefiniteDataIsNotSemidefinite() => Assert.Equal(
        Refused,
        OfConvexity(
            "var A = Q; var s = QuadForm(V.SubVector(0, 2), A.SubMatrix(0, 2, 1, 2)); A = M; return s + A[0, 0];"));

    /// <summary>A power is convex only for some exponents, so one that cannot be checked proves nothing.</summary>
    [Fact]
    public void AConditionNeedsDataToCheck()
    {
        var model = Read(Playground.Members("Dot(w, V)"));
        var graph = new Graph(model);
        var signs = new SignRules(model, graph);
        var rule = new CompositionRule(Property.Convex).If(Condition.Nonnegative, p => $"{p} - 1");
        var data = graph.Nodes.Single(node => node.Kind == NodeKind.Data);
        Node[] exponents = [graph.Variables[0], graph.Leaf(new Entry(data.Leaf!, new("0", []), null, Origin.None))];
        var powers = exponents.Select(p => graph.Apply(new PowAtom(), Origin.None, graph.Variables[2], p));
        Assert.All(powers, power => Assert.False(Claims.Holds(signs.Conditions(power, rule))));
    }

    [Theory]
    [InlineData("Math.Log(P) / a", "a <= 0")]
    [InlineData("-a * QuadForm(V, Q)", "-a >= 0, Q psd")] // A negative Q is no likelier than a negative a.
    [InlineData("-(a * Math.Pow(P, p))", "a >= 0, p * (p - 1) <= 0")]
    [InlineData("-a * Math.Pow(P, p)", "-a <= 0, p * (p - 1) <= 0")]
    [InlineData("Sum(Q * Square(V)) + QuadForm(V, Q)", "Q >= 0, Q psd")]
    public void DataIsTakenAsItsAuthorMostLikelyMeantIt(string code, string expected) =>
        Assert.Equal(expected, OfConvexity(code));

    [Theory]
    [InlineData("var s = a * X * X; return s + a * X2 * X2;", "a >= 0")]
    [InlineData("var s = 0.0; if (flag) s += a * X * X; return s + a * X2 * X2;", "a >= 0, a >= 0")]
    [InlineData("var k = a; var s = k * X * X; k = b; return s + k * X2 * X2;", "k >= 0, k >= 0")]
    public void DataIsCheckedAgainUnlessAnEarlierCheckMustHaveSeenIt(string code, string expected) =>
        Assert.Equal(expected, OfConvexity(code));
}
