using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

public static partial class Atoms
{
    /// <summary>The sum of the k smallest entries. A fraction of k takes that share of the next.</summary>
    public static double SumSmallest(Vector<double> x, double k) => SumSmallestOf(Entries.Of(x), k);

    /// <summary>The sum of the k smallest entries. A fraction of k takes that share of the next.</summary>
    public static double SumSmallest(Matrix<double> x, double k) => SumSmallestOf(Entries.Of(x), k);

    /// <summary>The sum of the k smallest entries. A fraction of k takes that share of the next.</summary>
    public static double SumSmallest(double[] x, double k) => SumSmallestOf(Entries.Of(x), k);

    private static double SumSmallestOf(double[] x, double k) => 0 - SumLargestOf(Entries.Map(x, entry => -entry), k);
}
