using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;
using static Biconvex.Dsl.Generators.Tests.Curvature.IdiomText;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>Powers, entropies, logarithms and fractions. Each row is an identity, or a near miss of one.</summary>
public sealed class IdiomProductTests
{
    private const string Market = "var total = X + X2; var price = a - b * total;";
    private const string Ten = "a * a * a * a * a * a * a * a * a * a";

    [Theory]
    [InlineData("-X * -X", "Square(X)")]
    [InlineData("X * X / P", "Square(X) / P")]
    [InlineData("a * X * a * X", "a * a * Square(X)")]
    [InlineData("P * Math.Sqrt(P)", "Pow(P, 1.5)")]
    [InlineData("w.PointwiseMultiply(V) * w.PointwiseMultiply(V)", "Sum(Square(w) * Square(V))")]
    [InlineData("Square(Math.Sqrt(X * X + SumSquares(V)))", "Square(X) + SumSquares(V)")]
    [InlineData("P * Math.Log(P / P2)", "RelativeEntropy(P, P2)")]
    [InlineData("P * Math.Log(P2 / P)", "-RelativeEntropy(P, P2)")]
    [InlineData("Math.Log(1 + Math.Exp(X))", "Softplus(X)")]
    [InlineData("Math.Log(Math.Exp(X) + 1)", "Softplus(X)")]
    [InlineData("Math.Log(1 / (1 + Math.Exp(X)))", "-Softplus(X)")]
    [InlineData("Math.Log(1 - 1 / (1 + Math.Exp(X)))", "-Softplus(-X)")]
    public void AnAtomIsRead(string code, string atoms) => AssertReadAs(code, atoms);

    [Theory]
    [InlineData("P * Math.Log(P2 / Up)")]
    [InlineData("P * Math.Log(P2)")]
    [InlineData("a * Y * Math.Log(a / P)")]
    [InlineData("Math.Log(2 + Math.Exp(X))")]
    [InlineData("Math.Log(Math.Exp(X) + 2)")]
    [InlineData("Math.Log(Math.Exp(X) + Y)")]
    [InlineData("Math.Log(1 - Math.Exp(X))")]
    [InlineData("Math.Log(1 + Math.Exp(X) + P)")]
    [InlineData("Math.Log(2 / (1 + Math.Exp(X)))")]
    [InlineData("Math.Log(2 - 1 / (1 + Math.Exp(X)))")]
    [InlineData("Math.Log(1 + 1 / (1 + Math.Exp(X)))")]
    [InlineData("V.PointwiseMultiply(w).PointwiseMultiply(w).Sum()")]
    public void ANearMissIsNot(string code) => AssertUnchanged(code);

    [Theory]
    [InlineData("Math.Sqrt(X) * Math.Sqrt(X)")]
    [InlineData("Math.Pow(X, 1.5) * Math.Sqrt(X)")]
    [InlineData("Square(Math.Sqrt(X))")]
    [InlineData("Square(Math.Sqrt(Square(X) + Y))")]
    public void ARootThatBoundsItsArgumentStays(string code) => AssertUnchanged(code);

    [Theory]
    [InlineData("X * a * b * p * a * (1 - X)", "X * 1 - Square(X)")]
    [InlineData("(a - X - X2) * (X + X2)", "a * (X + X2) - Square(X + X2)")]
    [InlineData("(a + X - X2) * (X - X2)", "a * (X - X2) + Square(X - X2)")]
    [InlineData("(a + X - X2) * (X2 - X)", "a * (X2 - X) - Square(X2 - X)")]
    [InlineData("(P + X + X2) * (X + X2)", "P * (X + X2) + Square(X + X2)")]
    [InlineData("(X + X2) * (X + X2 + P)", "(X + X2) * P + Square(X + X2)")]
    [InlineData("(a + X + X2) * (a - X - X2)", "a * a + a * (-X - X2) - (-X - X2) * a - Square(-X - X2)")]
    [InlineData("(X + X2) * (X - X2)", "Square(X) + X * -X2 + X2 * X - Square(X2)")]
    [InlineData("(X + a) * (X + X)", "Square(X) + Square(X) + a * X + a * X")]
    [InlineData("(a * (P + Y) + b * (X + X2)) * (X + X2)", "(a * (P + Y)) * (X + X2) + b * Square(X + X2)")]
    [InlineData("(X + X2) * (1 + b * (X + X2))", "(X + X2) * 1 + Square(X + X2) * b")]
    [InlineData("X * (1 - X2)", null)]
    [InlineData("Math.Abs(X) * (1 - Math.Abs(X))", null)]
    [InlineData($"{LongValue} * (1 - {LongValue})", null)]
    [InlineData("(X + X2 + P + P2 + Y) * (X + Up + Down + Unit)", null)]
    public void ShortSmoothFactorsAreMultipliedOutToShowASquare(string code, string? sum)
    {
        var text = new IdiomText(code);
        var expansion = new Products(new()).TakeExpansion(new(text.Value));
        Assert.Equal(sum, expansion is null ? null : text.Of(expansion.Sum));
    }

    [Theory]
    [InlineData("P / (a + P)", "1 - (a / (a + P))")]
    [InlineData("P / (P - a)", "1 - (-a / (P - a))")]
    [InlineData("Y * P / (b * (a + P))", "(Y * (1 - (a / (a + P)))) / b")]
    [InlineData("P / (a - b * P / p)", "-((p * (1 - (a / (a - ((b * P) / p))))) / b)")]
    [InlineData("P2 / (a + P)", null)]
    [InlineData("P / (P + P2)", null)]
    [InlineData("P / (P2 + P)", null)]
    [InlineData("P / (a + P * P2)", null)]
    [InlineData("P / (a + P / P2)", null)]
    [InlineData($"P / (a + P * {Ten} * {Ten} * {Ten})", null)]
    public void ASaturationIsSplitSoThatItsVariableStandsOnce(string code, string? parts)
    {
        var text = new IdiomText(code);
        Assert.Equal(parts, Fractions.Split(new(text.Value)) is { } split ? text.Of(split) : null);
    }

    [Theory]
    [InlineData("var spare = a - P; return P / spare;", "P / (a - P)")]
    [InlineData($"{Market} return total * price;", "total = X + X2; total * (a - (b * total))")]
    public void ASumIsWrittenOutWhereThatShowsCurvature(string code, string atoms) => AssertReadAs(code, atoms);

    [Theory]
    [InlineData("var spare = a - P; return P2 / spare;")]
    [InlineData("var spare = a - Math.Abs(X); return Math.Abs(X) / spare;")]
    [InlineData($"{Market} return total * price * a * b * p;")]
    public void AnyOtherSumStaysInItsLocal(string code) => AssertUnchanged(code);

    [Theory]
    [InlineData("X * a", "a")]
    [InlineData("X * a / b", "a / b")]
    [InlineData("X / a / b", "1 / (a * b)")]
    public void TheDataOfAProductMakeItsCoefficient(string code, string coefficient)
    {
        var text = new IdiomText(code);
        var product = new Monomial(text.Value);
        var data = Monomial.OfData(product.Factors.FindAll(Tree.IsData), product.Divisors, product.Origin);
        Assert.Equal(coefficient, text.Of(data));
    }
}
