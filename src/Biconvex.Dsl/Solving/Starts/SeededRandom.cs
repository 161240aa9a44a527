namespace Biconvex.Dsl.Solving;

/// <summary>
/// SplitMix64. Its draws depend on the seed, the start and the stream alone, on any machine and any version of .NET.
/// </summary>
internal sealed class SeededRandom(int seed, int start, int stream)
{
    private ulong _state = Mix(Mix(((ulong)(uint)seed << 32) | (uint)start) + (uint)stream);

    /// <summary>Uniform on [0, 1).</summary>
    public double Next() => (Mix(_state += 0x9E3779B97F4A7C15) >> 11) * (1.0 / (1UL << 53));

    /// <summary>Uniform on [−1, 1).</summary>
    public double NextSigned() => 2 * Next() - 1;

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
