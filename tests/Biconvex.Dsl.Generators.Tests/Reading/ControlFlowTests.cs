namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>Statements, locals and the order of evaluation.</summary>
public class ControlFlowTests
{
    private static readonly Dictionary<string, string> Objectives = new()
    {
        ["IntegerDivision"] = "=> n / 2 * S + 7 / 2 * T - X[0] / 4 + n % 2;",
        ["MixedChain"] = "=> 2 * n * S / 3 * T / weights[0] - -S + +T - (S - T);",
        ["CompoundAssignments"] =
            "{ var t = S; t += T; t *= X[0]; t -= 2; t /= 4; t++; --t; var u = t++ + ++t; return t * u; }",
        ["DataBecomesVariable"] =
            "{ double a = 1, c = 2, d = 3; for (var i = 0; i < 4; i++) { a += c; c = d * 2; d = X[i]; } return a; }",
        ["OldValueSurvives"] = "{ var a = S; var c = a; a = a * T; return a + c + (a = 2 * a) + a; }",
        ["IndexWithEffect"] = "{ var i = 0; return X[i] + 2 * X[i++] + 3 * X[i] + 4 * X[++i] + i; }",
        ["FromTheEnd"] = "=> X[^1] * V[^2] + X[^n] + Sum(X[1..]) + SumSquares(X[..^2]) + X[1L];",
        ["BreakAndContinue"] = "{ var t = 0.0; for (var i = 0; i < 9; i++) { if (i == 1) continue; if (i > 3) break; "
            + "for (var j = 0; j <= i; j++) { if (j == 2) break; t += X[i] * X[j]; } } return t; }",
        ["EmptyLoops"] =
            "{ var t = S; for (var i = 5; i < n; i++) t += X[i]; foreach (var k in new int[0]) t *= X[k]; return t; }",
        ["Downwards"] = "{ var t = 0.0; for (int i = 3, j = 0; i >= 0; i -= 2, j++) t = t * S + X[i] * j; return t; }",
        ["CounterChangedInBody"] = "{ var t = 0.0; for (var i = 0; i < 4; i++) { t += X[i]; i++; } return t; }",
        ["EndChangedInBody"] =
            "{ var t = 0.0; var end = 4; for (var i = 0; i < end; i++) { t += X[i]; end--; } return t; }",
        ["GrowingList"] = "{ var t = 0.0; var todo = new List<int> { 0 }; for (var i = 0; i < todo.Count; "
            + "i++) { t += X[todo[i]]; if (todo[i] < 3) todo.Add(todo[i] + 1); } return t; }",
        ["WhileAndDo"] = "{ var t = S; var i = 0; while (i < n) { t *= X[i]; i++; } do { i--; if (i == 1) continue; "
            + "t += X[i]; } while (i > 0); while (true) { if (++i > 2) break; t += T; } return t; }",
        ["WhileWithOut"] = "{ var queue = new Queue<int>(index); var t = 0.0; "
            + "while (queue.TryDequeue(out var k)) t += k * X[k]; return t; }",
        ["EarlyReturn"] =
            "{ if (n < 0) return 0; for (var i = 0; i < 4; i++) if (index[i] == 0) return X[i] * S; return T; }",
        ["Guard"] = "{ if (n < 0) throw new InvalidOperationException(nameof(n)); return n > 0 ? S : "
            + "throw new InvalidOperationException(); }",
        ["NestedChoice"] = "=> n > 5 ? S : n > 2 ? (weights[0] > 1 ? T * S : 1) : X[99];",
        ["ChoiceOfVectors"] = "=> SumSquares(n > 2 ? V : b) + Sum(n > 5 ? V : b);",
        ["SwitchExpression"] = "=> Enumerable.Range(0, 4).Sum(i => i switch { 0 => S, 1 or 2 when n > 2 => i * T, "
            + "var k when k > 7 => 0, _ => X[i] });",
        ["SwitchStatement"] = """
            {
                var t = 0.0;
                for (var i = 0; i < 6; i++)
                {
                    switch (i)
                    {
                        case 0: case 4: t += S; break;
                        default: t *= 2; break;
                        case 1: continue;
                        case > 1 and < 4 when i != n: if (n > 1) break; t = 0; break;
                    }
                    t += T;
                }
                return t;
            }
            """,
        ["Patterns"] = """
            {
                object boxed = 2.5;
                if (boxed is not double scale || scale < 0) return 0;
                var t = prices.TryGetValue("tea", out var tea) && prices.TryGetValue("jam", out var jam) ? tea * jam * S : T;
                return weights is [var first, .., > 1] ? first * scale * t + tea : t;
            }
            """,
        ["Shadowing"] = "{ var t = 0.0; { var a = S; t += a; } { var a = T; t *= a; "
            + "} foreach (var b in X) t += b * this.b[0]; { var n = 2; t += n * S; } return t + n; }",
        ["AwkwardNames"] = "{ var bcx = S; var @class = 2; var var = T; var BcxCompiled = 3; var _ = 4; "
            + "return bcx * @class + var * BcxCompiled + _; }",
        ["Swap"] = "{ var (a, c) = (0.0, 1.0); for (var i = 0; i < 4; i++) (a, c) = (c, a + c * X[i]); return a - c; }",
        ["TupleLocal"] = "{ var state = (Level: 0.0, Steps: 0); foreach (var x in X) state = (state.Level * T + x, "
            + "state.Steps + 1); state.Level += S; return state.Level / state.Steps; }",
        ["ForeachDeconstructs"] = "{ var t = 0.0; foreach (var (name, price) in prices) t += name.Length * price * "
            + "S; foreach (double k in index) t += k / 4 * T; return t; }",
        ["RowByRow"] = "{ var t = 0.0; foreach (var g in G) t = t * 0.5 + g; "
            + "foreach (var m in M.Enumerate()) t = t * 0.5 + m; return t; }",
        ["Sizes"] = "{ var r = A * V - b; var c = 0; c += r.Count; var t = 0.0; for (var i = 0; i < r.Count - 1; "
            + "i++) t += r[i] / c; return t + G.GetLength(1) * X.Length + (M * A).ColumnCount * S + X.Count() * T; }",
        ["CheckedContexts"] =
            "{ var big = int.MaxValue - n; unchecked { return (byte)(big + 300) * S + (int)3000000000L % 7 * T; } }",
        ["LocalConstants"] = "{ const double Half = 0.5; const int Two = 2; double later; if (n > 1) later = Half; "
            + "else later = 0; return Math.Pow(S, Two) * later; }",
        ["DataTry"] = "{ double w; try { w = 1 / index[2]; } catch (DivideByZeroException) { w = 4; } return w * S; }",
    };

    private static readonly Fidelity Models = new(Objectives);

    public static TheoryData<string> Names => Models.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void MeansWhatCSharpMeans(string name) => Models.Check(name);
}
