using System.Reflection;

namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>
/// Compiles many objectives at once, each as a model with the same variables and data, and compares each generated
/// value with what C# itself computes. Convexity is assumed, since only the reading is on trial.
/// </summary>
internal sealed class Fidelity(IReadOnlyDictionary<string, string> objectives, string shared = "")
{
    public const string Members = """
        [Variable(Block = 1)] public double S = 0.7;
        [Variable(Block = 2)] public double T { get; set; } = -1.3;
        [Variable(Block = 1)] public double[] X { get; } = [0.3, -1.2, 0.8, 2.0];
        [Variable(Block = 2)] public double[,] G { get; } = { { 1.5, 0.4, -0.7 }, { 0.9, -0.2, 1.1 } };
        [Variable(Block = 1)] public Vector<double> V { get; } = Vector<double>.Build.Dense([0.5, 1.5, 2.5]);
        [Variable(Block = 2)] public Matrix<double> M { get; } = Matrix<double>.Build.Dense(3, 3, (i, j) => 0.25 + i * i - 0.6 * j);

        private readonly double[] weights = [2, 0.5, 3, 1.25];
        private readonly int[] index = [2, 2, 0, 3];
        private readonly Vector<double> b = Vector<double>.Build.Dense([1, -2, 0.5]);
        private readonly Matrix<double> A = Matrix<double>.Build.Dense(3, 3, (i, j) => 1 + i - 0.3 * j * j);
        private readonly Dictionary<string, double> prices = new() { ["tea"] = 2, ["jam"] = 3.5 };
        """;

    private readonly Lazy<Assembly> _assembly =
        new(() => Harness.Load(shared + string.Concat(objectives.Select(pair => Model(pair.Key, pair.Value)))));

    public TheoryData<string> Names => [.. objectives.Keys];

    /// <summary>The objective is a body, which other members may follow.</summary>
    public static string Model(string name, string objective) => $$"""

        [BiconvexModel]
        public partial class {{name}}(int n)
        {
            {{Members}}
            [Minimize(AssumeConvex = true)] public double Value() {{objective}}
        }

        """;

    public void Check(string name)
    {
        var model = _assembly.Value.New(name, 3);
        var gradient = model.Gradient();
        Assert.Equal((double)model.Value(), (double)model.Gradient(1, gradient), 1e-10);

        // A variable that was taken for data would give the right value, and the wrong slope.
        for (var i = 0; i < 4; i++)
            Assert.Equal(Slope(model, (Action<double>)(step => model.X[i] += step)), (double)gradient.X[i], 1e-5);
        Assert.Equal(Slope(model, (Action<double>)(step => model.S += step)), (double)gradient.S, 1e-5);
        Assert.Equal(Slope(model, (Action<double>)(step => model.T += step)), (double)gradient.T, 1e-5);
        Assert.Equal(Slope(model, (Action<double>)(step => model.V[1] += step)), (double)gradient.V[1], 1e-5);
        Assert.Equal(Slope(model, (Action<double>)(step => model.M[2, 1] += step)), (double)gradient.M[2, 1], 1e-5);
        Assert.Equal(Slope(model, (Action<double>)(step => model.G[1, 2] += step)), (double)gradient.G[1, 2], 1e-5);
    }

    private static double Slope(dynamic model, Action<double> move)
    {
        const double Step = 1e-5;
        move(Step);
        double above = model.Value();
        move(-2 * Step);
        double below = model.Value();
        move(Step);
        return (above - below) / (2 * Step);
    }
}
