namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>Data code that has state runs just when, and as often as, C# runs it.</summary>
public class StateTests
{
    private const string Shared = """
        public interface ISource { void Reset(); double Next(); }
        public sealed class Ticker : ISource
        {
            private int _count;
            public double Tick => ++_count;
            public int Count => _count;
            public double this[int step] => _count += step;
            public void Reset() => _count = 0;
            public double Next() => ++_count;
            public void Deconstruct(out double first, out double second) { first = Next(); second = Next(); }
            public static double operator -(Ticker ticker) => ticker.Next();
            public static implicit operator double(Ticker ticker) => ticker.Next();
        }
        public struct Tally { public int Count; public double Next() => Step(); private int Step() => ++Count; }
        public static class Global { [ThreadStatic] static int count; public static void Reset() => count = 0; public static double Next() => ++count; }
        public static class Tools
        {
            public static Func<double> Counter() { var count = 0; return () => ++count; }
            public static IEnumerable<double> Draws(Random random) { while (true) yield return random.NextDouble(); }
            public static double Bump(double[] cells) => cells[0]++;
            public static Vector<double> Doubled(Vector<double> v) { v.Multiply(2, v); return v.Clone(); }
            public static double Take(ref int count) => ++count;
        }

        """;

    private const string Queue = "var q = new Queue<double>(Enumerable.Range(1, 40).Select(k => 0.1 * k * k));";
    private const string Loop = "var s = 0.0; for (var i = 0; i < X.Length; i++)";

    private static readonly Fidelity Cases = new(
        new Dictionary<string, string>
        {
            ["Dequeues"] = $"{{ {Queue} {Loop} s += Square(X[i] - q.Dequeue()); return s; }}",
            ["Twice"] = $"{{ {Queue} return X[0] * q.Dequeue() + X[1] * q.Dequeue() - q.Peek() * S; }}",
            ["LookAlikeFactors"] = $"{{ {Queue} return (S - q.Dequeue()) * (S - q.Dequeue()); }}",
            ["LookAlikeHelpers"] = $"{{ {Queue} double Miss() => S - q.Dequeue(); return Miss() * Miss(); }}",
            ["ChangeBetweenFactors"] = "{ var k = 1; double Miss() => S - k; return Miss() * k++ * Miss(); }",
            ["UnusedResult"] = $"{{ {Queue} var unused = S * q.Dequeue(); return T * q.Dequeue(); }}",
            ["OnlyItsSize"] = $"{{ {Queue} return (V * q.Dequeue()).Count * S * q.Dequeue(); }}",
            ["PeekThenTake"] = $"{{ {Queue} var r = S - q.Peek(); q.Dequeue(); return r * (S - q.Peek()); }}",
            ["Drains"] =
                $"{{ {Queue} var s = 0.0; for (var i = 0; i < q.Count; i++) s += S * q.Dequeue(); return s; }}",
            ["WhileTaking"] =
                $"{{ {Queue} var s = 0.0; while (q.Dequeue() < 2) s += S * q.Peek(); return s + T * q.Peek(); }}",
            ["IndexWithEffect"] = "{ var r = new Random(1); var y = X.ToArray(); y[r.Next(4)] += S; "
                + "y[r.Next(4)] *= 2; return y[r.Next(4)] + Dot(y, weights); }",
            ["NamedArguments"] = $"{{ {Queue} return Mix(right: S * q.Dequeue(), left: q.Dequeue()); "
                + $"}} static double Mix(double left, double right) => left * right + left;",
            ["ReversedArguments"] = $"{{ {Queue} return Square((q.Dequeue() * V).SubtractFrom(q.Dequeue())[1]) + "
                + $"Math.Pow(y: q.Dequeue(), x: S + q.Dequeue()); }}",
            ["Getter"] = $"{{ var t = new Ticker(); {Loop} s += X[i] * t.Tick + t.Count * S + t[2] * T; return s; }}",
            ["Operators"] = $"{{ var t = new Ticker(); {Loop} s += X[i] * -t + Square(X[i] - t); return s; }}",
            ["Deconstructs"] =
                "{ var t = new Ticker(); var r = S * t.Count; var (u, v) = t; return r * (S * t.Count) + u * v * T; }",
            ["Interface"] = $"{{ source.Reset(); {Loop} s += Square(X[i] - source.Next()) * source.Next(); return s; "
                + $"}} readonly ISource source = new Ticker();",
            ["InterfaceFactors"] = "{ source.Reset(); return (S - source.Next()) * (S - source.Next()); "
                + "} readonly ISource source = new Ticker();",
            ["Static"] = $"{{ Global.Reset(); {Loop} s += Square(X[i] - Global.Next()); return s; }}",
            ["OwnField"] = $"{{ Clear(); {Loop} {{ var before = count; s += count * X[i] * Next() + before * S; "
                + $"}} return s; }} int count; void Clear() => count = 0; int Next() => ++count;",
            ["OwnParameter"] = "{ Set(3); var s = 0.0; for (var i = 0; i < n; i++) { s += n * S; Set(2); } return s; "
                + "} void Set(int to) => n = to;",
            ["Struct"] = $"{{ var t = new Tally(); var copy = t; {Loop} s += X[i] * t.Next() + t.Count * S; "
                + $"return s + copy.Next() * T; }}",
            ["StructPassed"] = "{ var t = new Tally(); return Use(t) + Use(t) + t.Next() * T; "
                + "} double Use(Tally own) => own.Next() * S + own.Next() * T;",
            ["Enumerator"] = $"{{ var e = weights.ToList().GetEnumerator(); "
                + $"{Loop} s += X[i] * (e.MoveNext() ? e.Current : 0); return s; }}",
            ["Closure"] = $"{{ var next = Tools.Counter(); {Loop} s += Square(X[i] - next()); return s; }}",
            ["Lambda"] =
                $"{{ var c = 0; Func<double> next = () => ++c; {Loop} s += c * X[i] * next() + c * S; return s; }}",
            ["LambdaPassed"] =
                "{ var c = 0; return Use(() => ++c) + c * T; } double Use(Func<double> f) => X.Sum(x => x * f());",
            ["ClosureReads"] =
                $"{{ var c = 1.0; Func<double> get = () => c; {Loop} {{ c *= 2; s += X[i] * get(); }} return s; }}",
            ["ClosuresInAList"] = $"{{ var c = 1.0; List<Func<double>> all = [() => c++, () => c]; "
                + $"{Loop} s += X[i] * all[1]() * all[0](); return s; }}",
            ["MethodGroup"] = $"{{ {Queue} Func<double> next = q.Dequeue; {Loop} s += X[i] * next(); return s; }}",
            ["Selector"] = $"{{ var t = new Ticker(); Func<int, double> f = k => t[k]; return index.Select(f).Zip(X, "
                + $"(w, x) => w * w * x).Sum(); }}",
            ["LazyQuery"] = $"{{ var c = 1.0; var query = weights.Select(w => c * w); {Loop} {{ c += 1; "
                + $"s += Square(X[i] - query.Sum()); }} return s; }}",
            ["QueryWithEffect"] = "{ var c = 0; var query = weights.Select(w => w * ++c); var s = 0.0; "
                + "foreach (var w in query) s += w * c * S; return s + query.Sum() * c * T; }",
            ["Iterator"] = "{ var r = new Random(2); return X.Zip(Tools.Draws(r), (x, "
                + "d) => x * d * r.NextDouble()).Sum() + S * r.NextDouble(); }",
            ["IteratorSeesConsumer"] = "{ var k = 4; IEnumerable<double> Terms() { for (var i = 0; i < k; "
                + "i++) yield return X[i]; } var s = 0.0; foreach (var t in Terms()) { s += t; k--; } return s; }",
            ["RefLocal"] = $"{{ var k = 1; ref var alias = ref k; {Loop} {{ alias++; s += X[i] * k; }} return s; }}",
            ["RefLocalRead"] = $"{{ var k = 1; ref var alias = ref k; {Loop} {{ k++; s += X[i] * alias; "
                + $"}} return s + alias * S * k++; }}",
            ["RefEntry"] = $"{{ var w = new double[1]; ref var first = ref w[0]; {Loop} {{ first++; "
                + $"s += X[i] * w[0]; }} return s; }}",
            ["RefArgument"] = $"{{ var k = 0; {Loop} s += k * X[i] * Tools.Take(ref k); return s; }}",
            ["InArgument"] =
                "{ var k = 1.0; double Use(in double seen) { k++; return seen * S; } return Use(k) + Use(in k); }",
            ["OutArgument"] = $"{{ {Queue} {Loop} s += q.TryDequeue(out var w) ? w * X[i] * q.Peek() : 0; return s; }}",
            ["Swapped"] = $"{{ double[] u = [1], w = [2]; {Loop} {{ (u, w) = (w, u); (u[0], w[0]) = (u[0] + w[0], "
                + $"i); s += X[i] * u[0]; }} return s; }}",
            ["KeptBeforeAChange"] =
                "{ var w = new double[1]; var r = S - w[0]; Tools.Bump(w); return r * (S - w[0]); }",
            ["Memoised"] = $"{{ var memo = new Dictionary<int, double>(); double F(int k) => memo.TryGetValue(k, "
                + $"out var f) ? f : memo[k] = k < 2 ? 1 : F(k - 1) + F(k - 2); "
                + $"{Loop} s += X[i] * F(i + 2) * memo.Count; return s; }}",
            ["Text"] = $"{{ var text = new System.Text.StringBuilder(); "
                + $"{Loop} s += text.Length * X[i] * text.Append(i).Length; return s; }}",
            ["Sampled"] = $"{{ var normal = new MathNet.Numerics.Distributions.Normal(0, 1, new Random(1)); "
                + $"{Loop} s += Square(X[i] - normal.Sample()); return s; }}",
            ["SpanOfANumber"] = $"{{ var k = 1.0; var span = new Span<double>(ref k); {Loop} {{ span[0]++; "
                + $"s += X[i] * k; }} return s; }}",
            ["Span"] = $"{{ var w = new double[2]; var span = w.AsSpan(); {Loop} {{ span.Fill(i); "
                + $"s += Square(X[i] - w[1]); }} return s; }}",
            ["Stackalloc"] = $"{{ Span<double> w = stackalloc double[2]; var tail = w[1..]; {Loop} {{ tail[0] += i; "
                + $"s += X[i] * w[1]; }} return s; }}",
            ["Alias"] =
                $"{{ var w = new double[1]; var same = w; {Loop} {{ same[0] += i; s += X[i] * w[0]; }} return s; }}",
            ["ChangedByACall"] = $"{{ var w = new double[1]; {Loop} s += w[0] * X[i] * Tools.Bump(w); return s; }}",
            ["ChangedField"] = $"{{ Array.Clear(buffer); {Loop} {{ Tools.Bump(buffer); s += X[i] * buffer[0]; "
                + $"}} return s; }} readonly double[] buffer = [0];",
            ["VectorInPlace"] = "{ var v = b.Clone(); return Sum(v + V + Tools.Doubled(v)) * Dot(v, V); }",
            ["MatrixRefilled"] = "{ var a = A.Clone(); var r = a - M * M; a.Multiply(2, a); "
                + "return SumSquares(r) + SumSquares(a - M * M); }",
            ["PointRefilled"] = "{ var p = b.Clone(); var s = 0.0; for (var i = 0; i < 3; i++) { p.Add(1, p); "
                + "s += V[i] * SumSquares(p - M.Row(i)); } return s; }",
            ["Sorted"] = "{ var w = weights.ToArray(); var r = Dot(w, X); Array.Sort(w); return r * Dot(w, X); }",
            ["GrowingEnd"] = "{ List<double> l = [S]; double Push() { if (l.Count < 3) l.Add(T); return 1; "
                + "} var s = 0.0; for (var i = 0; i < l.Count; i++) s += l[i] * Push(); return s; }",
            ["ShortCircuit"] = $"{{ {Queue} var r = 2 * V; double Take(Vector<double> v) {{ q.Dequeue(); "
                + $"return v.Count; }} var s = n > 5 && Take(r) > 0 ? S : T; return s * q.Dequeue(); }}",
            ["GuardedSize"] = "{ Vector<double> Row(int i) { var w = weights[i]; return w * V; "
                + "} return n > 5 && Row(9).Count > 0 ? S : T; }",
            ["SwitchGuard"] = $"{{ {Queue} {Loop} s += i switch {{ 1 when q.Dequeue() > 0 => S, "
                + $"_ => X[i] * q.Dequeue() }}; return s; }}",
            ["CaseGuards"] = $"{{ {Queue} {Loop} switch (i) {{ case 0: case 2 when q.Dequeue() > 0: s += S; break; "
                + $"default: s += X[i] * q.Dequeue(); break; }} return s; }}",
            ["SizeAndEffect"] = $"{{ {Queue} var r = 2 * V; "
                + $"return S * ((int)(10 * q.Dequeue()) - (r * q.Dequeue()).Count * (int)(10 * q.Dequeue())); }}",
            ["EmptyLoop"] = $"{{ {Queue} var s = S; for (var i = 0; i < n - 3; "
                + $"i++) s += X[i] * q.Dequeue() * prices[\"none\"]; return s * q.Dequeue(); }}",
            ["Caught"] = $"{{ {Queue} {Loop} {{ double w; try {{ w = q.Dequeue() * weights[2 * i]; "
                + $"}} catch (IndexOutOfRangeException) {{ w = q.Dequeue(); }} s += w * X[i]; }} return s; }}",
            ["VectorsWithNoise"] = "{ var r = new Random(3); var all = Enumerable.Range(0, "
                + "3).Select(i => M.Row(i) * r.NextDouble()).ToList(); return Dot(all[2], "
                + "all[0]) + all[0][1] * r.NextDouble(); }",
            ["VectorsBesideScratch"] = "{ var all = Enumerable.Range(0, "
                + "3).Select(i => M.Row(i) - A.Row(i)).ToList(); var w = new double[1]; var s = 0.0; for (var i = 0; "
                + "i < 3; i++) { w[0] += i; s += w[0] * SumSquares(all[i]); } return s; }",
            ["Folds"] = $"{{ {Queue} return X.Aggregate(S, (sum, x) => sum * q.Dequeue() + x) + V.Map(v => v * "
                + $"q.Dequeue()).Sum() + X.Where(_ => q.Dequeue() > 8).Sum(); }}",
            ["MapsAMatrix"] = $"{{ {Queue} return Sum(M.Map(m => m * q.Dequeue()) * V) + "
                + $"Sum(Matrix<double>.Build.Dense(2, 3, (i, j) => G[i, j] * q.Dequeue())); }}",
            ["Disposed"] = "{ var t = new Ticker(); double Use() { double w; using (new Scope(t)) w = t.Next(); "
                + "return S * w; } return Use() + T * t.Next(); } sealed class Scope(Ticker t) : "
                + "IDisposable { public void Dispose() => t.Reset(); }",
        },
        Shared);

    public static TheoryData<string> Names => Cases.Names;

    /// <summary>
    /// Models whose proof, or whose rows, must not suffer from data code that is not known to be pure.
    /// </summary>
    public static TheoryData<string> Proved =>
    [
        "[Minimize] double F() => (X[0] - f(0)) * (X[0] - f(0));",
        "double Miss(int i) => X[i] - f(i); [Minimize] double F() => Miss(0) * Miss(0);",
        "[Minimize] double F() => (X[0] + f(0)) * Math.Log(X[0] + f(0));",
        "[Minimize] double F() => (V - f(0)).DotProduct(V - f(0));",
        "double Median() { var w = new[] { f(1), 2 }.Concat([3]).ToArray(); Array.Sort(w); return w[1]; "
        + "} [Minimize] double F() => (X[0] - Median()) * (X[0] - Median());",
        "Dictionary<int, double> memo = []; double G(int i) => memo.TryGetValue(i, out var g) ? g : memo[i] = f(i); "
        + "[Minimize] double F() => (X[0] - G(0)) * (X[0] - G(0));",
        "void Fill(double[] w) => w[0] = 2; double G() { var w = new double[1]; Fill(w); return w[0]; "
        + "} [Minimize] double F() => (X[0] - G()) * (X[0] - G());",
        "bool Ok(Random r) => X[0] <= r.Next(); [Constraint] bool[] C() { var r = new Random(1); return [Ok(r), "
        + "X[1] <= 1, Ok(r)]; }",
        "double Miss() => X[0] - 1; [Minimize] double F() { var r = new Random(1); "
        + "return Miss() * r.NextDouble() * Miss(); }",
        "[Constraint] IEnumerable<bool> C() { for (var i = 0; i < X.Length; i++) yield return X[i] >= f(i); "
        + "} [Minimize] double F() => X[0] * Square(V[0]);",
    ];

    public static TheoryData<string, string> Refused => new()
    {
        {
            "[Minimize] double F() { var c = 0; return X.Select(x => x * ++c).Skip(1).Sum(); }",
            "X.Select(x => x * ++c)"
        },
        { "[Minimize] double F() { var c = 0; var all = X.Select(x => x * ++c); return all.Last(); }", "all" },
        { "[Constraint] bool F() { var r = new Random(1); return X[0] <= 1 || r.Next(2) == 0; }", "r.Next(2) == 0" },
        {
            "bool Both(bool a, bool b) => b && a; [Constraint] bool F() { var k = 0; return Both(X[k] <= 1, "
            + "X[++k] <= 2); }",
            "X[k] <= 1"
        },
        {
            "double[] w = [1]; void Bump() => w[0]++; [Minimize] double F() { var all = X.Select(x => w[0] * "
            + "V).ToList(); Bump(); return all[0][0]; }",
            "X.Select(x => w[0] * V).ToList()"
        },
    };

    [Theory, MemberData(nameof(Names))]
    public void KeepsTheMeaning(string name) => Cases.Check(name);

    [Theory, MemberData(nameof(Proved))]
    public void UnknownCodeDoesNotSpoilTheProof(string members) =>
        Assert.DoesNotContain(Harness.Diagnose(Model(members)), diagnostic => diagnostic.Id != "BCX035");

    [Theory, MemberData(nameof(Refused))]
    public void RefusesWhatItCannotRunInOrder(string members, string culprit)
    {
        var error = Assert.Single(Harness.Diagnose(Model(members)), diagnostic => diagnostic.Id != "BCX035");
        Assert.Equal($"BCX023 {culprit}", $"{error.Id} {error.Text()}");
    }

    [Fact]
    public void UnknownCodeThatIsTakenForAFunctionIsChecked()
    {
        var model = Harness.Load(Model("[Minimize] double F() => (X[0] - f(0)) * (X[0] - f(0));")).New("Fit");
        var calls = 0;
        model.f = (Func<int, double>)(_ => ++calls);
        Assert.Contains(
            "f(0) gives another value each time", Assert.Throws<ModelException>(() => { model.Solve(); }).Message);
    }

    [Fact]
    public void RowsTakeTheirLimitsInOrder()
    {
        var model = Harness.Load(Model("""
            bool Both(bool a, bool b) => b && a;
            IEnumerable<bool> Rows(Queue<double> q) { yield return X[0] <= q.Dequeue(); yield return X[0] <= q.Dequeue(); }
            [Constraint] bool C() { var q = new Queue<double>([1, 2, 3, 4]); return Rows(q).All(row => row) && Both(X[1] <= q.Dequeue(), X[2] <= q.Dequeue()); }
            [Maximize] double F() => X.Sum() - SumSquares(V);
            """)).New("Fit");
        model.Solve();
        Assert.Equal([1, 3, 4], (double[])model.X, (expected, actual) => Math.Abs(expected - actual) < 1e-5);
    }

    private static string Model(string members) => $$"""
        [BiconvexModel]
        public partial class Fit
        {
            [Variable(Block = 1)] public double[] X = new double[3];
            [Variable(Block = 2)] public Vector<double> V = Vector<double>.Build.Dense(3);
            public Func<int, double> f = i => i + 1;
            {{members}}
        }
        """;
}
