using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Structure;

namespace Biconvex.Dsl.Generators.Tests.Rewrites;

/// <summary>
/// Wordings near the edge of each rewrite, which must keep their value whether or not they are rewritten.
/// </summary>
public class StructureTests
{
    /// <summary>Each has a body, and the loops and terms that should be left of it.</summary>
    private static readonly Dictionary<string, (string Body, int Loops, int Terms)> Cases = new()
    {
        ["EveryEntry"] = ("foreach (var x in U) s += w * x * x;", 0, 0),
        ["TransposedNest"] = (
            "for (var i = 1; i < 3; i++) for (var j = 0; j < 2; j++) s += Square(U[i, j] - V[j, i]) + Math.Abs(V[i, "
            + "j]);",
            0,
            0),
        ["Triangle"] = ("for (var i = 0; i < 3; i++) for (var j = 0; j < i; j++) s += U[i, j] * V[i - 1, j];", 1, 0),
        ["EmptyLoopOfBadData"] = ("for (var k = 3; k < n; k++) s += A[9, 9] * U[7, k] * V[k, 8];", 0, 0),
        ["Diagonal"] = ("for (var k = 0; k < n; k++) s += U[k, k] * V[k, k];", 1, 0),
        ["RunningSum"] = ("var t = 0.0; for (var k = 0; k < n; k++) { t += U[0, k]; s += t * t; }", 1, 0),
        ["CountsOnTheSide"] =
            ("var c = 0; for (var k = 0; k < n; k++) { c += k; s += U[0, k] * V[1, k]; } s *= c;", 1, 0),
        ["NestedLinq"] =
            ("s += Enumerable.Range(0, n).Sum(i => Enumerable.Range(0, n).Sum(j => Square(Miss(i, j))));", 2, 1),
        ["SubtotalReadTwice"] = (
            "for (var i = 0; i < n; i++) { var t = 0.0; for (var j = 0; j < n; j++) t += Square(Miss(i, j)); s += t; "
            + "s += w * t; }",
            2,
            1),
        ["SubtotalSkipped"] = (
            "for (var i = 0; i < n; i++) { var t = 0.0; for (var j = 0; j < n; j++) t += Square(Miss(i, j)); "
            + "if (i == 1) continue; s += t; }",
            2,
            1),
        ["SumIsScaled"] = ("for (var i = 0; i < n; i++) { s += Square(Miss(i, 1)); s *= 0.5; }", 1, 0),
        ["ReturnsEarly"] = ("for (var i = 0; i < n; i++) { s += Square(Miss(i, 0)); if (i == 1) return s; }", 1, 0),
        ["IndexMovesOn"] =
            ("var i = 0; while (i < n) { var r = Dot(P.Row(i), V.Row(0)) - A[i, 0]; i++; s += r * r; }", 1, 0),
        ["RidgeForEachEntry"] =
            ("for (var i = 0; i < n; i++) s += w * Square(Miss(i, 2)) + 0.1 * SumSquares(V.Row(i));", 1, 1),
        ["RankOne"] = ("for (var i = 0; i < n; i++) s += Square(U[i, 0] * V[i, 1] + w * V[i, 2] - A[i, 0]);", 1, 1),
        ["SlidingWindow"] = (
            "for (var i = 0; i < 2; i++) for (var j = 0; j < 2; j++) s += Square(V.Column(0).SubVector(i, "
            + "2) * P.Row(j).SubVector(0, 2) - A[i, j]);",
            2,
            0),
        ["OffsetOfAnotherRow"] = (
            "for (var i = 0; i < n; i++) for (var j = 0; j < n; j++) s += Square(U[i, 0] * V[j, 1] + w * V[i, "
            + "2] - A[i, j]);",
            2,
            1),
        ["AnyLoss"] = ("for (var i = 0; i < n; i++) s += Math.Exp(Miss(i, i)) + w * Math.Pow(Miss(i, i), 4);", 1, 1),
        ["TwoSumsOfOneProduct"] = ("s += w * Sum(Softplus(P * V)) - Dot(A, P * V);", 0, 1),
        ["EnumeratedSums"] = (
            "var z = P * V; var gain = A.PointwiseMultiply(z).Enumerate().Sum(); "
            + "s += z.PointwiseExp().Enumerate().Sum() - gain;",
            0,
            1),
        ["TwoProducts"] = ("s += Sum(Huber(P * V + P.Transpose() * V - A, w));", 0, 1),
        ["NotSmooth"] = ("s += SumAbs(P * V - A);", 0, 0),
        ["LinearInTheProduct"] = ("s += Dot(A, P * V);", 0, 0),
        ["RefilledData"] =
            ("var b = A.Clone(); for (var i = 0; i < n; i++) { b[i, 0] = i; s += SumSquares(b - P * V); }", 1, 1),
        ["SlicedFactors"] = (
            "s += SumSquares(A.SubMatrix(0, 2, 1, 2).Transpose() - P.SubMatrix(1, 2, 0, 3) * V.SubMatrix(0, 3, 1, 2));",
            0,
            1),
        ["RepeatedWeight"] = ("s += Sum(w * (w * Square(P * V - A)));", 0, 1),
        ["RepeatedWeightOfACell"] =
            ("for (var i = 0; i < n; i++) s += A[i, 0] * A[i, 0] * Square(w * (w * Miss(i, 1))) / w / w;", 1, 1),
        ["RepeatedTarget"] =
            ("for (var i = 0; i < n; i++) { var d = A[i, 1]; s += Square(Miss(i, 0) - d - d - 1 - 1); }", 1, 1),
        ["WeightedSquares"] = ("s += Dot(A, Square(P * V - A));", 0, 1),
    };

    private static readonly Lazy<System.Reflection.Assembly> Compiled =
        new(() => Harness.Load([.. Cases.Keys.Select(Source)]));

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void TheValueAndTheGradientAreTheModelsOwn(string name)
    {
        var model = Compiled.Value.New(name);
        var gradient = model.Gradient();
        Assert.Equal((double)model.Loss(), (double)model.Gradient(2, gradient), 1e-12);
        for (var entry = 0; entry < 9; entry++)
        {
            var (i, j) = Math.DivRem(entry, 3);
            model.V[i, j] += 1e-5;
            double above = model.Loss();
            model.V[i, j] -= 2e-5;
            Assert.Equal((above - (double)model.Loss()) / 2e-5, (double)gradient.V[i, j], 1e-6);
            model.V[i, j] += 1e-5;
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void OnlyWhatHasTheStructureIsRewritten(string name)
    {
        var written = Harness.Read(Source(name)).Model;
        var structured = StructureFinder.Rewrite(Prover.Prove(written, default), written, default).Model;
        var statements = Tree.Flatten(structured.Members[0].Body);
        Assert.Equal(
            (Cases[name].Loops, Cases[name].Terms),
            (statements.Count(statement => statement is CountedLoop or Loop), statements.OfType<OpenTerm>().Count()));
    }

    private static string Source(string name) => $$"""
        [BiconvexModel]
        public partial class {{name}}
        {
            private readonly Matrix<double> A = Matrix<double>.Build.Dense(3, 3, (i, j) => 1 + Math.Sin(3 * i + j));
            private readonly double w = 0.7;
            private readonly int n = 3;

            [Variable(Block = 1)] public double[,] U { get; } = { { 0.3, -0.8, 0.5 }, { 1.1, 0.2, -0.4 }, { 0.9, 0.6, -0.7 } };
            [Variable(Block = 1)] public Matrix<double> P { get; } = Matrix<double>.Build.Dense(3, 3, (i, j) => Math.Sin(1 + i + 5 * j));
            [Variable(Block = 2)] public Matrix<double> V { get; } = Matrix<double>.Build.Dense(3, 3, (i, j) => Math.Cos(2 * i + j));

            private double Miss(int i, int j) => Enumerable.Range(0, n).Sum(k => U[i, k] * V[k, j]) - A[i, j];

            [Minimize]
            public double Loss()
            {
                var s = SumSquares(V.Column(0));
                {{Cases[name].Body}}
                return s;
            }
        }
        """;
}
