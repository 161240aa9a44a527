using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

public static partial class Atoms
{
    /// <summary>The differences v[i + 1] − v[i] of neighbouring entries.</summary>
    public static Vector<double> Diff(Vector<double> v) => Vector<double>.Build.Dense(Diff(Entries.Of(v)));

    /// <summary>The differences v[i + 1] − v[i] of neighbouring entries.</summary>
    public static double[] Diff(double[] v) => [.. v.Zip(v.Skip(1), (earlier, later) => later - earlier)];
}
