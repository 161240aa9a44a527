using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

public static partial class Atoms
{
    /// <summary>The constraint that the symmetric part of a square matrix has no negative eigenvalue.</summary>
    public static bool IsPsd(Matrix<double> m) => Eigenvalues(m).All(value => value >= 0);
}
