namespace Biconvex.Dsl.Sharding;

/// <summary>
/// All that a shard knows of the others. Every shard runs the same program, and each branch in it that leads to an
/// exchange depends on combined numbers alone, so that all make the same calls in the same order.
/// </summary>
internal interface IExchange
{
    /// <summary>Waits for a <see cref="Parcel"/> from every shard, and returns their combination.</summary>
    /// <remarks>Every shard gets the same bits. Nothing may change either array afterwards.</remarks>
    double[] Combine(double[] own);
}

/// <summary>What a shard sends: a reason to halt, or else numbers to add up and numbers to take the most of.</summary>
internal static class Parcel
{
    /// <summary>The reason to halt or −1, and how many sums follow.</summary>
    private const int Header = 2;

    public static double[] Of(ReadOnlySpan<double> sums, ReadOnlySpan<double> maxima) =>
        [-1, sums.Length, .. sums, .. maxima];

    public static double[] Halting(SolveStatus reason) => [(int)reason, 0];

    public static SolveStatus? HaltIn(double[] parcel) => parcel[0] < 0 ? null : (SolveStatus)(int)parcel[0];

    public static void Read(double[] parcel, Span<double> sums, Span<double> maxima)
    {
        parcel.AsSpan(Header, sums.Length).CopyTo(sums);
        parcel.AsSpan(Header + sums.Length).CopyTo(maxima);
    }

    /// <summary>Combines parcels in their order, so that timing cannot change the rounding.</summary>
    public static double[] Combine(IReadOnlyList<double[]> parcels)
    {
        if (parcels.FirstOrDefault(parcel => HaltIn(parcel) is not null) is { } halt)
            return halt;
        double[] all = [.. parcels[0]];
        var maxima = Header + (int)all[1];
        foreach (var parcel in parcels.Skip(1))
        {
            if (parcel.Length != all.Length || parcel[1] != all[1])
                throw new InvalidOperationException("The shards are out of step. Run one release on every silo.");
            for (var k = Header; k < maxima; k++)
                all[k] += parcel[k];
            for (var k = maxima; k < all.Length; k++)
                all[k] = Math.Max(all[k], parcel[k]);
        }
        return all;
    }
}
