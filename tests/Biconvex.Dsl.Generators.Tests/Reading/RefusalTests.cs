using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>
/// Each case is a model on a line of its own, and must get one error, at the text between « and », and nothing else.
/// </summary>
public class RefusalTests
{
    private const string Variables = "[Variable(Block = 1)] public double S; "
        + "[Variable(Block = 2)] public Vector<double> V = null!; [Variable(Block = 2)] public double[] X = [];";

    private const string Shared = """
        public class Base(double weight) { private readonly double _secret = 1; protected double Secret(double x) => _secret * x; protected double Weighed(double x) => weight * x; }
        public interface ICost { double Of(double x); }
        public sealed record Boxed(double Content) { public double Twice { get; } = 2 * Content; }
        public record Metres(double Value) { public static implicit operator Feet(Metres m) => new(m.Value / 0.3048); }
        public record Feet(double Value);
        """;

    private static readonly (string Id, string Members)[] Cases =
    [
        ("BCX003", "[Variable] public float[] «F» = [];"),
        ("BCX003", "[Variable] public HashSet<double> «L» = [];"),
        ("BCX004", "[Variable(Block = 0)] public double «Z»;"),
        ("BCX004", "[Variable(Lower = double.NaN)] public double «Z»;"),
        ("BCX005", "[Variable] public double «Z» { get; init; }"),
        ("BCX005", "[Variable] public static double «Z»;"),
        ("BCX005", "[Variable] public double[] «Z» => new double[2];"),
        ("BCX006", "[Minimize] double «F»(int k) => S;"),
        ("BCX006", "[Constraint] double «F»() => S;"),
        ("BCX007", "[Minimize] double F() => S; [Maximize] double «G»() => S;"),
        ("BCX008", "public double «Solve»;"),
        ("BCX008", "public int «Gradient»() => 0;"),
        ("BCX010", "[Minimize] double F() => S + «Math.Cos(S)»;"),
        ("BCX010", "[Minimize] double F() => «S % 2»;"),
        ("BCX010", "[Minimize] double F() => 1 + «(float)S»;"),
        ("BCX010", "[Minimize] double F() => «Math.Pow(S, X[0])»;"),
        ("BCX010", "[Minimize] double F() => Huber(X[0], «S»);"),
        ("BCX010", "[Minimize] double F() => Sum(«V.Normalize(2)»);"),
        ("BCX010", "[Minimize] double F() => «X.Order()».First();"),
        ("BCX010", "[Minimize] double F() => «new Boxed(S)».Content;"),
        ("BCX010", "[Minimize] double F() { var t = (new Metres(S), 1); (Feet, int) u = «t»; return u.Item1.Value; }"),
        ("BCX010", "[Minimize] double F() { Feet[] f = [«.. X.Select(x => new Metres(x))»]; return f.First().Value; }"),
        ("BCX010", "[Minimize] double F() => «X.GroupBy(x => (new Feet(x) with { Value = 0 }, 1))».Sum(g => g.Sum());"),
        ("BCX010", "[Minimize(AssumeConvex = true)] double F() => «Math.Cbrt(S)»;"),
        ("BCX010", "int? k; [Minimize] double F() => (k ?? «(V * X[9]).Map(v => v).Count») * S;"),
        ("BCX010", "[Minimize] double F() => «V.OuterProduct(V).Map(m => m).Enumerate()».First();"),
        ("BCX010", "[Minimize] double F() { var all = new double[1, 1, 1]; «all»[0, 0, 0] = S; return 0; }"),
        ("BCX010", "[Minimize] double F() { «try { return S; } finally { }» }"),
        (
            "BCX010",
            "[Constraint] IEnumerable<bool> F() { var rows = new List<bool>(); «rows».Add(S <= 1); "
            + "return rows.Skip(1); }"),
        (
            "BCX010",
            "[Constraint] IEnumerable<bool> F() { var rows = new List<bool>(); «rows».Add(S <= 1); rows.Clear(); "
            + "return rows; }"),
        ("BCX011", "[Minimize] double F() { if («S > 0») return S; return 0; }"),
        ("BCX011", "[Minimize] double F() { var t = 0.0; while («t < 1») t += S; return t; }"),
        ("BCX011", "[Minimize] double F() => X.Where(x => «x > 0»).Sum();"),
        ("BCX011", "[Minimize] double F() => «S» switch { > 0 => 1, _ => 0 };"),
        ("BCX011", "[Constraint] bool F() { var ok = true; «ok &= S <= 1»; return !ok; }"),
        (
            "BCX011",
            "[Constraint] bool F() { var ok = true; «ok &= S <= 1»; if (X.Length > 1) return true; return ok; }"),
        ("BCX011", "[Constraint] bool F() { var ok = true; «ok &= S <= 1»; ok = true; return ok; }"),
        ("BCX011", "[Constraint] bool F() { var ok = true; «ok &= S <= 1»; return ok || X.Length > 1; }"),
        ("BCX011", "[Minimize] double F() => G() ? 1 : 0; bool G() { var ok = true; «ok &= S <= 1»; return ok; }"),
        ("BCX012", "[Constraint] bool F() => S >= 0 && «S < 1»;"),
        ("BCX013", "[Constraint] bool F() => «X == new double[2]»;"),
        ("BCX014", "[Constraint] bool F() => «S != 1»;"),
        ("BCX014", "[Constraint] bool F() => «!(S <= 1)»;"),
        ("BCX014", "[Constraint] bool F() => «X.Any(x => x <= 1)»;"),
        ("BCX015", "[Minimize] double F() => «Convert.ToString(this)»!.Length * S;"),
        ("BCX015", "[Minimize] double F() => «BitConverter.DoubleToInt64Bits(S)»;"),
        ("BCX010", "[Minimize] double F() => «new[] { 1.0 }.OrderBy(d => d * S)».First();"),
        ("BCX015", "Func<double> late; public Refused() => late = () => S; [Minimize] double F() => «late»();"),
        ("BCX015", "Refused other = null!; [Minimize] double F() => S - «other.S»;"),
        ("BCX016", "[Minimize] double F() => P(3); double P(int k) => k == 0 ? S : «P(k - 1)»;"),
        ("BCX016", "[Minimize] double F() => A; double A => B + S; double B => «A»;"),
        ("BCX017", "[Minimize] double F() => «Part()»; protected virtual double Part() => S;"),
        ("BCX017", "ICost cost = null!; [Minimize] double F() => «cost.Of(S)»;"),
        ("BCX017", "[Minimize] public virtual double «F»() => S;"),
        (
            "BCX018",
            "[Minimize] double F() => Other.G(S); static class Other { static double k = 2; "
            + "public static double G(double x) => «k» * x; }"),
        ("BCX019", "[Minimize] double F() { «S» = 1; return S; }"),
        ("BCX019", "double[]? data; [Minimize] double F() { data?«[0]» += 1; return S; }"),
        ("BCX020", "[Minimize] double F() { foreach («ref var» x in X.AsSpan()) x++; return S; }"),
        ("BCX019", "[Minimize] double F() { «X[0]» += 1; return S; }"),
        ("BCX019", "[Minimize] double F() { var x = X; «x»[0] = 1; return S; }"),
        ("BCX019", "int calls; [Minimize] double F() { «calls»++; return S; }"),
        ("BCX019", "double[] data = []; [Minimize] double F() { var d = data; «d[0] = 1;» return S; }"),
        ("BCX020", "double[] data = []; [Minimize] double F() { var «d = data»; d[0] = S; return d[0]; }"),
        (
            "BCX020",
            "[Minimize] double F() { var d = new double[1]; var e = d; if (X.Length > 1) e = X; "
            + "«d[0] = 2;» return e[0]; }"),
        ("BCX020", "double[][] data = []; [Minimize] double F() { var «d = data»; d[0] = X; return d[0][0]; }"),
        ("BCX020", "[Minimize] double F() { var «d = new double[1][]»; d[0] = X; d = new double[2][]; return S; }"),
        ("BCX020", "[Minimize] double F() { var d = new double[1][]; «d[0] = X»; d[0][0] = S; return X[0]; }"),
        (
            "BCX020",
            "[Minimize] double F() { var d = new double[2][]; d[0] = [S]; «d[1] = d[0]»; d[0][0] = 1; "
            + "return d[1][0]; }"),
        (
            "BCX020",
            "[Minimize] double F() { var d = new double[1][]; double[] r = [S]; «d[0] = r»; r[0] = 1; "
            + "return d[0][0]; }"),
        (
            "BCX020",
            "[Minimize] double F() { var d = new List<double[]> { X }; var r = new double[1]; «d.Add(r)»; r[0] = 1; "
            + "return d[1][0]; }"),
        (
            "BCX020",
            "[Minimize] double F() { var d = new List<double[]>(); var r = new double[1]; "
            + "foreach (var x in X) { r[0] = x; «d.Add(r)»; } return d[0][0]; }"),
        (
            "BCX020",
            "[Minimize] double F() { var d = new double[1][]; d[0] = [S]; var r = X; «r = d[0]»; d[0][0] = 1; "
            + "return r[0]; }"),
        (
            "BCX020",
            "[Minimize] double F() { var d = new[] { V }; var q = d.Select(v => 2 * v); var l = «q.ToList()»; "
            + "d[0] = -V; return l[0][0]; }"),
        ("BCX010", "[Minimize] double F() { var s = 0.0; foreach («int» k in X) s += k; return s; }"),
        ("BCX010", "[Minimize] double F() { var t = (S, S); var (k, x) = «((int, double))t»; return k * x; }"),
        ("BCX010", "[Minimize] double F() { HashSet<Vector<double>> set = «[V, V]»; return set.Sum(v => v[0]); }"),
        (
            "BCX010",
            "[Minimize] double F() { switch (X.Length) { case 1: var t = S; return t; «default:» t = 1; return t; } }"),
        (
            "BCX023",
            "[Minimize] double F() { var k = 0; return Enumerable.Range(count: k, start: «++k»).Sum(i => X[i]); }"),
    ];

    private static readonly string[] Lines = [.. Cases.Select((refused, i) =>
        $"namespace N{i} {{ [BiconvexModel] public partial class Refused {{ {Variables} {refused.Members} void Use() "
        + $"=> this.Certify(); }} }}")];

    private static readonly Lazy<List<Diagnostic>> Reported =
        new(() => Harness.Diagnose(string.Join("\n", Lines).Replace("«", "").Replace("»", "") + "\n" + Shared));

    public static TheoryData<int> Numbers => [.. Enumerable.Range(0, Cases.Length)];

    [Theory]
    [MemberData(nameof(Numbers))]
    public void PointsAtTheOffendingText(int number)
    {
        var (id, members) = Cases[number];
        var found = Reported.Value.Where(diagnostic =>
            diagnostic.Location.GetLineSpan() is { Path: "Source0.cs" } place
            && place.StartLinePosition.Line == number);
        Assert.Equal(
            $"{id} {members.Split('«', '»')[1]}",
            string.Join("; ", found.Select(diagnostic => $"{diagnostic.Id} {diagnostic.Text()}")));
    }

    [Fact]
    public void GeneratedCodeOfRefusedModelsCompiles() =>
        Assert.DoesNotContain(Reported.Value, diagnostic => diagnostic.Location.GetLineSpan().Path != "Source0.cs");

    [Fact]
    public void AHelperOfAGenericBaseClassCannotUseWhatIsPrivateToIt() => Assert.Equal(
        ["BCX018 Secret(S)", "BCX018 Weighed(S)"],
        Describe(
            Shared.Replace("class Base", "class Base<T>")
            + "[BiconvexModel] partial class Fit() : Base<int>(1) { [Variable] double S; "
            + "[Constraint] bool F() => Secret(S) <= 1 && Weighed(S) <= 1; }"));

    [Theory]
    [InlineData("new double S")]
    [InlineData("[Variable] new double S")]
    public void AVariableMustNotBeHidden(string hider) => Assert.Equal(
        ["BCX008 S"],
        Describe(
            "class Base { [Variable] public double S; [Minimize] public double F() => S * S; } "
            + $"[BiconvexModel] partial class Fit : Base {{ {hider}; }}"));

    [Theory]
    [InlineData("@.Append(S)", 300)]
    [InlineData("@.Skip(1)", 30)]
    public void AChainOfQueriesThroughLocalsIsLimited(string step, int length)
    {
        var steps = Enumerable.Range(0, length).Select(k => $"var q{k + 1} = {step.Replace("@", $"q{k}")};");
        var reading = Harness.Read(
            $"[BiconvexModel] partial class Fit {{ {Variables} [Minimize] double F() {{ var q0 = X.AsEnumerable(); "
            + $"{string.Concat(steps)} return q{length}.First(); }} }}");
        Assert.Equal("BCX021", Assert.Single(reading.Findings).Id);
    }

    [Fact]
    public void AClassThatIsNotPartialIsOneErrorEvenWhereItIsUsed() => Assert.Equal(
        ["BCX001 Fit"],
        Describe(
            "[BiconvexModel] class Fit { [Variable] public double S; "
            + "} class User { double Use(Fit fit) => fit.Solve().Objective + fit.Gradient().S; }"));

    [Fact]
    public void NamesWhatKeepsAClassFromBeingAModel() => Assert.Equal(
        ["BCX001 Fit", "BCX002 Tools", "BCX002 Hidden", "BCX009 S"],
        Describe("""
            class Outer { [BiconvexModel] partial class Fit; }
            [BiconvexModel] static partial class Tools;
            [BiconvexModel] file partial class Hidden;
            class Forgotten { [Variable] public double S; }
            """));

    [Fact]
    public void TheCompilersErrorsAreNotRepeated() =>
        Assert.Equal(
            ["CS0103 Missing"],
            Describe(
                "[BiconvexModel] partial class Fit { [Variable] double S; [Minimize] double F() => S * Missing; "
                + "object Use() => Solve(); }"));

    [Fact]
    public void WithoutTheAnalyzerTheMembersThrowTheError()
    {
        var model = Harness.Load(
            "[BiconvexModel] public partial class Fit { [Variable] double S; [Constraint] bool F() => S < 1; }")
            .New("Fit");
        Assert.StartsWith("BCX012: S < 1 is strict", Assert.Throws<ModelException>(() => { model.Solve(); }).Message);
    }

    private static IEnumerable<string> Describe(string source) =>
        Harness.Diagnose(source).Select(diagnostic => $"{diagnostic.Id} {diagnostic.Text()}");
}
