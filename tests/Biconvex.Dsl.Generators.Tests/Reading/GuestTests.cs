using System.Globalization;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Reading;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>How the generator behaves inside the compiler: caching, cultures, limits and half-typed code.</summary>
public class GuestTests
{
    private const string Source = """
        [BiconvexModel]
        public partial class Fit(double[] seen, Dictionary<int, double> weights)
        {
            [Variable(Block = 1, Lower = -1.5e-7)] public double[] X { get; } = new double[seen.Length];
            [Variable(Block = 2, Upper = 1234.5)] public Vector<double> V = Vector<double>.Build.Dense(2);

            static double Cost(double miss, double weight = -0.25) => weight * weight * miss * miss;

            (double Miss, int At) Row(int i) => (X[i] * V[^1] - seen[i], i);

            [Minimize]
            public double Loss()
            {
                var level = new double[X.Length + 1];
                var total = 0.0;
                for (var i = 0; i < X.Length; i++)
                {
                    if (!weights.TryGetValue(i, out var w)) continue;
                    var (miss, at) = Row(i);
                    level[at + 1] = level[at] + miss;
                    total += i switch { 0 => Cost(miss), _ => Cost(miss, w) };
                }
                return total + level.Sum(Square) + (from v in V select 0.5 * v).Max();
            }

            [Constraint]
            public IEnumerable<bool> Limits()
            {
                foreach (var x in X.Where((_, i) => i > 0))
                    yield return x >= -2.5 && Math.Abs(x) <= 1e3;
                yield return V <= 1 && Equal(V.SubVector(0, 1), 0.125);
            }
        }
        """;

    [Theory]
    [InlineData("// A comment moves everything down.\n" + Source, false)]
    [InlineData(Source + "class Other { int Count => 3; }", false)]
    [InlineData("[BiconvexModel] public partial class Fit;", true)]
    public void OnlyAChangeToTheModelGeneratesAgain(string edited, bool isChanged)
    {
        var before = Harness.Compile(Source);
        var after =
            before.ReplaceSyntaxTree(before.SyntaxTrees.Last(), CSharpSyntaxTree.ParseText(edited, path: "Source0.cs"));
        var steps = Harness.Driver().RunGenerators(before).RunGenerators(after).GetRunResult().Results[0].TrackedSteps;
        var reason = Assert.Single(Assert.Single(steps[nameof(Stages.Generate)]).Outputs).Reason;
        Assert.Equal(isChanged ? IncrementalStepRunReason.Modified : IncrementalStepRunReason.Cached, reason);
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("sv-SE")]
    [InlineData("tr-TR")]
    public void OutputIsTheSameInEveryCulture(string culture)
    {
        var original = CultureInfo.CurrentCulture;
        var expected = Harness.Generate(Source);
        CultureInfo.CurrentCulture = new(culture);
        try
        {
            Assert.Equal(expected, Harness.Generate(Source));
            Assert.DoesNotContain("BCX0", expected);
        }
        finally
        {
            CultureInfo.CurrentCulture = original;
        }
    }

    [Fact]
    public void CancellationPassesThrough()
    {
        var compilation = Harness.Compile(Source);
        Assert.Throws<OperationCanceledException>(
            () => ModelReader.Read(compilation.GetTypeByMetadataName("Fit")!, compilation, new(), new(canceled: true)));
    }

    [Fact]
    public void ASumOfTwoThousandTermsStaysFlat()
    {
        var reading =
            Harness.Read(Model($"=> {string.Join(" + ", Enumerable.Range(0, 2000).Select(i => $"{i} * S"))};"));
        Assert.Equal(
            2000,
            Assert.IsType<Addition>(
                Assert.IsType<Result>(Assert.Single(reading.Model.Members[0].Body.OfType<Result>())).Value).Terms.Count);
    }

    [Fact]
    public void DataOfAnyLengthIsPasted() =>
        Assert.Empty(Harness.Read(Model($"=> S * (n{Repeat(" + n", 2000)});")).Findings);

    [Fact]
    public void LocalsAreSharedAndNotInlined()
    {
        var body =
            Harness.Read(Model($"{{ var t = S; {Repeat("t = t + t; ", 100)} return t; }}")).Model.Members[0].Body;
        Assert.InRange(Tree.Flatten(body.SelectMany(Tree.Expressions)).Count, 300, 310);
    }

    [Fact]
    public void NestingPastTheLimitIsAnError()
    {
        Assert.Empty(Harness.Read(Model($"=> {Repeat("Square(", 200)}S{Repeat(")", 200)};")).Findings);
        AssertTooLarge($"=> {Repeat("Square(", 300)}S{Repeat(")", 300)};");
        AssertTooLarge($"=> S{Repeat(" / n", 1000)};");
        AssertTooLarge($"{{ {Repeat("if (n > 0) ", 300)} return S; return 0; }}");
        AssertTooLarge(
            $"=> H0(); {string.Concat(Enumerable.Range(0, 300).Select(i => $"double H{i}() => H{i + 1}(); "))} "
            + "double H300() => S;");
    }

    [Fact]
    public void ExponentialExpansionIsAnError() =>
        AssertTooLarge(
            $"=> H0(); "
            + $"{string.Concat(Enumerable.Range(0, 40).Select(i => $"double H{i}() => H{i + 1}() + H{i + 1}(); "))} "
            + "double H40() => S;");

    [Fact]
    public void TruncatedSourceNeverFaults()
    {
        foreach (var token in Tokens.Where((_, i) => i % 5 == 0))
            AssertNoFault(Source[..token.Span.End]);
    }

    [Fact]
    public void MutatedSourceNeverFaults()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 150; trial++)
        {
            var victim = Tokens[random.Next(Tokens.Count)];
            var donor = Tokens[random.Next(Tokens.Count)];
            var kin = Tokens.Where(token => token.RawKind == victim.RawKind).ToList();
            var replacement = (trial % 4) switch { 0 => "", 1 => donor.Text, _ => kin[random.Next(kin.Count)].Text };
            AssertNoFault($"{Source[..victim.SpanStart]} {replacement} {Source[victim.Span.End..]}");
        }
    }

    private static List<SyntaxToken> Tokens { get; } =
        [.. CSharpSyntaxTree.ParseText(Source).GetRoot().DescendantTokens()];

    private static void AssertNoFault(string source)
    {
        var result = Harness.Driver().RunGenerators(Harness.Compile(source)).GetRunResult();
        var fault = result.GeneratedTrees.SelectMany(tree => tree.ToString().Split('\n'))
            .FirstOrDefault(line => line.Contains("BCX022"));
        Assert.True(
            result.Diagnostics.IsEmpty && fault is null, $"{result.Diagnostics.FirstOrDefault()}{fault}\n{source}");
    }

    private static void AssertTooLarge(string objective) =>
        Assert.Equal("BCX021", Assert.Single(Harness.Read(Model(objective)).Findings).Id);

    private static string Model(string objective) =>
        $"[BiconvexModel] partial class Fit(int n) {{ [Variable] double S; [Minimize] double F() {objective} }}";

    private static string Repeat(string text, int count) => string.Concat(Enumerable.Repeat(text, count));
}
