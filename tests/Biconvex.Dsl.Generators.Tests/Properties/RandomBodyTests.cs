using Biconvex.Dsl.Generators.Tests.Reading;
using MathNet.Numerics.LinearAlgebra;
using Xunit.Abstractions;

namespace Biconvex.Dsl.Generators.Tests.Properties;

/// <summary>
/// Judges the reader on random bodies with state, by the methods themselves. To hunt wider, set BICONVEX_BATCHES to the
/// number of batches, and BICONVEX_FIRST_BATCH to where they start.
/// </summary>
public sealed class RandomBodyTests(ITestOutputHelper output)
{
    private const int BatchSize = 40;

    /// <summary>A five-point difference with this step is good to far more digits than are compared.</summary>
    private const double Step = 1e-3;

    public static TheoryData<int> Batches => RandomModelTests.Batches;

    [Theory, MemberData(nameof(Batches))]
    public void ABodyIsRightOrRefusedForItsOrder(int batch)
    {
        var sources = Enumerable.Range(batch * BatchSize, BatchSize)
            .ToDictionary(seed => $"Body{seed}", seed => Fidelity.Model($"Body{seed}", new RandomBody(seed).Text));
        var assembly = Harness.Load(RandomBody.Shared + string.Concat(sources.Values));
        var accepted = sources.Count(source => IsAccepted(assembly.New(source.Key, 3), source.Value));
        output.WriteLine($"accepted {accepted} of {BatchSize}");
        Assert.InRange(accepted, BatchSize / 2, BatchSize);
    }

    private static bool IsAccepted(dynamic model, string source)
    {
        dynamic gradient;
        try
        {
            gradient = model.Gradient();
        }
        catch (ModelException refusal)
        {
            Assert.True(refusal.Message.StartsWith("BCX023", StringComparison.Ordinal), $"{refusal.Message}\n{source}");
            return false;
        }
        double own = model.Value();
        void Compare(string what, double expected, double actual, double tolerance) => Assert.True(
            Math.Abs(expected - actual) <= tolerance * (1 + Math.Abs(own) + Math.Abs(expected)),
            $"{what} is {actual}, not {expected}:\n{source}");
        void CompareSlope(string entry, Action<double> move, double actual) =>
            Compare($"The derivative in {entry}", Derivative(() => (double)model.Value(), move), actual, 1e-7);

        Compare("The value", own, (double)model.Gradient(1, model.Gradient()), 1e-10);
        CompareSlope("S", step => model.S += step, (double)gradient.S);
        double[] x = model.X;
        double[,] g = model.G;
        Vector<double> v = model.V;
        Matrix<double> m = model.M;
        for (var i = 0; i < 3; i++)
        {
            CompareSlope($"X[{i}]", step => x[i] += step, (double)gradient.X[i]);
            CompareSlope($"G[1, {i}]", step => g[1, i] += step, (double)gradient.G[1, i]);
            CompareSlope($"V[{i}]", step => v[i] += step, (double)gradient.V[i]);
            CompareSlope($"M[{i}, 0]", step => m[i, 0] += step, (double)gradient.M[i, 0]);
        }
        return true;
    }

    private static double Derivative(Func<double> value, Action<double> move)
    {
        double At(int steps)
        {
            move(steps * Step);
            var result = value();
            move(-steps * Step);
            return result;
        }

        return (8 * (At(1) - At(-1)) - (At(2) - At(-2))) / (12 * Step);
    }
}
