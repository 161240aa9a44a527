using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.Sweeps;

/// <summary>
/// The parts of a problem that can be projected or shrunk onto exactly. In a block with no obstacle, the objective as minimised is
/// Σ TermWeights[t] × term t + Σ (Ridge[j] xⱼ² + Linear[j] xⱼ + Shrink[j] |xⱼ|) + the groups' norms + what the block does not change,
/// and the constraints are the bounds and the groups' sets. The arrays are indexed as a point is, and are null where all would be zero.
/// </summary>
internal sealed class DirectStructure(Problem problem)
{
    /// <summary>The domain, narrowed by rows on one variable and by ℓ∞ balls.</summary>
    public double[] Lower { get; set; } = problem.Lower;

    /// <inheritdoc cref="Lower"/>
    public double[] Upper { get; set; } = problem.Upper;

    public double[]? Shrink { get; set; }

    public double[]? Ridge { get; set; }

    public double[]? Linear { get; set; }

    /// <summary>One for each term: not negative, or NaN where the objective is not linear in it.</summary>
    public double[] TermWeights { get; } = new double[problem.Terms.Count];

    /// <summary>The blocks that have variables.</summary>
    public DirectBlock[] Blocks { get; set; } = [];
}
