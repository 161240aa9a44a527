using Biconvex.Dsl.Generators.Curvature;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>Puts a few members into a model that has a variable of each kind, and data of each kind.</summary>
internal static class Playground
{
    /// <summary>
    /// X, X2, P, P2, V, Z and M are in block 1, and the rest in block 2. P, P2, Up, U and Unit are not negative.
    /// </summary>
    public static string Model(string members) => $$"""
        [BiconvexModel]
        public partial class Play
        {
            public double a = 2, b = 3, p = 1.5;
            public bool flag = true;
            public Vector<double> w = Vector<double>.Build.DenseOfArray([1, 2, 3]);
            public Matrix<double> Q = Matrix<double>.Build.DenseOfArray(new double[,] { { 2, 1, 0 }, { 1, 2, 0 }, { 0, 0, 1 } });

            [Variable(Block = 1)] public double X = 0.7, X2 = -1.3;
            [Variable(Block = 1, Lower = 0)] public double P = 1.1, P2 = 0.4;
            [Variable(Block = 1)] public Vector<double> V = Vector<double>.Build.DenseOfArray([0.5, -1.5, 2]);
            [Variable(Block = 1)] public double[] Z = [0.3, 0.9, -0.2];
            [Variable(Block = 1)] public Matrix<double> M = Matrix<double>.Build.Dense(3, 3, (i, j) => i - 0.4 * j);
            [Variable(Block = 2)] public double Y = 0.6;
            [Variable(Block = 2)] public double[] T = [0.2, 0.8, 1.4];
            [Variable(Block = 2, Lower = 0)] public double Up = 1.7;
            [Variable(Block = 2, Upper = 0)] public double Down = -0.8;
            [Variable(Block = 2, Lower = 0, Upper = 1)] public double Unit = 0.25;
            [Variable(Block = 2, Lower = 0)] public Vector<double> U = Vector<double>.Build.DenseOfArray([0.1, 1, 2]);

            {{members}}
        }
        """;

    /// <summary>
    /// An expression, or statements if it holds a <c>return</c>, as the objective. What has an attribute is left as it
    /// is.
    /// </summary>
    public static string Members(string code) =>
        code.Contains("] public ", StringComparison.Ordinal) ? code
        : code.Contains("return ", StringComparison.Ordinal) ? $"[Minimize] public double Cost() {{ {code} }}"
        : $"[Minimize] public double Cost() => {code};";

    public static List<Diagnostic> Errors(string code) =>
        Harness.Diagnose(Model(Members(code))).FindAll(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error);

    /// <summary>The proof of a whole source, which the reader must accept.</summary>
    public static Proof Prove(string source)
    {
        var reading = Harness.Read(source);
        Assert.Empty(reading.Findings);
        return Prover.Prove(reading.Model, CancellationToken.None);
    }
}
