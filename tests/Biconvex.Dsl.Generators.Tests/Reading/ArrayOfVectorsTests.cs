namespace Biconvex.Dsl.Generators.Tests.Reading;

public class ArrayOfVectorsTests
{
    private const string Jagged = "var f = new double[n][]; for (var i = 0; i < n; i++) { f[i] = new double[i + 1]; "
        + "for (var j = 0; j < f[i].Length; j++) f[i][j] = X[j] * (i + T); }";

    private static readonly Dictionary<string, string> Objectives = new()
    {
        ["States"] = "{ var x = new Vector<double>[n + 1]; x[0] = b; var c = 0.0; for (var t = 0; t < n; "
            + "t++) { x[t + 1] = 0.2 * A * x[t] + 0.1 * X[t] * (M * x[t]); c += SumSquares(x[t]); "
            + "} return c + x[^1].L2Norm() + x[1] * x[2]; }",
        ["Listed"] = "{ var all = new List<Vector<double>>(n + 1); var s = V; for (var t = 0; t < n; "
            + "t++) { all.Add(s); s = 0.3 * M * s; } return all.Skip(1).Sum(v => v[1]) + all.Last().Sum() + "
            + "all.Count + all[0].Map(v => v * v).Sum(); }",
        ["Seeded"] = "{ List<Vector<double>> all = [b, V]; while (all.Count < 4) all.Add(all[^1] - T * all[^2]); "
            + "var r = all[0]; foreach (var v in all) r += v; return r * b; }",
        ["Jagged"] = $"{{ {Jagged} f[2][0] += S; f[1][^1]++; return f.Sum(row => row.Sum() * row.Length) + "
            + $"SumSquares(f[2]) + f[2][1..].Max(); }}",
        ["SumsOfSquares"] = $"{{ {Jagged} var c = 0.0; for (var i = 0; i < n; i++) for (var j = 0; j <= i; "
            + $"j++) c += Square(f[i][j] * X[j] - weights[j]) + V[j] * f[i][j]; return c; }}",
        ["RowsAreReferences"] = $"{{ {Jagged} var row = f[1]; var copy = f[1].ToArray(); row[0] = S; f[1][1] *= 3; "
            + $"f[1] = [T, T]; return row[0] + 2 * row[1] + Sum(copy) + f[1][0]; }}",
        ["LoopsKeepTheirRow"] = $"{{ {Jagged} var (c, k) = (0.0, 2); foreach (var e in f[k]) {{ c += e; k = 0; "
            + $"f[2] = [S]; }} return c + f[2][0]; }}",
        ["RowsBuiltFirst"] = "{ var f = new double[n][]; for (var i = 0; i < n; i++) { var row = new double[2]; "
            + "row[0] = X[i]; row[1] = S * i; f[i] = row; } return f[1][0] * f[2][1] + f[0][0]; }",
        ["DataBuiltFirst"] = "{ var start = new double[2]; start[1] = 4; var f = new double[2][]; f[0] = start; "
            + "f[1] = [f[0][1] * S, T]; return Dot(f[0], f[1]) + f[1][0]; }",
        ["Selected"] = "{ var f = Enumerable.Range(0, n).Select(_ => new double[2]).ToArray(); f[1][1] = S; "
            + "f[2][0] = T; return f[0][1] + f[1][1] * f[2][0]; }",
        ["Swapped"] =
            "{ var x = new[] { V, M * b }; (x[0], x[1]) = (x[1], x[0]); x[1] += b; return x[0][2] * x[1][1]; }",
        ["OperandsKeepTheirOrder"] = "{ var x = new[] { V, M * b }; var k = 0; x[0] = 2 * V; "
            + "var r = x[k] + x[++k] - x[0] + Replace(); return r * b; Vector<double> Replace() { x[0] = b; "
            + "return V; } }",
        ["Helpers"] = "{ var x = Roll(); return x[1] * b + x.Length; "
            + "} Vector<double>[] Roll() { var all = new List<Vector<double>>(); Push(all, 1); Push(all, 2); "
            + "var kept = all.ToArray(); all[1] = b; Push(all, 3); return kept; } void Push(List<Vector<double>> to, "
            + "int k) => to.Add(k * V);",
    };

    private static readonly Fidelity Models = new(Objectives);

    public static TheoryData<string> Names => Models.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void MeansWhatCSharpMeans(string name) => Models.Check(name);

    [Fact]
    public void AnIndexPastItsRowDoesNotReadTheNextRow()
    {
        var model = Harness.Load(Fidelity.Model("Past", $"{{ {Jagged} return f[0][1]; }}")).New("Past", 3);
        var thrown = Record.Exception(() => { model.Gradient(1, model.Gradient()); });
        Assert.IsType<IndexOutOfRangeException>(thrown?.GetBaseException());
    }

    [Fact]
    public void TheProofFollowsWhatIsStored() => Assert.Equal(
        ["BCX030"],
        Harness.Diagnose("""
            [BiconvexModel] partial class Fit { [Variable(Block = 1)] double S; [Minimize] double F() { var f = new double[2][]; f[0] = [S]; f[1] = [1]; f[1][0] = -Math.Abs(S); return f[1][0]; } }
            """).Select(diagnostic => diagnostic.Id));

    [Fact]
    public void ARolloutIsProvedAndSolved()
    {
        var model = Harness.Load("""
            [BiconvexModel]
            public partial class Rollout
            {
                [Variable(Block = 1)] public double[] U { get; } = new double[2];

                [Minimize]
                public double Cost()
                {
                    var x = new Vector<double>[3];
                    x[0] = Vector<double>.Build.Dense([3.0]);
                    for (var t = 0; t < 2; t++)
                        x[t + 1] = x[t] + U[t];
                    return x[2] * x[2] + SumSquares(U) + 0.5 * x[0][0] * x[0][0];
                }
            }
            """).New("Rollout");

        // The least of (3 + u + v)² + u² + v² is 3, at u = v = −1.
        Assert.Equal(7.5, (double)model.Solve().Objective, 1e-5);
    }
}
