namespace Biconvex.Dsl.Samples.Deconvolution;

/// <summary>
/// Blind deconvolution: a recording is a few spikes, each smeared by the same smooth pulse, and neither is known.
/// </summary>
[BiconvexModel]
internal sealed partial class BlindDeconvolution(
    Vector<double> recording, int pulseLength, double sparsity, double smoothness)
{
    [Variable(Block = 1, Lower = 0)]
    public Vector<double> Spikes { get; } = Vector<double>.Build.Dense(recording.Count - pulseLength + 1);

    // The upper bound sets the scale, which the product alone leaves open. The first guess is flat.
    [Variable(Block = 2, Lower = 0, Upper = 1)]
    public Vector<double> Pulse { get; } = Vector<double>.Build.Dense(pulseLength, 1);

    [Minimize]
    public double Loss() =>
        SumSquares(Convolve(Spikes, Pulse) - recording) + sparsity * SumAbs(Spikes)
        + smoothness * SumSquares(Diff(Pulse));
}
