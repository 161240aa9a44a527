using static Biconvex.Dsl.Generators.Tests.Curvature.IdiomText;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>An idiom is seen through a local only while the local still equals its definition.</summary>
public sealed class IdiomLocalTests
{
    private const string Row = "[Constraint] public bool Row()";

    [Theory]
    [InlineData("var r = X - Y; return r * (X - Y);", "r = X - Y; Square(r)")]
    [InlineData("double r, s, t; r = X; s = r; t = s; r = s = X2; return X * t;", "Square(X)")]
    [InlineData(
        "double x, r, s; x = X; r = x + 1; s = r; x = X2; return r * s;", "x = X; r = x + 1; x = X2; Square(r)")]
    [InlineData("var s = X; s = X * s; return s;", "s = X; s = Square(X); s")]
    [InlineData("var t = a * X; return t * X;", "a * Square(X)")]
    [InlineData("var t = -X / b; return t * X;", "-(Square(X) / b)")]
    [InlineData("var square = X * X; return square * Y * Y;", "square = Square(X); square * Square(Y)")]
    [InlineData("Math.Exp(X + X2 * Y) * Math.Exp(Y * X2 + X)", "Square(Exp(X + X2 * Y))")]
    public void EqualValuesMakeASquare(string code, string atoms) => AssertReadAs(code, atoms);

    [Theory]
    [InlineData("var s = X2; if (flag) s = X; return s * X;")]
    [InlineData("var s = X; if (flag) s = X2; return s * X;")]
    [InlineData("var s = X2; for (var i = 0; i < a; i++) s = X; return s * X;")]
    [InlineData("var s = X; var sum = 0.0; for (var i = 0; i < 2; i++) { sum += s * X; s = X2; } return sum;")]
    [InlineData($"var s = X; s = {LongValue}; return s * X;")]
    [InlineData("var c = new double[1]; var d = c; c[0] = X; var old = c[0]; d[0] = X2; return old * c[0];")]
    [InlineData("var c = new double[1]; var d = c; var old = X + c[0]; d[0] = 5; return old * Math.Log(X + c[0]);")]
    [InlineData("Math.Exp(X / Y) * Math.Exp(Y / X)")]
    [InlineData("Dot((M * Q).PointwiseExp(), (Q * M).PointwiseExp())")]
    [InlineData("M.Row(0) * M.Column(0) + M.Row(0) * M.Row(1) + M[0, 1] * M[1, 0]")]
    [InlineData("Dot(M.UpperTriangle(), M.LowerTriangle()) + Dot(M.UpperTriangle(), M.StrictlyUpperTriangle())")]
    [InlineData("Sum(M.Append(Q).Row(0).SubVector(0, 3).PointwiseMultiply(M.Stack(Q).Row(0).SubVector(0, 3)))")]
    public void ValuesThatMayDifferDoNot(string code) => AssertUnchanged(code);

    /// <summary>Without these limits, a chain of locals could take the compiler exponential time.</summary>
    [Theory]
    [InlineData($"var s = {LongValue}; return s * {LongValue};")]
    [InlineData("var r = Pos(X); var s = Pos(r); var t = Pos(s); return t * Pos(Pos(Pos(X)));")]
    public void ALongOrDeepDefinitionIsNotLookedInto(string code) => AssertUnchanged(code);

    [Fact]
    public void NorIsALongChainOfProducts()
    {
        var chain = Enumerable.Range(0, 20).Select(i => $"var t{i + 1} = a * t{i};");
        AssertUnchanged($"var t0 = a * X; {string.Concat(chain)} return t20 * X;");
    }

    [Theory]
    [InlineData("var z = Z[1]; return z <= 1;", "Z[1] AtMost 1")]
    [InlineData("var z = Z[1]; return 0 >= z - a;", "0 AtLeast Z[1] - a")]
    [InlineData("var z = Z[1]; return -z <= 1;", "-Z[1] AtMost 1")]
    public void ABoundIsSeenThroughALocal(string body, string row) => AssertReadAs($"{Row} {{ {body} }}", row);

    [Theory]
    [InlineData("var z = Z[1]; return z + X <= 1;")]
    [InlineData("var z = Z[1]; return Math.Exp(z) <= 1;")]
    [InlineData("var size = Math.Abs(X); return size <= 1;")]
    public void AnyOtherRowKeepsItsLocals(string body) => AssertUnchanged($"{Row} {{ {body} }}");
}
