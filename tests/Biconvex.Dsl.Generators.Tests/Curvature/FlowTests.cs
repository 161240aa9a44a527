using static Biconvex.Dsl.Generators.Tests.Curvature.Premises;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>The proof must know which values can reach a read, through branches, loops, arrays and lists.</summary>
public sealed class FlowTests
{
    private const string Row = "var r = new double[3]; for (var i = 0; i < 3; i++) r[i] = Z[i]; ";
    private const string Table = "var r = new double[1, 3]; for (var i = 0; i < 3; i++) r[0, i] = Z[i]; ";
    private const string List = "var c = new List<double>(); ";
    private const string Pair = "var c = new double[2]; ";

    /// <summary>Each squares an affine value, though something else stood in its place or beside it.</summary>
    [Theory]
    [InlineData("var s = X * X - 1; var t = s; s = X; return t + Square(s);")]
    [InlineData(Pair + "c[0] = X; c[1] = Y; return Square(c[0] * c[1]);")]
    [InlineData(Pair + "c[0] = X * X2; c[1] = Y; var d = c; d[0] = X; return Square(c[0] * d[1]);")]
    [InlineData("var c = Square(V) - 1; c[0] = X; var s = c[1]; c = V - w; c[1] = X; return s + Square(c.Sum());")]
    [InlineData("var c = new double[1, 2]; c[0, 0] = X; c[0, 1] = Y; return Square(c[0, 0] * c[0, 1]);")]
    [InlineData(
        "var s = 0.0; for (var i = 0; i < 2; i++) { " + Pair + "c[i] = X; s += Square(c[i]); c[i] = X * X - 1; "
        + "s += c[i]; } return s;")]
    [InlineData(List + "c.Add(X); c.Add(Y); return Square(c[0] * c[1]);")]
    [InlineData(Row + "for (var i = 0; i < 3; i++) r[i] = Square(r[i]) - 1; return r.Sum();")]
    [InlineData(Table + "for (var j = 0; j < 3; j++) r[0, j] = Square(r[0, j]) - 1; return r[0, 1];")]
    [InlineData(
        Row + "var d = new double[3]; if (flag) d = r; "
        + "for (var i = 0; i < 3; i++) r[i] = Square(d[i]) - 1; return r.Sum();")]
    [InlineData(
        Pair + "var s = 0.0; foreach (var z in Z) { c[0] = z; c[1] = Y; if (flag) { c[1] = X; continue; } "
        + "s += Square(c[0] * c[1]); } return s;")]
    [InlineData(
        "var s = X * X; foreach (var z in Z) { s += z; if (flag) continue; else break; s -= z * z; } return s;")]
    public void AValueThatCannotReachAReadDoesNotCount(string code) => Assert.Equal(None, OfConvexity(code));

    /// <summary>For some data, each has the double well (x² − 1)².</summary>
    [Theory]
    [InlineData("var s = X; if (flag) s = X2; else s = X * X - 1; return Square(s);")]
    [InlineData("var s = X; for (var k = 1; k < 9; k *= 2) s = X * X - 1; return Square(s);")]
    [InlineData(Pair + "var d = new double[2]; c[0] = X * X - 1; if (flag) d = c; d[0] = X; return Square(c[0]);")]
    [InlineData(Pair + "c[0] = X * X - 1; var d = new double[2]; if (flag) d = c; return Square(d[0]);")]
    [InlineData(
        "double[] old = null!; var s = 0.0; for (var i = 0; i < 2; i++) { " + Pair
        + "if (i == 1) s += Square(old[0]); c[0] = X * X - 1; old = c; } return s;")]
    [InlineData("var c = new double[1, 2]; c[0, 0] = X * X - 1; c[0, 1] = X; return Square(c[0, 0]);")]
    [InlineData(Pair + "var k = flag ? 1 : 0; c[1] = X; c[k] = X * X - 1; return Square(c[1]);")]
    [InlineData(Pair + "var k = flag ? 1 : 0; c[k] = X; c[1] = X * X - 1; return Square(c[k]);")]
    [InlineData(
        Pair + "var k = 0; c[1] = X * X - 1; c[k] = X; var s = 0.0; "
        + "for (var i = 0; i < 2; i++) { s += Square(c[k]); k++; } return s;")]
    [InlineData(
        "var c = Vector<double>.Build.Dense(2); c[0] = X; c[1] = X * X - 1; var rest = c.SubVector(1, 1); "
        + "return Square(rest[0]);")]
    [InlineData(List + "c.AddRange(Square(V) - 1); c.Add(X); return Square(c[1]);")]
    [InlineData(List + "foreach (var z in Z) c.Add(z * z - 1); c.Add(X); return Square(c[0]);")]
    [InlineData(Row + "for (var i = 0; i < 2; i++) r[i + 1] = Square(r[i]) - 1; return r[2];")]
    [InlineData(Row + "for (var i = 1; i < 3; i++) r[i] = Square(r[i - 1]) - 1; return r[2];")]
    [InlineData(Table + "for (var j = 0; j < 2; j++) r[0, j + 1] = Square(r[0, j]) - 1; return r[0, 2];")]
    [InlineData(Table + "for (var j = 1; j < 3; j++) r[0, j] = Square(r[0, j - 1]) - 1; return r[0, 2];")]
    [InlineData(
        Row + "for (var i = 0; i < 3; i++) r[i] = Square(r[i]) - 1; var s = 0.0; "
        + "for (var i = 0; i < 3; i++) s += Square(r[i]); return s;")]
    [InlineData(
        Row + "var d = new double[3]; if (flag) d = r; var s = 0.0; "
        + "for (var i = 0; i < 3; i++) { r[i] = X * X - 1; s += Square(d[i]); } return s;")]
    public void EveryValueThatMayReachAReadCounts(string code) => Assert.Equal(Refused, OfConvexity(code));

    /// <summary>The proof also runs on code that is being typed, in which an array may have no value yet.</summary>
    [Theory]
    [InlineData("double[] c; c[0] = X; return Square(c[0] + c[1]);", None)]
    [InlineData("List<double> c; c.Add(X); return Square(c[0]);", None)]
    [InlineData("double[] c; for (var i = 0; i < 3; i++) c[i] += Z[i]; return Square(c[0]);", None)]
    [InlineData(
        "double[] old; var s = 0.0; for (var i = 0; i < 2; i++) { " + Pair
        + "if (i == 1) s += Square(old[0]); c[0] = X * X - 1; old = c; } return s;",
        Refused)]
    public void AnUnassignedArrayHoldsOnlyWhatIsPutIntoIt(string code, string expected) =>
        Assert.Equal(expected, OfConvexity(code));
}
