namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>LINQ, and arrays and lists that are built from variables.</summary>
public class SequenceTests
{
    private static readonly Dictionary<string, string> Objectives = new()
    {
        ["Reductions"] = "=> X.Sum() + X.Average() + X.Max() + X.Min() + V.Average(v => v * T) + index.Max(k => X[k] "
            + "* S) + X.Sum(Square) + X.Select(Math.Abs).Sum();",
        ["Filter"] = "=> Enumerable.Range(1, n).Where(i => index[i] > 0).Average(i => X[i] * i) + X.Where((x, "
            + "i) => i % 2 == 0).Select((x, i) => x * i).Sum();",
        ["Zips"] = "=> X.Zip(V, (x, v) => x * v).Sum() + weights.Zip(X).Sum(p => p.First * p.Second) + "
            + "X.Zip(index.Where(k => k > 0), (x, k) => x * k).Sum() + X.Zip(V, "
            + "weights).Sum(p => p.First * p.Second * p.Third);",
        ["Neighbours"] = "=> X.Zip(X.Skip(1), (a, c) => Square(a - c)).Sum() + X.Take(2).Sum() + "
            + "X.Reverse().Select((x, i) => x * i).Sum() + X.Skip(9).Sum() + X.Where((x, "
            + "i) => i > 0).Skip(1).Take(1).Sum();",
        ["Joins"] = "=> X.Concat(V).Append(S).Prepend(2).Select((x, i) => x * i).Sum() + Enumerable.Range(0, "
            + "2).SelectMany(i => Enumerable.Range(0, 3).Select(j => G[i, j] * j)).Sum();",
        ["Folds"] = "=> X.Aggregate(0.0, (t, "
            + "x) => t * S + x) + X.Aggregate(Math.Max) + SumSquares(M.EnumerateRows().Aggregate((a, c) => a + c));",
        ["Picks"] = "=> X.First() * X.Last() + V.ElementAt(1) + G.Cast<double>().Sum(g => g * g) + X.Index().Sum(p "
            + "=> p.Index * p.Item);",
        ["PicksOfPairs"] = "=> X.Index().OrderBy(p => weights[p.Index]).First().Item * X.Index().Last(p => p.Index < 2)"
            + ".Item + X.Index().Where(p => p.Index > 0).SkipLast(1).Reverse().Select((p, k) => k * p.Item).Sum();",
        ["Extremes"] = "=> X.Index().MinBy(p => weights[p.Index]).Item * X.Index().MaxBy(p => -index[p.Index]).Item;",
        ["Lookup"] = "{ var l = X.Index().ToLookup(p => index[p.Index], p => p.Item); "
            + "return l[2].Sum() * l[3].First() + l[7].Sum() + l.Sum(g => g.Key * g.Max()); }",
        ["SortedGroups"] = "=> X.Index().GroupBy(p => index[p.Index]).OrderByDescending(g => g.Key)"
            + ".Select((g, k) => (k + g.Key * T) * g.Sum(p => p.Index * p.Item)).Sum();",
        ["Tails"] = "=> X.TakeLast(n).First() * X.Where((x, i) => i < n).TakeLast(2).Sum() + X.TakeLast(9).Sum();",
        ["OnTheStack"] = "{ Span<double> a = stackalloc double[n]; a[1] = S; a[2] += T; return a[0] + a[1] * a[2]; }",
        ["ReversedLate"] = "{ var k = 0; var q = X.Where((x, i) => i > k).Reverse(); k = 1; return q.Sum(); }",
        ["ReversedIsACopy"] = "{ var a = X.ToArray(); var t = 0.0; foreach (var x in a.Reverse()) "
            + "{ a[0] = S; t += x; } return t; }",
        ["Chunks"] = "=> X.Chunk(3).Select((c, k) => (k + 1) * c.Sum() * c.Length + c[^1]).Sum();",
        ["Defaults"] = "=> X.Skip(9).DefaultIfEmpty(T).Sum() + X.DefaultIfEmpty(S).Max() + X.Take(0).DefaultIfEmpty()"
            + ".Average();",
        ["Spans"] = "=> X.AsSpan(1)[0] + X.AsSpan(1, 2)[^1] * X.AsSpan(^2)[1] + X.AsSpan(1..3).Slice(1)[0];",
        ["Converted"] = "=> Array.ConvertAll(index, i => X[i]).Sum() * X.ToList().ConvertAll(x => x * x)[1];",
        ["Query"] = "=> (from i in Enumerable.Range(0, 2) from j in Enumerable.Range(0, "
            + "3) where i != j let miss = G[i, j] - weights[j] select miss * miss * (i + 1)).Sum() + (from x in X "
            + "select x * T).Sum();",
        ["Anonymous"] = "=> index.Select(k => new { k, Miss = X[k] - T }).Where(p => p.k > 0).Sum(p => p.k * p.Miss);",
        ["Grouped"] = "=> index.GroupBy(k => k).Sum(group => Square(group.Sum(k => X[k]) - group.Key));",
        ["Stores"] = "{ var a = new double[n + 1]; for (var i = 0; i < 4; i++) a[index[i]] += X[i] * T; a[^1] *= S; "
            + "a[1] = 2; a[1]++; return SumSquares(a) + a.Length; }",
        ["Recurrence"] = "{ var level = new double[5]; level[0] = S; for (var t = 0; t < level.Length - 1; "
            + "t++) level[t + 1] = level[t] * T + X[t]; return level[4] + level.Sum(); }",
        ["ArraysAlias"] =
            "{ var a = new double[2]; var c = a; c[0] = S; var d = a; a[1] = T; return d[0] * d[1] + c[1]; }",
        ["CopiesDoNot"] = "{ var a = X.ToArray(); var c = (double[])a.Clone(); var before = Sum(a); a[0] = S; "
            + "c[1] = T; return Dot(a, c) + before + X[0]; }",
        ["HelperFills"] = "{ var a = new double[3]; Fill(a, S); return Dot(a, Made()); "
            + "} static void Fill(double[] a, double x) { for (var i = 0; i < a.Length; i++) a[i] = x * i; "
            + "} double[] Made() { var r = new double[3]; r[2] = T; return r; }",
        ["SwappedBuffers"] = "{ var now = new double[4]; var next = new double[4]; for (var t = 0; t < n; "
            + "t++) { for (var i = 0; i < 4; i++) next[i] = now[3 - i] * S + X[i]; (now, next) = (next, now); "
            + "} return Dot(now, weights); }",
        ["PreviousStep"] = "{ var last = X; for (var t = 0; t < 2; t++) { var next = new double[4]; for (var i = 0; "
            + "i < 4; i++) next[i] = last[3 - i] * T; last = next; } return Dot(last, weights); }",
        ["ChangedWhileEnumerated"] =
            "{ double[] a = [S, T, 1]; var t = 0.0; foreach (var x in a) { a[2] += x; t += x; } return t; }",
        ["Literals"] = "{ double[] a = { S, 1 }; double[] c = [.. X, T, .. weights]; var d = new[,] { { S, 2 }, { T, "
            + "S * T } }; return Sum(a) * c[4] + c.Sum() + d[1, 1] - d[1, 0]; }",
        ["Lists"] = "{ var terms = new List<double>(); foreach (var x in X) terms.Add(x * T); terms.AddRange(V); "
            + "terms[0] -= S; List<double> more = [S]; more.Add(1); return terms.Sum(t => t * t) / terms.Count + "
            + "more.Max() + terms[^1]; }",
        ["Grid"] = "{ var g = new double[2, 3]; for (var i = 0; i < g.GetLength(0); i++) for (var j = 0; j < 3; "
            + "j++) g[i, j] = G[i, j] * S; return g[1, 2] + SumSquares(Matrix<double>.Build.DenseOfArray(g) * V); }",
        ["VectorStores"] = "{ var r = A * V; r[0] -= S; var z = Vector<double>.Build.Dense(3); z[1] = T; "
            + "var y = b.Clone(); y[2] *= S; z += y; z[0] = 1; return r * z; }",
        ["Builders"] = "=> SumSquares(Vector<double>.Build.Dense(n, "
            + "i => X[i] * T) - b) + Sum(Matrix<double>.Build.Dense(2, 3, (i, j) => G[i, "
            + "j] * j)) + Vector<double>.Build.DenseOfArray(X).L2Norm() + "
            + "Sum(Matrix<double>.Build.DenseOfDiagonalVector(V) * A);",
        ["Rows"] = "{ var states = Matrix<double>.Build.Dense(3, 3); states.SetRow(0, V); for (var t = 0; t < 2; "
            + "t++) states.SetRow(t + 1, M * states.Row(t)); states.SetColumn(0, b); return Sum(states); }",
        ["VectorRecurrence"] =
            "{ var x = b; var t = 0.0; for (var k = 0; k < n; k++) { x = 0.1 * M * x + V; t += x * x; } return t; }",
        ["ArraysOfVectors"] = "{ var rows = Enumerable.Range(0, 3).Select(i => M.Row(i) - V).ToList(); "
            + "var both = new[] { V, M * b }; var t = rows[2] * rows[0] + both[n - 2][1] + rows.Count; "
            + "foreach (var v in both) t += v * v; return t; }",
        ["SkipLast"] = "=> X.SkipLast(1).Zip(X.Skip(1), (a, "
            + "c) => a * c).Sum() + X.SkipLast(9).Sum() + V.SkipLast(-1).Sum() + X.Where((x, "
            + "i) => i != 1).SkipLast(n - 2).Sum(x => x * x);",
        ["DataArraysStayData"] =
            "{ var w = new double[4]; for (var i = 0; i < 4; i++) w[i] = i * i; return w[3] > 5 ? Dot(w, X) : 0; }",
    };

    private static readonly Fidelity Models = new(Objectives);

    public static TheoryData<string> Names => Models.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void MeansWhatCSharpMeans(string name) => Models.Check(name);
}
