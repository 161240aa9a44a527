using Biconvex.Dsl.Samples.Ratings;

namespace Biconvex.Dsl.Samples.Tests;

public class SettlingTests
{
    /// <summary>The loss is 1 + 2⁻ᵏ, so five sweeps gain 31 × 2⁻ᵏ, which is below 0.05% from k = 16.</summary>
    [Theory]
    [InlineData(5_000_000, 16)]
    [InlineData(1_000_000, 41)]
    [InlineData(10_000, 0)]
    public void OnlyALongFitIsEndedEarly(int ratings, int lastSweep)
    {
        var settling = new Settling(ratings);

        Assert.Equal(
            lastSweep,
            Enumerable.Range(1, 1000)
                .FirstOrDefault(
                    sweep => settling.Follow(new() { Sweep = sweep, Objective = 1 + Math.Pow(2, -sweep) })));
    }
}
