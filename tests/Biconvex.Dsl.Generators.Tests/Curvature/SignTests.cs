using Biconvex.Dsl.Generators.Ir;
using static Biconvex.Dsl.Generators.Tests.Curvature.Premises;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>
/// A sign follows from the premises that are listed, and fails without any one of them. A value that is refused takes
/// the other sign somewhere within its bounds, for some data.
/// </summary>
public sealed class SignTests
{
    private const string Loop = "for (var i = 0; i < 9; i++) ";
    private const string Above = "for (var i = 0; i < w.Count; i++) yield return T[i] >= w[i];";
    private const string Below = "for (var i = 0; i < w.Count; i++) yield return T[i] <= w[i];";

    [Theory]
    [InlineData("a + Up", "a >= 0")]
    [InlineData("a + Big", "a + 1 >= 0")]
    [InlineData("Math.Max(a, Y)", "a >= 0")]
    [InlineData("QuadForm(V, Q)", "Q psd")]
    [InlineData("Math.Log(1 + Unit * (1 - Unit))", None)]
    [InlineData("-Math.Log(1 + Unit * (Unit - 1))", None)]
    [InlineData("var e = Square(M).PointwiseExp(); return Sum(e.Append(e) - 1);", None)]
    [InlineData("var e = Square(M).PointwiseExp(); return Sum(e.LowerTriangle() - 1);", Refused)]
    [InlineData("Math.Pow(Y, p)", Refused)]
    [InlineData("Math.Log(Up)", Refused)]
    [InlineData("a + Y + double.PositiveInfinity * Big", Refused)] // No finite shift of a makes a check.
    public void NotNegative(string code, string expected) => Assert.Equal(expected, OfSign(code, Property.Nonnegative));

    [Theory]
    [InlineData("Unit - a", "a - 1 >= 0")]
    [InlineData("-a * Up", "-a <= 0")]
    [InlineData("Math.Min(Y, -a)", "-a <= 0")]
    [InlineData("-1 - Down", Refused)]
    [InlineData("Math.Max(a, Y)", Refused)]
    public void NotPositive(string code, string expected) => Assert.Equal(expected, OfSign(code, Property.Nonpositive));

    [Theory]
    [InlineData("var s = Unit; " + Loop + "s = 2 * Unit; return 2 - s;", None)]
    [InlineData("var s = Unit + 1; " + Loop + "s += 1; return s - 1;", None)]
    [InlineData("var s = -Unit - 1; " + Loop + "s -= 1; return -1 - s;", None)]
    [InlineData("double s = Unit + 1, t = 0; " + Loop + "{ t = Math.Log(1 + 1 / s); s += 1; } return t;", None)]
    [InlineData("var s = Unit + 5; " + Loop + "s -= 1; return s;", Refused)]
    [InlineData("var s = Unit - 6; " + Loop + "s += 1; return -s;", Refused)]
    [InlineData("var s = Unit; " + Loop + "s = 0.5 * s; return a - s;", Refused)]
    [InlineData("double t = -Unit, s = 0; " + Loop + "{ s = Big * (Big + t); t -= 1; } return s;", Refused)]
    public void NotNegativeAfterALoop(string code, string expected) =>
        Assert.Equal(expected, OfSign(code, Property.Nonnegative));

    [Theory]
    [InlineData("Y - 1", "Y >= 0 && Y >= 1", "[Y >= 1]")]
    [InlineData("Y - 1", "1 <= Y", "[1 <= Y]")]
    [InlineData("1 - Y", "Y <= double.NaN && Y <= 1", "[Y <= 1]")]
    [InlineData("2 * Y - 2", "Y >= 1", "[Y >= 1]")]
    [InlineData("2 - 2 * Y", "Y <= 1", "[Y <= 1]")]
    [InlineData("var rest = 1 - Y; return -rest;", "Y >= 1", "[Y >= 1]")]
    [InlineData("Math.Log(1 + Big * (Big + Y))", "Y >= -1", "[Y >= -1]")]
    [InlineData("Y * (Y + 8) + 8", "Y >= -1", "[Y >= -1]")]
    [InlineData("a - Y", "Y <= 1", "a - 1 >= 0, [Y <= 1]")]
    [InlineData("Y + a", "Y >= b", "a >= 0, b >= 0, [Y >= b]")]
    [InlineData("Y", "-1 <= Y", Refused)]
    [InlineData("Y - 2", "Y >= 1", Refused)]
    [InlineData("Up - a", "Y >= 1", Refused)]
    public void NotNegativeWithinPlainRows(string code, string rows, string expected) =>
        Assert.Equal(expected, OfSign(code, Property.Nonnegative, rows));

    /// <summary>Only <c>Solve</c> can tell, so it checks the range of the value over the bounds.</summary>
    [Theory]
    [InlineData("Y - a", "Y >= 1", "[Y >= 1]")]
    [InlineData("Y - 1", "Y >= a", "[Y >= a]")]
    [InlineData("T[0] + -1", "T[0] >= 1", "[T[0] >= 1]")]
    [InlineData("T[0] - w[0]", Above, "[T[i] >= w[i]]")]
    [InlineData("T[0] + Up - w[0]", Above, "[T[i] >= w[i]]")]
    [InlineData("T[0] - Down - w[0]", Above, "[T[i] >= w[i]]")]
    [InlineData("2 * T[0] - w[0]", Above, "[T[i] >= w[i]]")]
    [InlineData("T[0] / a - w[0]", Above, "[T[i] >= w[i]]")]
    [InlineData("T.Sum() - a", Above, "[T[i] >= w[i]]")]
    [InlineData("w[0] - T[0]", Below, "[T[i] <= w[i]]")]
    [InlineData("w[0] + -2 * T[0]", Below, "[T[i] <= w[i]]")]
    public void AnAffineValueIsCheckedAsAWhole(string code, string rows, string domain) =>
        Assert.Equal($"{code} >= 0, {domain}", OfSign(code, Property.Nonnegative, rows));

    [Fact]
    public void AnAffineValueIsCheckedForTheSignThatIsNeeded() =>
        Assert.Equal("T[0] - w[0] <= 0, [T[i] <= w[i]]", OfSign("T[0] - w[0]", Property.Nonpositive, Below));

    /// <summary>These have no lower end, or are not affine, which the check needs.</summary>
    [Theory]
    [InlineData("w[0] - T[0]")]
    [InlineData("T[0] + Y - w[0]")]
    [InlineData("T[0] - Up - w[0]")]
    [InlineData("T[0] + Down - w[0]")]
    [InlineData("T[0] * Up - w[0]")]
    [InlineData("T[0] / Up - w[0]")]
    [InlineData("T[0] - Square(T[1]) - w[0]")]
    public void OtherValuesGetNoCheck(string code) => Assert.Equal(Refused, OfSign(code, Property.Nonnegative, Above));
}
