using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

public static partial class Atoms
{
    /// <summary>A smooth maximum, log Σeˣ, computed without overflow.</summary>
    public static double LogSumExp(Vector<double> v) => LogSumExpOf(Entries.Of(v));

    /// <summary>A smooth maximum, log Σeˣ, computed without overflow.</summary>
    public static double LogSumExp(Matrix<double> v) => LogSumExpOf(Entries.Of(v));

    /// <summary>A smooth maximum, log Σeˣ, computed without overflow.</summary>
    public static double LogSumExp(double[] v) => LogSumExpOf(Entries.Of(v));

    private static double LogSumExpOf(double[] entries)
    {
        var largest = entries.Aggregate(double.NegativeInfinity, Math.Max);
        return double.IsInfinity(largest) ? largest : largest + Math.Log(entries.Sum(x => Math.Exp(x - largest)));
    }
}
