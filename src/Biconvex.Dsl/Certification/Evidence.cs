namespace Biconvex.Dsl;

/// <summary>What an answer of a <see cref="PenaltyAnalysis"/> rests on.</summary>
public enum Evidence
{
    /// <summary>
    /// It follows, within the tolerances, from the convexity of each block, or from a point that shows it.
    /// </summary>
    Proved,

    /// <summary>It held for every perturbation that was tried. One that was not tried could overturn it.</summary>
    Sampled,
}
