using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

public static partial class Atoms
{
    /// <summary>The smallest eigenvalue of the symmetric part of a square matrix.</summary>
    public static double MinEigenvalue(Matrix<double> m) => Eigenvalues(m).Min();
}
