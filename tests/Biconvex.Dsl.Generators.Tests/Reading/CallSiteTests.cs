namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>Calls whose meaning depends on where they stand, and those that C# makes unseen.</summary>
public class CallSiteTests
{
    private const string Shared = """
        using System.Diagnostics;
        using System.Runtime.CompilerServices;

        public class Named([CallerMemberName] string caller = "")
        {
            public double Weight = caller.Length;

            public double this[int k, [CallerMemberName] string user = ""] => k * user.Length;

            public double Weighed(double x) => Secret(1) * x;

            private double Secret(int k, [CallerMemberName] string user = "", [CallerLineNumber] double line = 0) =>
                k + user.Length + line;
        }

        public class Renamed : Named { public new double Weight = 50; }

        public static class Tools
        {
            extension(double[] v)
            {
                public double Total => v.Sum();
                public double Scaled(double k) => k * v[0];
                public void operator *=(double k) => v[0] *= k;
                public void operator ++() => v[1] *= 3;
                public static double[] operator --(double[] w) => [w[2] * 5];
            }

            extension(ref int k) { public void Twice() => k *= 2; }

            public static double Spelled(this double x, [CallerArgumentExpression(nameof(x))] string text = "") =>
                text.Length;

            [Conditional("NEVER")] public static void Bump(double[] a, int k) => a[0] *= k;
        }

        public delegate void Update(ref double x, out double y);
        """;

    private static readonly Dictionary<string, string> Objectives = new()
    {
        ["CallerOfConstructor"] = "=> new Named().Weight * S + new Named { }.Weight * T;",
        ["CallerOfIndexer"] = "=> new Named()[2] * S;",
        ["CallerOfPrivateMethod"] = "=> new Named().Weighed(S);",
        ["CallerOfLocalFunction"] = "{ int Size([CallerMemberName] string m = \"\") => m.Length; return Size() * S; }",
        ["CallerExpression"] = "=> weights[n].Spelled() * S + Tools.Spelled(n) * T;",
        ["ConditionalCall"] = "{ var (a, k) = (X.ToArray(), 2); Tools.Bump(a, k++); return k * a[0]; }",
        ["ConditionalInData"] = "{ var k = 1; if (n > 0) Note(k++); return k * S; } "
            + "[Conditional(\"NEVER\")] void Note(int k) { }",
        ["Assertion"] = "{ Debug.Assert(S > 0); return S; }",
        ["EndOfListIsFoundFirst"] = "{ List<double> l = [S, S]; l[^1] = Push(l); return l[1] + 3 * l[2]; } "
            + "double Push(List<double> l) { l.Add(T); return X[0]; }",
        ["OwnIndexerFromEnd"] = "=> this[^1] * this[^3]; public int Count => 4; double this[int k] => k * X[k];",
        ["OperatorsInPlace"] = "{ var a = X.ToArray(); var same = a; a *= T; a++; return same.Sum(); }",
        ["OwnDecrement"] = "{ var a = X.ToArray(); a--; return a.Sum(); }",
        ["ExtensionByItsClass"] = "=> Tools.Scaled(X, 3) * Tools.get_Total(X);",
        ["ExtensionByReference"] = "{ var k = 1; var p = k * S; k.Twice(); return p + k * T; }",
        ["LambdaByReference"] = "{ Update f = (ref x, out y) => { x *= 2; y = T; }; var s = S; "
            + "f(ref s, out var t); return s * t; }",
        ["ConditionalAccessOfStruct"] = "=> F(12) + F(\"abc\"); "
            + "double F<TItem>(TItem item) => (item?.ToString()?.Length ?? 0) * S;",
        ["ConditionalAccessOfHidden"] = "=> F(new Renamed()); "
            + "double F<TItem>(TItem item) where TItem : Named => (item?.Weight ?? 0) * S;",
        ["StructIsNeverNull"] = "=> F(1, 2); double F<TItem>(TItem p, TItem q) => (p ?? q)!.GetHashCode() * S;",
        ["TestsOfTypeParameter"] = "=> F(1) + F(\"abc\"); "
            + "double F<TItem>(TItem item) => ((item as string)?.Length ?? 2) * item switch { string => S, _ => T };",
    };

    private static readonly Fidelity Models = new(Objectives, Shared);

    public static TheoryData<string> Names => Models.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void MeansWhatCSharpMeans(string name) => Models.Check(name);

    [Theory]
    [InlineData("fit.Rank(1)", "Rank")]
    [InlineData("fit[1]", "fit[1]")]
    [InlineData("new Fit(1).Rank(1.5f, 2)", "new Fit(1)")]
    [InlineData("new Other()[1]", "new Other()[1]")]
    public void AnOverloadThatOnlyOneSideSeesIsRefused(string data, string blamed)
    {
        var error = Assert.Single(Harness.Diagnose($$"""
            [BiconvexModel]
            public partial class Fit(double size)
            {
                private Fit(int count) : this(0.5) { }
                [Variable] public double S;
                public double Rank(double k) => size;
                public double Rank(double k, double j) => size;
                private double Rank(int k) => 2;
                public double this[double k] => 3;
                private double this[int k] => 4;
                [Minimize] double Cost() => Other.Weighed(this, S);
            }

            public class Other
            {
                public double this[double k] => 3;
                private double this[int k] => 4;
                public static double Weighed(Fit fit, double x) => {{data}} * x;
            }
            """));
        var cause = error.AdditionalLocations[0];
        Assert.Equal(("BCX018", blamed), (error.Id, cause.SourceTree!.GetText().ToString(cause.SourceSpan)));
    }

    [Fact]
    public void AnAssertionOfAVariableCompilesWhereItRuns() => Assert.Empty(Harness.Diagnose("""
        #define DEBUG
        [BiconvexModel] partial class Fit
        {
            [Variable] double S;
            [Minimize] double F() { System.Diagnostics.Debug.Assert(S > 0); return S * S; }
        }
        """));

    [Fact]
    public void ACallThatOnlyItsOwnFileKeepsIsRefused() => Assert.Equal("Bump(a)", Assert.Single(Harness.Diagnose("""
        #define HERE
        [BiconvexModel] partial class Fit
        {
            [Variable] double S;
            [Minimize] double F() { double[] a = [1]; Bump(a); return a[0] * S; }
            [System.Diagnostics.Conditional("HERE")] static void Bump(double[] a) => a[0]++;
        }
        """)).Text());
}
