namespace Biconvex.Dsl.CompilerServices;

/// <summary>One of a family of nonsmooth atoms. Two with the same parameter are equal, and share their plans.</summary>
internal abstract class ParametricAtom(double parameter) : NonsmoothAtom
{
    protected double Parameter => parameter;

    public sealed override bool Equals(object? obj) =>
        obj is ParametricAtom other && other.GetType() == GetType() && other.Parameter == parameter;

    public sealed override int GetHashCode() => HashCode.Combine(GetType(), parameter);

    /// <summary>The multipliers that a subgradient gives the rows of its epigraph, for a warm start.</summary>
    internal abstract double[] Shares(Epigraph epigraph, double[] dual);
}
