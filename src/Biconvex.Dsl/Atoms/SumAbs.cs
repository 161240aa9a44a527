using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

public static partial class Atoms
{
    /// <summary>The sum of the entries' magnitudes, Σ|x|.</summary>
    public static double SumAbs(Vector<double> x) => Entries.Of(x).Sum(Math.Abs);

    /// <summary>The sum of the entries' magnitudes, Σ|x|.</summary>
    public static double SumAbs(Matrix<double> x) => Entries.Of(x).Sum(Math.Abs);

    /// <summary>The sum of the entries' magnitudes, Σ|x|.</summary>
    public static double SumAbs(double[] x) => Entries.Of(x).Sum(Math.Abs);
}
