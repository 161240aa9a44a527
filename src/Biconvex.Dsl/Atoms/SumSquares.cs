using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

public static partial class Atoms
{
    /// <summary>The sum of the squared entries, Σx².</summary>
    public static double SumSquares(Vector<double> x) => Entries.Of(x).Sum(Square);

    /// <summary>The sum of the squared entries, Σx².</summary>
    public static double SumSquares(Matrix<double> x) => Entries.Of(x).Sum(Square);

    /// <summary>The sum of the squared entries, Σx².</summary>
    public static double SumSquares(double[] x) => Entries.Of(x).Sum(Square);
}
