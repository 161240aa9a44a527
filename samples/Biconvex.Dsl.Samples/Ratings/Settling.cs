namespace Biconvex.Dsl.Samples.Ratings;

/// <summary>
/// Ends a long fit once its loss has settled. Tastes that fit only noise take hundreds of sweeps more to come to rest,
/// and the check of a million variables doubles the memory, but neither changes a prediction.
/// </summary>
/// <param name="ratings">How many each sweep visits.</param>
internal sealed class Settling(int ratings)
{
    /// <summary>
    /// A fit runs to its checked end if that takes fewer visits of a rating than these: about a second.
    /// </summary>
    private const long FreeVisits = 40_000_000;

    /// <summary>The loss has settled when so many sweeps gain less than this share of it.</summary>
    private const int Window = 5;

    private const double SmallGain = 5e-4;

    private readonly Queue<double> leastLosses = [];
    private double least = double.PositiveInfinity;

    public bool HasSettled { get; private set; }

    /// <summary>Whether there are so many ratings that a fit of a hundred sweeps is long.</summary>
    public static bool MayApply(int ratings) => 100L * ratings > FreeVisits;

    public static string Describe(SolveResult result) =>
        $"Settled: the last {Window} of {result.Sweeps} sweeps gained less than {100 * SmallGain}% of the loss, "
        + $"{result.Objective:G7}. The point was not checked for optimality.";

    /// <summary>Takes a sweep, and says whether to stop.</summary>
    public bool Follow(SolveProgress sweep)
    {
        leastLosses.Enqueue(least = Math.Min(least, sweep.Objective));
        var gain = leastLosses.Count > Window ? leastLosses.Dequeue() - least : double.PositiveInfinity;
        return HasSettled |= (long)sweep.Sweep * ratings > FreeVisits && gain < SmallGain * least;
    }
}
