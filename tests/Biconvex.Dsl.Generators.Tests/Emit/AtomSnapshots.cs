namespace Biconvex.Dsl.Generators.Tests.Emit;

/// <summary>Each kind of atom.</summary>
public class AtomSnapshots
{
    /// <summary>Each gain goes to 0, where its softplus is log 2.</summary>
    [Fact]
    public Task SmoothOfEachEntry() => Snapshot.Of(2 * Math.Log(2), """
        [Variable(Lower = 0)] public double[] Gains = new double[2];
        [Minimize] public double Cost() => Sum(Softplus(Gains));
        """);

    /// <summary>√(4x) − x is largest at x = 1.</summary>
    [Fact]
    public Task SmoothWithADomain() => Snapshot.Of(1, """
        double richness = 4;
        [Variable(Lower = 0)] public double Effort;
        [Maximize] public double Yield() => Math.Sqrt(richness * Effort) - Effort;
        """);

    /// <summary>The two lines cross at X = 1.</summary>
    [Fact]
    public Task ConcaveNonsmooth() => Snapshot.Of(2, """
        [Variable] public double X;
        [Maximize] public double Floor() => Math.Min(2 * X, 3 - X);
        """);

    /// <summary>A constant signal has no variation.</summary>
    [Fact]
    public Task Composite() => Snapshot.Of(0, """
        [Variable] public double[] Signal = [1, 5, 2];
        [Minimize] public double Variation() => SumAbs(Diff(Signal));
        """);

    /// <summary>With all on their bounds, the convolution is (1, 2, 1).</summary>
    [Fact]
    public Task Kernels() => Snapshot.Of(Math.Log(2 * Math.E + Math.E * Math.E), """
        [Variable(Block = 1, Lower = 1)] public double[] Signal = new double[2];
        [Variable(Block = 2, Lower = 1)] public double[] Filter = new double[2];
        [Minimize] public double Peak() => LogSumExp(Convolve(Signal, Filter));
        """);

    /// <summary>With all on their bounds, each of the four entries is 1.</summary>
    [Fact]
    public Task MatrixProduct() => Snapshot.Of(4, """
        [Variable(Block = 1, Lower = 1)] public Matrix<double> W = Matrix<double>.Build.Dense(2, 1);
        [Variable(Block = 2, Lower = 1)] public Matrix<double> H = Matrix<double>.Build.Dense(1, 2);
        [Minimize] public double Total() => Sum(W * H);
        """);
}
