using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>
/// A product that the proof multiplies out keeps the sign of its factors, and is reported as it was written.
/// </summary>
public sealed class MultipliedOutTests
{
    private const string Unit = ", Lower = 0, Upper = 1";
    private const string Hump = "return X * (1 - X) * Math.Sqrt(Y);";
    private const string Profit = "return (X - 4) * (100 - 2 * X) * (1 + 0.01 * Math.Sqrt(Y));";

    [Theory]
    [InlineData(Unit, Hump)]
    [InlineData(Unit, "return Math.Sqrt(Y) * (1 - X) * 3 * X;")]
    [InlineData(Unit, "return -X * (X - 1) * Math.Sqrt(Y);")]
    [InlineData(Unit, "var hump = X * (1 - X); return hump * Math.Sqrt(Y);")]
    [InlineData(Unit, "var rest = 1 - X; return X * rest * Math.Sqrt(Y);")]
    [InlineData(Unit, "return X * (b - X) * Math.Sqrt(Y);")]
    [InlineData(Unit, "return X * (1 - X) * Y * (1 - Y);")]
    [InlineData(Unit, "var s = 0.0; for (var i = 0; i < 3; i++) s += X * (1 - X); return s * Math.Sqrt(Y);")]
    [InlineData(", Lower = 4, Upper = 50", "return (X - 4) * (100 - 2 * X) * Math.Sqrt(Y);")]
    [InlineData(", Lower = 4, Upper = 50", Profit)]
    public void TheFactorsGiveTheSign(string bounds, string body) => Assert.Empty(Prove(bounds, body).Findings);

    [Theory]
    [InlineData("", Hump, "X * (1 - X) may be negative")]
    [InlineData(", Lower = 0, Upper = 1.01", Hump, "1 - X may be negative")]
    [InlineData(", Upper = 1", Hump, "X may be negative; declare Lower = 0 on X")]
    [InlineData(", Lower = 0", "return -X * (X - 1) * Math.Sqrt(Y);", "X - 1 may be positive")]
    [InlineData(", Lower = 0, Upper = 50", Profit, "X - 4 may be negative")]
    [InlineData(", Lower = 0", Profit, "(X - 4) * (100 - 2 * X) may be negative")]
    public void ARefusalNamesTheFactorOfUnknownSign(string bounds, string body, string cause)
    {
        var finding = Assert.Single(Prove(bounds, body).Findings);
        Assert.Equal("BCX032", finding.Id);
        Assert.Contains($"in block 2, because {cause}", finding.Message);
    }

    [Theory]
    [InlineData(Hump)]
    [InlineData("return (X * (1 - X) + 0.5) * Math.Sqrt(Y);")]
    public void RowsThatGiveTheSignJoinTheDomain(string body)
    {
        var proof = Prove("", body, "[Constraint] public bool Row() => X >= 0 && X <= 1;");
        Assert.Empty(proof.Findings);
        Assert.Equal([true, true], Statements(proof).OfType<Constrain>().Select(row => row.IsDomain));
    }

    [Theory]
    [InlineData("X * (1 - b * X)", "X * (1 - b * X)")]
    [InlineData("3 * X * (1 - b * X)", "X * (1 - b * X)")]
    [InlineData("X * b * -X", "X * b * -X")]
    public void ACheckOnDataGivesTheCurvatureOfWhatWasWritten(string term, string named)
    {
        var check = Assert.Single(Statements(Prove("", $"return Y + {term};")).OfType<Require>());
        Assert.Equal($"so that {named} is concave in block 1", check.Reason);
    }

    private static List<Statement> Statements(Proof proof) =>
        Tree.Flatten(proof.Model.Members.SelectMany(member => member.Body));

    private static Proof Prove(string bounds, string body, string rows = "") => Playground.Prove($$"""
        [BiconvexModel]
        public partial class Yield
        {
            public double b = 2;
            [Variable(Block = 1{{bounds}})] public double X;
            [Variable(Block = 2{{Unit}})] public double Y;
            [Maximize] public double Gain() { {{body}} }
            {{rows}}
        }
        """);
}
