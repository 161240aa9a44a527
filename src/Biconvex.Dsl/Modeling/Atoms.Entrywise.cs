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

    /// <summary>The value max(x, 0).</summary>
    public static double Pos(double x) => Math.Max(x, 0);

    /// <summary><see cref="Pos(double)"/> of each entry.</summary>
    public static Vector<double> Pos(Vector<double> x) => Entries.Map(x, Pos);

    /// <summary><see cref="Pos(double)"/> of each entry.</summary>
    public static Matrix<double> Pos(Matrix<double> x) => Entries.Map(x, Pos);

    /// <summary><see cref="Pos(double)"/> of each entry.</summary>
    public static double[] Pos(double[] x) => Entries.Map(x, Pos);

    /// <summary>The value log(1 + eˣ), computed without overflow.</summary>
    public static double Softplus(double x) => Math.Max(x, 0) + LogOnePlus(Math.Exp(-Math.Abs(x)));

    /// <summary><see cref="Softplus(double)"/> of each entry.</summary>
    public static Vector<double> Softplus(Vector<double> x) => Entries.Map(x, Softplus);

    /// <summary><see cref="Softplus(double)"/> of each entry.</summary>
    public static Matrix<double> Softplus(Matrix<double> x) => Entries.Map(x, Softplus);

    /// <summary><see cref="Softplus(double)"/> of each entry.</summary>
    public static double[] Softplus(double[] x) => Entries.Map(x, Softplus);

    /// <summary>The value x log x, which is 0 at 0 and NaN below it.</summary>
    public static double XLogX(double x) => x == 0 ? 0 : x * Math.Log(x);

    /// <summary><see cref="XLogX(double)"/> of each entry.</summary>
    public static Vector<double> XLogX(Vector<double> x) => Entries.Map(x, XLogX);

    /// <summary><see cref="XLogX(double)"/> of each entry.</summary>
    public static Matrix<double> XLogX(Matrix<double> x) => Entries.Map(x, XLogX);

    /// <summary><see cref="XLogX(double)"/> of each entry.</summary>
    public static double[] XLogX(double[] x) => Entries.Map(x, XLogX);

    /// <summary>A loss that resists outliers: x²/2 within ±delta, and delta(|x| − delta/2) beyond.</summary>
    public static double Huber(double x, double delta) => Math.Abs(x) <= delta ? x * x / 2 : delta * (Math.Abs(x) - delta / 2);

    /// <summary><see cref="Huber(double, double)"/> of each entry.</summary>
    public static Vector<double> Huber(Vector<double> x, double delta) => Entries.Map(x, entry => Huber(entry, delta));

    /// <summary><see cref="Huber(double, double)"/> of each entry.</summary>
    public static Matrix<double> Huber(Matrix<double> x, double delta) => Entries.Map(x, entry => Huber(entry, delta));

    /// <summary><see cref="Huber(double, double)"/> of each entry.</summary>
    public static double[] Huber(double[] x, double delta) => Entries.Map(x, entry => Huber(entry, delta));

    /// <summary>The value x log(x/y) − x + y, which is y at x = 0 and NaN where either is negative.</summary>
    public static double KlDivergence(double x, double y) => x < 0 || y < 0 ? double.NaN : x == 0 ? y : x * Math.Log(x / y) - x + y;

    /// <summary><see cref="KlDivergence(double, double)"/> of each pair of entries.</summary>
    public static Vector<double> KlDivergence(Vector<double> x, Vector<double> y) => KlDivergence(x, Entries.Of(y));

    /// <summary><see cref="KlDivergence(double, double)"/> of each pair of entries.</summary>
    public static Matrix<double> KlDivergence(Matrix<double> x, Matrix<double> y) =>
        Entries.Like(x, Entries.Pairs(x, y).Select(pair => KlDivergence(pair.X, pair.Y)));

    /// <summary><see cref="KlDivergence(double, double)"/> of each pair of entries.</summary>
    public static double[] KlDivergence(double[] x, double[] y) => [.. Entries.Pairs(x, y).Select(pair => KlDivergence(pair.X, pair.Y))];

    /// <summary><see cref="KlDivergence(double, double)"/> of each pair of entries.</summary>
    public static Vector<double> KlDivergence(Vector<double> x, double[] y) => Vector<double>.Build.Dense(KlDivergence(Entries.Of(x), y));

    /// <summary><see cref="KlDivergence(double, double)"/> of each pair of entries.</summary>
    public static Vector<double> KlDivergence(double[] x, Vector<double> y) => KlDivergence(Vector<double>.Build.Dense(x), y);

    /// <summary>The value x²/y, which is 0 at x = y = 0 and NaN where y is negative.</summary>
    public static double QuadOverLin(double x, double y) => y < 0 ? double.NaN : x == 0 ? 0 : x * x / y;

    /// <summary>The differences v[i + 1] − v[i] of neighbouring entries.</summary>
    public static Vector<double> Diff(Vector<double> v) => Vector<double>.Build.Dense(Diff(Entries.Of(v)));

    /// <summary>The differences v[i + 1] − v[i] of neighbouring entries.</summary>
    public static double[] Diff(double[] v) => [.. v.Zip(v.Skip(1), (earlier, later) => later - earlier)];

    /// <summary>The full convolution, with one entry fewer than the two have together.</summary>
    public static Vector<double> Convolve(Vector<double> v, Vector<double> w) => Vector<double>.Build.Dense(Convolve(Entries.Of(v), Entries.Of(w)));

    /// <summary>The full convolution, with one entry fewer than the two have together.</summary>
    public static Vector<double> Convolve(Vector<double> v, double[] w) => Vector<double>.Build.Dense(Convolve(Entries.Of(v), Entries.Of(w)));

    /// <summary>The full convolution, with one entry fewer than the two have together.</summary>
    public static Vector<double> Convolve(double[] v, Vector<double> w) => Vector<double>.Build.Dense(Convolve(Entries.Of(v), Entries.Of(w)));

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

    // double.LogP1 rounds 1 + x before taking the logarithm, which loses a small x.
    private static double LogOnePlus(double x) => 1 + x == 1 ? x : Math.Log(1 + x) * x / (1 + x - 1);
}
