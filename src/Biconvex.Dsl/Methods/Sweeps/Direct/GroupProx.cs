namespace Biconvex.Dsl.Methods.Sweeps;

/// <summary>The proximal step of a group, for one thread.</summary>
internal sealed class GroupProx(DirectStructure structure)
{
    /// <summary>
    /// Minimises Σ (½ curvatureⱼ xⱼ² − pullⱼ xⱼ + Shrinkⱼ |xⱼ|) and the group's norm, over its set and the bounds. The spans are in the
    /// group's order, and curvatures are positive. Ridge and linear terms are the caller's to add. Returns the set's multiplier.
    /// </summary>
    public double Solve(DirectGroup group, ReadOnlySpan<double> curvature, ReadOnlySpan<double> pull, Span<double> x) =>
        throw new NotImplementedException(structure.ToString());
}
