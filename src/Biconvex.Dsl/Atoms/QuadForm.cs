using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

public static partial class Atoms
{
    /// <summary>The quadratic form vᵀQv.</summary>
    public static double QuadForm(Vector<double> v, Matrix<double> q) => Dot(v, q * v);

    /// <summary>The quadratic form vᵀQv.</summary>
    public static double QuadForm(double[] v, Matrix<double> q) => QuadForm(Vector<double>.Build.Dense(v), q);
}
