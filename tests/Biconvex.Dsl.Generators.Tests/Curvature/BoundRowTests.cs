using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;
using static Biconvex.Dsl.Generators.Tests.Curvature.Premises;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>Which rows are bounds, and which entries of their variable they give a sign.</summary>
public sealed class BoundRowTests
{
    private const string Each = "for (var i = 0; i < T.Length; i++) ", Some = "for (var i = 0; i < w.Count; i++) ";
    private const string Rows = "for (var i = 0; i < M.RowCount; i++) ";
    private const string Columns = "for (var j = 0; j < M.ColumnCount; j++) ";
    private const string UpToN = "for (var i = 0; i < n; i++) yield return T[i] >= 0;";

    [Theory]
    [InlineData("Y >= a", "Y >= a")]
    [InlineData("a >= Y", "Y <= a")]
    [InlineData("a <= Y", "Y >= a")]
    [InlineData("-Y <= a", "Y >= 0d - a")]
    [InlineData("Y + a <= b", "Y <= 0d - a + b")]
    [InlineData("a - Y >= b", "Y <= 0d + a - b")]
    [InlineData("Y == a", null)]
    [InlineData("Y + X <= a", null)]
    public void DataIsMovedToTheRight(string row, string? expected) =>
        Assert.Equal(expected, PlainBounds.Isolated(Only(row)) is { } plain ? Describe(plain) : null);

    [Theory]
    [InlineData(
        "T[1]", Each + "{ yield return T[i] >= 0; if (flag) continue; yield return T[i] <= 1; }", "[T[i] >= 0]")]
    [InlineData("T[1]", "var n = T.Length; " + UpToN, "[T[i] >= 0]")]
    [InlineData("T[1]", "int n = T.Length; " + UpToN, "[T[i] >= 0]")]
    [InlineData("M[0, 2]", Rows + Columns + "yield return M[i, j] >= 0;", "[M[i, j] >= 0]")]
    [InlineData("M[0, 2]", Columns + Rows + "yield return M[i, j] >= 0;", "[M[i, j] >= 0]")]
    public void ARowOnEveryEntryNeedsNoCheck(string entry, string rows, string expected) =>
        Assert.Equal(expected, OfSign(entry, Property.Nonnegative, rows));

    [Theory]
    [InlineData("T[1]", "var n = w.Count; " + UpToN, "T >= 0, [T[i] >= 0]")]
    [InlineData("T[1]", Some + "yield return T[i] >= 1;", "T >= 0, [T[i] >= 1]")]
    [InlineData("T[1]", Some + "yield return T[i] >= w[i];", "T >= 0, [T[i] >= w[i]]")]
    [InlineData("-T[1]", Some + "yield return T[i] <= -1;", "T <= 0, [T[i] <= -1]")]
    [InlineData("Y", "Y - a >= b", "Y >= 0, [Y >= 0d + a + b]")]
    [InlineData("Y", "b <= Y - a", "Y >= 0, [Y >= 0d + b + a]")]
    public void ARowThatHangsOnDataHasItsVariableChecked(string entry, string rows, string expected) =>
        Assert.Equal(expected, OfSign(entry, Property.Nonnegative, rows));

    [Theory]
    [InlineData("T[1]", Some + "yield return T[i] >= -1;")]
    [InlineData("-T[1]", Some + "yield return T[i] <= 1;")]
    [InlineData("T[1]", Each + "yield return T[0] >= 0;")]
    [InlineData("M[0, 2]", Rows + "for (var j = 0; j < M.ColumnCount - 1; j++) yield return M[i, j] >= 0;")]
    [InlineData("Y", "Y >= w")] // No row at all if w is empty, and so is the next.
    [InlineData("T[1]", Each + "yield return T[i] >= w;")]
    public void ARowThatLeavesTheEntryFreeToBeNegativeGivesNoSign(string entry, string rows) =>
        Assert.Equal(Refused, OfSign(entry, Property.Nonnegative, rows));

    [Fact]
    public void AVariableIsCheckedEvenIfTheLoopThatBoundsItHasNoTurns()
    {
        var members = Playground.Members("T[1] * X * X") + Constraint(Some + "yield return T[i] >= 0;");
        var model = Playground.Prove(Playground.Model(members)).Model;
        Assert.IsType<Require>(model.Members.Single(member => member.Role == Role.Constraint).Body[0]);
    }

    [Fact]
    public void AnEntryOfDataHasNoCodeToAddToOtherData()
    {
        var row = Only("Y + a <= w");
        Assert.Null(PlainBounds.Isolated(row with { Right = new Entry(row.Right, new("0", []), null, row.Origin) }));
    }

    private static Constrain Only(string row) =>
        Tree.Flatten(Read(Constraint(row)).Members.Single().Body).OfType<Constrain>().Single();
}
