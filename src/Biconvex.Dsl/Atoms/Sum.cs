using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

public static partial class Atoms
{
    /// <summary>The sum of the entries, Σx.</summary>
    public static double Sum(Vector<double> x) => Entries.Of(x).Sum();

    /// <summary>The sum of the entries, Σx.</summary>
    public static double Sum(Matrix<double> x) => Entries.Of(x).Sum();

    /// <summary>The sum of the entries, Σx.</summary>
    public static double Sum(double[] x) => Entries.Of(x).Sum();
}
