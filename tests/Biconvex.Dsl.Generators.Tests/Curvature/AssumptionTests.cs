using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>What a proof leaves in the model: conditions on data, rows of the domain, norms and blocks.</summary>
public sealed class AssumptionTests
{
    private const string Weighted = "[Minimize] public double Cost() => Y * X * X + T[0] * Z[0];";

    [Theory]
    [InlineData("a * X + Square(b * X - Y)", "")]
    [InlineData("a * SumAbs(V)", "a Nonnegative")]
    [InlineData("a * X * X / b", "a / b Nonnegative")]
    [InlineData("a * Math.Log(P)", "a Nonpositive")]
    [InlineData("-(a * Math.Log(P))", "a Nonnegative")]
    [InlineData("Sum(Q * Square(V))", "Q Nonnegative")]
    [InlineData("V * Q * V", "Q PositiveSemidefinite")]
    [InlineData("-QuadForm(V, Q)", "Q NegativeSemidefinite")]
    [InlineData("Huber(X, a)", "a Nonnegative")]
    [InlineData("Math.Pow(P, p)", "p * (p - 1) Nonnegative")]
    [InlineData("Math.Pow(X, p)", "p Nonnegative, p % 2 Nonpositive")]
    [InlineData("(a - Unit) * X * X", "a - 1 Nonnegative")]
    [InlineData("Math.Sqrt(a * X * X + b)", "a Nonnegative, b Nonnegative")]
    [InlineData(
        "var s = 0.0; for (var i = 0; i < 3; i++) s += w[i] * Z[i] * Z[i]; s *= b; return s;",
        "w[i] Nonnegative, b Nonnegative")]
    [InlineData("var s = flag ? a : Up; return s * X * X;", "a Nonnegative")]
    [InlineData(Weighted + "[Constraint] public bool Row() => Y >= a;", "a Nonnegative")]
    [InlineData("[Minimize(AssumeConvex = true)] public double Cost() => a * X * X;", "")]
    public void ChecksOnlyTheDataThatItRestsOn(string code, string expected) =>
        Assert.Equal(
            expected,
            string.Join(
                ", ",
                Statements(code).OfType<Require>().Select(check => $"{check.Value.Origin.Text} {check.Condition}")));

    [Fact]
    public void AFailedCheckNamesTheDataTheIndexAndTheReason()
    {
        var code = "var s = 0.0; for (var i = 0; i < 3; i++) if (i != 0) s += w[i] * Z[i] * Z[i]; return s;";
        dynamic model = Harness.Load(Playground.Model(Playground.Members(code))).New("Play");
        model.w[0] = model.w[2] = -4.0;
        var message = Assert.Throws<ModelException>(() => (object)model.Solve()).Message;
        Assert.All(
            ["w[i] is -4", "i = 2", "w[i] * Z[i] * Z[i] is convex in block 1"],
            words => Assert.Contains(words, message));
    }

    [Theory]
    [InlineData(Weighted + "[Constraint] public bool Row() => Y <= 5 && 0 <= Y && X >= 0;", "0 <= Y")]
    [InlineData(
        "[Minimize] public double Cost() => (1 - Y) * X * X; [Constraint] public bool Row() => Y >= 0 && Y <= 1;",
        "Y <= 1")]
    [InlineData("[Minimize] public double Cost() => Up * X * X; [Constraint] public bool Row() => Up >= 1;", "")]
    [InlineData(
        "[Minimize] public double Cost() => Dot(T, Square(Z)); [Constraint] public IEnumerable<bool> Row() => "
        + "T.Select(t => t >= 0);",
        "t >= 0")]
    [InlineData(
        "[Minimize] public double Cost() => T[1] * X * X; [Constraint] public IEnumerable<bool> Row() { for (var i = "
        + "0; i < T.Length; i++) yield return T[i] >= 0; }",
        "T[i] >= 0")]
    [InlineData(
        "[Minimize] public double Cost() => T[1] * X * X; [Constraint] public IEnumerable<bool> Row() => "
        + "Enumerable.Range(0, T.Length).Select(i => T[i] >= 0);",
        "T[i] >= 0")]
    [InlineData("[Minimize] public double Cost() => 1 / V[0]; [Constraint] public bool Row() => V >= 0;", "V >= 0")]
    public void MarksAsDomainOnlyTheRowsThatItUses(string code, string expected) =>
        Assert.Equal(
            expected,
            string.Join(
                ", ", Statements(code).OfType<Constrain>().Where(row => row.IsDomain).Select(row => row.Origin.Text)));

    [Theory]
    [InlineData("bool Row() => T[0] >= 0;")]
    [InlineData("IEnumerable<bool> Row() => T.Select(t => t >= -1);")]
    [InlineData("IEnumerable<bool> Row() { if (flag) yield return Y >= 0; }")]
    [InlineData("IEnumerable<bool> Row() { if (flag) yield break; yield return Y >= 0; }")]
    [InlineData("IEnumerable<bool> Row() { foreach (var x in w) yield return Y >= 0; }")]
    [InlineData("IEnumerable<bool> Row() { for (var i = 1; i < T.Length; i++) yield return T[i] >= 0; }")]
    [InlineData("IEnumerable<bool> Row() { for (var i = 0; i < T.Length - 1; i++) yield return T[i] >= 0; }")]
    [InlineData(
        "IEnumerable<bool> Row() { for (var i = 0; i < T.Length; i++) { yield return T[i] >= 0; if (flag) break; } }")]
    [InlineData(
        "IEnumerable<bool> Row() { for (var i = 0; i < T.Length; i++) { if (flag) continue; yield return T[i] >= 0; "
        + "} }")]
    [InlineData(
        "IEnumerable<bool> Row() { var n = T.Length; n--; for (var i = 0; i < n; i++) yield return T[i] >= 0; }")]
    public void ARowThatMayMissAnEntryGivesNoSign(string row)
    {
        var code = $"[Minimize] public double Cost() => {(row.Contains('Y') ? "Y" : "T[1]")} * X * X; "
            + $"[Constraint] public {row}";
        Assert.Equal("BCX032", Assert.Single(Playground.Errors(code)).Id);
    }

    [Theory]
    [InlineData("Math.Sqrt(X * X + a * Y * Y + 1)")]
    [InlineData("Math.Sqrt(Z.Sum(z => z * z))")]
    [InlineData("var s = 0.0; for (var i = 0; i < 3; i++) s += Square(Z[i] - Y); return Math.Sqrt(s / 3);")]
    public void ARootOfSquaresLeavesANormAndNoSquares(string code)
    {
        var atoms = Tree.Flatten(Statements(code).SelectMany(Tree.Expressions))
            .OfType<Apply>()
            .Where(apply => apply.Arguments[0] is not Data);
        Assert.Equal("Norm2", Assert.Single(atoms).Atom.Name);
    }

    [Theory]
    [InlineData("", "A * A + B * B + C * C + D", "1 1 1 1")]
    [InlineData("", "A * B + C * D", "1 2 1 2")]
    [InlineData("", "A * B * C + D", "1 2 3 1")]
    [InlineData("", "A + B + C * D", "1 1 1 2")]
    [InlineData("Block = 1", "A * D + B * C", "2 1 2 1")]
    [InlineData("Block = 4", "A * B + C * D", "1 2 1 4")]
    public void EachVariableJoinsTheLowestBlockThatItCan(string settings, string cost, string blocks)
    {
        var source = $"[BiconvexModel] public partial class Fit {{ [Variable] public double A, B, C; "
            + $"[Variable({settings})] public double D; [Minimize] public double Cost() => {cost}; }}";
        Assert.Equal(
            blocks, string.Join(" ", Playground.Prove(source).Model.Variables.Select(variable => variable.Block)));
    }

    [Fact]
    public void AChainOfStatementsAsLongAsTheSourceIsProved()
    {
        var steps = string.Concat(Enumerable.Repeat("s += X;", 2000));
        var proof =
            Playground.Prove(Playground.Model(Playground.Members($"var s = Math.Sqrt(P); {steps} return s + X * X;")));
        Assert.Equal("Math.Sqrt(P)", Assert.Single(proof.Findings).Origin.Text);
    }

    private static List<Statement> Statements(string code)
    {
        var proof = Playground.Prove(Playground.Model(Playground.Members(code)));
        Assert.DoesNotContain(proof.Findings, finding => finding.IsError);
        return Tree.Flatten(proof.Model.Members.SelectMany(member => member.Body));
    }
}
