namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>Methods, properties, local functions and lambdas, wherever their source is.</summary>
public class HelperTests
{
    private const string Shared = """
        using static System.Math;
        using Maths = System.Math;
        using Numbers = System.Collections.Generic.List<double>;

        public enum Kind { Low = 2 }

        public sealed record Reading(int At, double Level)
        {
            public double Miss(double[] x) => Square(x[At] - Level);
        }

        public static class Box<TItem>
        {
            public static double Scale(TItem item, double x) => new List<TItem> { item, default! }.Count * x;
        }

        public static class Tools
        {
            internal const double Weight = 0.3;

            public static double Penalty(Vector<double> v) => Weight * SumSquares(v);
            public static double Energy(this Vector<double> v) => v * v;
            public static double Twice(this double x) => 2 * x;
            public static double Loss(IReadOnlyList<double> x, IEnumerable<double> y) => x.Zip(y).Sum(pair => pair.First * pair.Second) / x.Count;
            public static double Total<TItem>(IEnumerable<TItem> items, Func<TItem, double> term) => items.Sum(term);
            public static TValue Same<TValue>(TValue value) => value;
            public static TNumber Cube<TNumber>(TNumber x) where TNumber : System.Numerics.INumber<TNumber> => x * x * x + TNumber.One;

            extension(Vector<double> v)
            {
                public double Head => v[0];
            }
        }
        """;

    private static readonly Dictionary<string, string> Objectives = new()
    {
        ["Property"] = "=> Miss * Miss + Miss; double Miss => S * T - 1;",
        ["NamedAndOptional"] = "=> Cost(weight: 2, miss: S) + Cost(T); static double Cost(double miss, "
            + "double weight = 0.25, Kind kind = Kind.Low) => weight * miss * miss * (int)kind;",
        ["ArgumentOrder"] = "{ var i = 0; return Pair(second: X[i++], first: X[i++]); "
            + "} static double Pair(double first, double second) => first - 2 * second;",
        ["ParameterIsCopied"] =
            "{ var a = S; return Twice(a) + a; } static double Twice(double x) { x *= 2; return x; }",
        ["Params"] = "=> Total(S, T, 2) + Total() + Spanned(S, 1); "
            + "static double Total(params double[] xs) => xs.Sum(x => x * x); "
            + "static double Spanned(params ReadOnlySpan<double> xs) => xs[0] * xs[1];",
        ["RefAndOut"] = "{ var t = 0.0; Add(ref t, S); Add(ref t, 2); Split(T, out var half, out _); "
            + "return t * half; } static void Add(ref double t, double x) => t += x; static void Split(double x, "
            + "out double a, out double c) { a = x / 2; c = x; }",
        ["CapturedAndChanged"] =
            "{ var t = 1.0; double Bump(double x) { t += x; return t; } return t + Bump(S) * Bump(S) + t; }",
        ["DataLocalFunction"] = "{ var offset = 1; return Fact(n) * S + Shift(by: 2) * T + Shift(1); "
            + "int Fact(int k) => k < 2 ? 1 : k * Fact(k - 1); double Shift(double by) => by + offset; }",
        ["UsedBothWays"] = "{ return Sq(weights[0]) * Sq(S); static double Sq(double x) => x * x; }",
        ["LambdaLocal"] =
            "{ Func<double, double> sq = x => x * x; var at = (int i) => X[i] * T; return sq(S) + sq(2) + at(1); }",
        ["HigherOrder"] = "=> Over(n, i => Over(i + 1, j => X[i] * X[j])) + Over(2, At); double At(int i) => X[i]; "
            + "static double Over(int count, Func<int, double> f) { var t = 0.0; for (var i = 0; i < count; "
            + "i++) t += f(i); return t; }",
        ["ReturnsTuple"] = "{ var (miss, weight) = Row(1); var other = Row(0); "
            + "return weight * miss * miss + other.Miss * other.Weight; } (double Miss, "
            + "int Weight) Row(int i) { if (i == 0) return (S, 5); return (X[i] - T, i + 1); }",
        ["Iterator"] = "=> Terms(2).Sum() + Terms(1).Zip(Terms(2), (a, c) => a * c).Sum(); "
            + "IEnumerable<double> Terms(int from) { yield return S; for (; from < 9; "
            + "from++) { if (from > 3) yield break; yield return X[from] * T; } }",
        ["LazySequence"] = "{ var scale = 1.0; var terms = X.Select(x => x * scale); scale = 3; "
            + "return terms.Sum() + Pick(n).Sum(); } IEnumerable<double> Pick(int k) { if (k > 5) return []; "
            + "return V.Select(v => v * k); }",
        ["StaticElsewhere"] =
            "=> Tools.Penalty(V) + V.Energy() + Tools.Twice(S) + V.Head + Tools.Loss(this.X, weights);",
        ["Generic"] = "=> Tools.Total(index, k => X[k]) + Tools.Same(S) + Tools.Cube(T) + Box<int>.Scale(2, S);",
        ["DataObject"] = "=> new Reading(2, 0.5).Miss(X) + readings.Sum(reading => reading.Miss(X)); "
            + "Reading[] readings = [new(0, 1), new(3, -1)];",
        ["TakesTheModel"] = "=> Of(this); static double Of(TakesTheModel model) => model.S * model.weights[1] + "
            + "model.Inner + model.X.Length; double Inner => T * n;",
        ["Indexer"] = "=> this[1] * this[2]; double this[int i] => X[i] - weights[i];",
        ["ThrowsWithASize"] = """
            => Fit(V); static double Fit(Vector<double> x) { if (x.Count != 3) throw new ArgumentException($"size {x.Count}"); return x.L2Norm(); }
            """,
        ["SizeOnly"] = "{ var t = 0.0; for (var i = 0; i < Length(V); i++) if (IsLong(V)) t += V[i]; return t; "
            + "} static int Length(Vector<double> v) => v.Count; static bool IsLong(Vector<double> v) => v.Count > 2;",
        ["Aliases"] = "=> Maths.Pow(S, 2) + Sqrt(n + 1) * T + PI * Abs(X[1]) + new Numbers { 1, 2 }.Sum() * S;",
        ["DataExtensions"] = "=> weights.Where(w => w > 1).Select((w, i) => w * i).Sum() * S + (weights?.Max() ?? 0) "
            + "* T + (b <= 5.0 ? X[0] : 0) + b.Head * X[1];",
        ["DataNames"] = """
            {
                var (i, w) = (1, 2.5);
                var pair = (i, w);
                var item = new { i, Twice = w * 2 };
                var text = $"{w:F1} {Kind.Low} {{}} {(i > 0 ? "a" : "b")}" + @"\";
                var query = from k in index where k > i let half = k / 2.0 orderby half select half;
                return pair.w * S + item.i * item.Twice * T + text.Length * X[0] + query.First() * X[1] + (new Reading(1, 2) with { Level = w }).Level;
            }
            """,
        ["NamesAfterRenaming"] = "=> Part(1) + Part(2); double Part(int k) { var w = k * 1.5; var pair = (k, w); "
            + "var item = new { w }; return pair.k * pair.w * item.w * S; }",
    };

    private static readonly Fidelity Models = new(Objectives, Shared);

    public static TheoryData<string> Names => Models.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void MeansWhatCSharpMeans(string name) => Models.Check(name);
}
