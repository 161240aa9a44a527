using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

public static partial class Atoms
{
    /// <summary>The value x².</summary>
    public static double Square(double x) => x * x;

    /// <summary><see cref="Square(double)"/> of each entry.</summary>
    public static Vector<double> Square(Vector<double> x) => Entries.Map(x, Square);

    /// <summary><see cref="Square(double)"/> of each entry.</summary>
    public static Matrix<double> Square(Matrix<double> x) => Entries.Map(x, Square);

    /// <summary><see cref="Square(double)"/> of each entry.</summary>
    public static double[] Square(double[] x) => Entries.Map(x, Square);
}
