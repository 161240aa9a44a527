namespace Biconvex.Dsl.Evaluation;

/// <summary>How the objective that the user wrote follows from the f that is minimised: as ±f, or as c √f.</summary>
/// <param name="Sign">−1 if the user maximises.</param>
/// <param name="RootScale">The c, if there is a root.</param>
internal readonly record struct ObjectiveMap(double Sign, double? RootScale)
{
    /// <summary>Adding zero turns the −0 of a maximised objective into 0.</summary>
    public double Of(double minimised) =>
        RootScale is { } scale ? scale * Math.Sqrt(Math.Max(minimised, 0)) : Sign * minimised + 0.0;

    /// <summary>The f at which the user's objective has a value; −∞ if there is no such value.</summary>
    public double Minimised(double? written) => (written, RootScale) switch
    {
        (null, _) or ( < 0, not null) => double.NegativeInfinity,
        ({ } value, { } scale) => value / scale * (value / scale),
        ({ } value, null) => Sign * value,
    };

    /// <summary>What a small change in f is to the user. Where a root vanishes, so may every price.</summary>
    public double Slope(double minimised) =>
        RootScale is not { } scale ? 1 : minimised > 0 ? scale / (2 * Math.Sqrt(minimised)) : 0;

    /// <summary>What a gain in f is to the user.</summary>
    public double Gain(double minimised, double gain) =>
        RootScale is null ? gain : Of(minimised) - Of(minimised - gain);
}
