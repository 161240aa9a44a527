using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

public static partial class Atoms
{
    /// <summary>The full convolution, with one entry fewer than the two have together.</summary>
    public static Vector<double> Convolve(Vector<double> v, Vector<double> w) =>
        Vector<double>.Build.Dense(Convolve(Entries.Of(v), Entries.Of(w)));

    /// <summary>The full convolution, with one entry fewer than the two have together.</summary>
    public static Vector<double> Convolve(Vector<double> v, double[] w) =>
        Vector<double>.Build.Dense(Convolve(Entries.Of(v), Entries.Of(w)));

    /// <summary>The full convolution, with one entry fewer than the two have together.</summary>
    public static Vector<double> Convolve(double[] v, Vector<double> w) =>
        Vector<double>.Build.Dense(Convolve(Entries.Of(v), Entries.Of(w)));

    /// <summary>The full convolution, with one entry fewer than the two have together.</summary>
    public static double[] Convolve(double[] v, double[] w)
    {
        ArgumentNullException.ThrowIfNull(v);
        ArgumentNullException.ThrowIfNull(w);
        var result = new double[v.Length == 0 || w.Length == 0 ? 0 : v.Length + w.Length - 1];
        for (var i = 0; i < v.Length; i++)
        {
            for (var j = 0; j < w.Length; j++)
                result[i + j] += v[i] * w[j];
        }
        return result;
    }
}
