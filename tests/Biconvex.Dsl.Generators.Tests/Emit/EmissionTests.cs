using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.Generators.Tests.Emit;

/// <summary>Models at the edges of how code is laid out, checked against the model's own method.</summary>
public class EmissionTests
{
    private const int Length = 70;

    private static readonly Dictionary<string, string> Bodies = new()
    {
        ["MoreStepsThanARegionHolds"] = Repeat(120, k => $"s += Math.Exp(X[{k % Length}] * Y / {k + 1});"),
        ["AsManyInALoop"] = $"for (var i = 0; i < 3; i++) {{ {Repeat(120, k => $"s += Math.Abs(X[i] - {k} * Y);")} }}",
        ["AsManyInABranch"] = $"if (n > 0) {{ {Repeat(120, k => $"s += Math.Abs(Y - {k}) * X[0];")} }} else s = Y;",
        ["RowsWithNothingToStore"] = "for (var i = 0; i < n; i++) s += Math.Exp(Y);",
        ["AZeroThatOnePathReplaces"] = "var t = 0.0; if (n > 0) t = Y * Y; t += X[0]; s += t * t;",
        ["AZeroThatALoopReplaces"] = "var t = 0.0; for (var i = 0; i < n; i++) { t += X[i]; s += t * Y; }",
        ["AZeroInEachPass"] = "for (var i = 0; i < n; i++) { var t = 0.0; t += X[i] * Y; t += t * t; s += t; }",
        ["ALocalFromAnEarlierPass"] = "var t = Y * Y; for (var i = 0; i < n; i++) { s += t * X[i]; t = X[i] * X[i]; }",
        ["ALocalFromTheOtherBranch"] = "var t = Y * Y; if (n < 0) t = 2 * Y; else s += t * X[0]; s += t;",
        ["ALocalFromASkippedPart"] =
            "var t = Y * Y; for (var i = 0; i < n; i++) { if (i == 1) continue; t = X[i] * Y; } s += t * t;",
        ["FilteredNest"] =
            "for (var i = 0; i < n; i++) for (var j = 0; j < i; j++) if (j != 1) s += Math.Exp(X[i] * X[j] * Y);",
        ["OnlyAnElse"] = "var unread = Y; if (n < 0) unread = 2 * Y; else s += X[0] * Y;",
        ["TextOverSeveralLines"] =
            "var text = @\"a\n b\"; var raw = $\"\"\"\n  {n}\n   c\n  \"\"\";"
            + "s += text.Length * X[0] + raw.Length * Y + $@\"{n}\r\ne\".Length * X[1];",
        ["NamesThatPassesUse"] =
            "var value = X[0] * Y; var row = Square(X); var weight = Softplus(row); var @int = Square(weight);"
            + "var result = Square(@int); s += value * Sum(result) + Dot(row, weight) * Dot(@int, result);",
    };

    private static readonly Lazy<System.Reflection.Assembly> Compiled =
        new(() => Harness.Load([.. Bodies.Keys.Select(Source)]));

    public static TheoryData<string> Names => [.. Bodies.Keys];

    [Theory, MemberData(nameof(Names))]
    public void TheValueAndEachBlocksGradientAreTheModelsOwn(string name)
    {
        const double Step = 1e-6;
        var model = Compiled.Value.New(name);
        double Difference(Action<double> shift)
        {
            shift(Step);
            double above = model.Loss();
            shift(-2 * Step);
            double below = model.Loss();
            shift(Step);
            return (above - below) / (2 * Step);
        }

        var joint = model.Gradient();
        var byBlock = model.Gradient();
        byBlock.Y = 0.0;
        Array.Clear(byBlock.X);
        double loss = model.Loss();
        Assert.Equal(loss, (double)model.Gradient(1, byBlock), 1e-12 * loss);
        Assert.Equal(loss, (double)model.Gradient(2, byBlock), 1e-12 * loss);

        double[] expected =
        [
            Difference(step => model.Y += step),
            .. Enumerable.Range(0, Length).Select(i => Difference(step => model.X[i] += step)),
        ];
        bool IsNear(double left, double right) => Math.Abs(left - right) <= 1e-7 * Math.Max(1, loss);
        Assert.Equal(expected, [(double)joint.Y, .. (double[])joint.X], IsNear);
        Assert.Equal(expected, [(double)byBlock.Y, .. (double[])byBlock.X], IsNear);
    }

    [Theory, MemberData(nameof(Names))]
    public void NoBlockIsEmptyAndNoGradientTestsAMask(string name)
    {
        var nodes = CSharpSyntaxTree.ParseText(Harness.Generate(Source(name))).GetRoot().DescendantNodes().ToList();
        var gradients = nodes.OfType<MethodDeclarationSyntax>()
            .Where(method => method.Identifier.Text.StartsWith("Add", StringComparison.Ordinal))
            .ToList();
        Assert.NotEmpty(gradients);
        Assert.All(gradients, gradient => Assert.DoesNotContain("blocks &", gradient.ToString()));
        Assert.All(nodes.OfType<BlockSyntax>(), block => Assert.NotEmpty(block.Statements));
    }

    /// <summary>Blocks past 62 share a bit of the mask, and so a method.</summary>
    [Fact]
    public void EveryOneOfManyBlocksHasItsGradient()
    {
        var model = Harness.Load($$"""
            [BiconvexModel]
            public partial class Chain
            {
                {{Repeat(Length, k => $"[Variable(Block = {k + 1})] public double X{k} = {k};")}}
                [Minimize] public double Loss() => 0 {{Repeat(Length - 1, k => $"+ X{k} * X{k + 1}")}};
            }
            """).New("Chain");
        object gradient = model.Gradient();
        for (var k = 1; k < Length - 1; k++)
        {
            var entry = gradient.GetType().GetProperty($"X{k}")!;
            entry.SetValue(gradient, 0.0);
            model.Gradient(k + 1, (dynamic)gradient);
            Assert.Equal(k - 1.0 + (k + 1), entry.GetValue(gradient));
        }
    }

    /// <summary>Each member and variable is named as something that the generated class has, or would have.</summary>
    [Fact]
    public void NamesThatTheGeneratedClassUsesDoNotClash()
    {
        SolveResult result = Harness.Load("""
            [BiconvexModel]
            public partial class Names
            {
                [Variable] public double Evaluate, x;
                [Minimize] public double Objective() => Square(Evaluate - 1) + Square(x - 1);
                [Constraint] public bool Constraints() => Evaluate + x <= 0;
                [Constraint] public bool Model() => 2 * x <= 5;
                [Constraint] public bool model() => 3 * x <= 5;
                [Constraint] public bool ModelSlots() => 4 * x <= 5;
                [Constraint] public bool At() => 5 * x <= 5;
                [Constraint] public bool @_() => 6 * x <= 5;
            }
            """).New("Names").Solve();
        Assert.Equal(2, result.Objective, 1e-6);
    }

    private static string Repeat(int count, Func<int, string> text) =>
        string.Join(" ", Enumerable.Range(0, count).Select(text));

    private static string Source(string name) => $$"""
        [BiconvexModel]
        public partial class {{name}}
        {
            private readonly int n = 4;

            [Variable(Block = 1)] public double[] X = [.. Enumerable.Range(1, {{Length}}).Select(i => Math.Sin(i))];
            [Variable(Block = 2)] public double Y = 0.7;

            [Minimize(AssumeConvex = true)]
            public double Loss()
            {
                var s = 9 + Y;
                {{Bodies[name]}}
                return s;
            }
        }
        """;
}
