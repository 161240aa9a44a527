using Biconvex.Dsl.Algebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

/// <summary>
/// The functions that a model may apply to its variables. Each is an ordinary method, and the generator knows its
/// curvature and derivatives. Import them with <c>using static Biconvex.Dsl.Atoms;</c>.
/// </summary>
public static partial class Atoms
{
    /// <summary>The sum of the entries, Σx.</summary>
    public static double Sum(Vector<double> x) => Entries.Of(x).Sum();

    /// <summary>The sum of the entries, Σx.</summary>
    public static double Sum(Matrix<double> x) => Entries.Of(x).Sum();

    /// <summary>The sum of the entries, Σx.</summary>
    public static double Sum(double[] x) => Entries.Of(x).Sum();

    /// <summary>The sum of the squared entries, Σx².</summary>
    public static double SumSquares(Vector<double> x) => Entries.Of(x).Sum(Square);

    /// <summary>The sum of the squared entries, Σx².</summary>
    public static double SumSquares(Matrix<double> x) => Entries.Of(x).Sum(Square);

    /// <summary>The sum of the squared entries, Σx².</summary>
    public static double SumSquares(double[] x) => Entries.Of(x).Sum(Square);

    /// <summary>The sum of the entries' magnitudes, Σ|x|.</summary>
    public static double SumAbs(Vector<double> x) => Entries.Of(x).Sum(Math.Abs);

    /// <summary>The sum of the entries' magnitudes, Σ|x|.</summary>
    public static double SumAbs(Matrix<double> x) => Entries.Of(x).Sum(Math.Abs);

    /// <summary>The sum of the entries' magnitudes, Σ|x|.</summary>
    public static double SumAbs(double[] x) => Entries.Of(x).Sum(Math.Abs);

    /// <summary>The largest magnitude of an entry, or 0 if there is none.</summary>
    public static double MaxAbs(Vector<double> x) => Entries.Of(x).Aggregate(0.0, LargerMagnitude);

    /// <summary>The largest magnitude of an entry, or 0 if there is none.</summary>
    public static double MaxAbs(Matrix<double> x) => Entries.Of(x).Aggregate(0.0, LargerMagnitude);

    /// <summary>The largest magnitude of an entry, or 0 if there is none.</summary>
    public static double MaxAbs(double[] x) => Entries.Of(x).Aggregate(0.0, LargerMagnitude);

    /// <summary>The Euclidean length of the entries, √Σx².</summary>
    public static double Norm2(Vector<double> x) => Math.Sqrt(SumSquares(x));

    /// <summary>The Euclidean length of the entries, √Σx².</summary>
    public static double Norm2(Matrix<double> x) => Math.Sqrt(SumSquares(x));

    /// <summary>The Euclidean length of the entries, √Σx².</summary>
    public static double Norm2(double[] x) => Math.Sqrt(SumSquares(x));

    /// <summary>The sum of the products of matching entries, Σxy.</summary>
    public static double Dot(Vector<double> x, Vector<double> y) => Entries.Pairs(x, y).Sum(pair => pair.X * pair.Y);

    /// <summary>The sum of the products of matching entries, Σxy.</summary>
    public static double Dot(Matrix<double> x, Matrix<double> y) => Entries.Pairs(x, y).Sum(pair => pair.X * pair.Y);

    /// <summary>The sum of the products of matching entries, Σxy.</summary>
    public static double Dot(double[] x, double[] y) => Entries.Pairs(x, y).Sum(pair => pair.X * pair.Y);

    /// <summary>The sum of the products of matching entries, Σxy.</summary>
    public static double Dot(Vector<double> x, double[] y) => Entries.Pairs(x, y).Sum(pair => pair.X * pair.Y);

    /// <summary>The sum of the products of matching entries, Σxy.</summary>
    public static double Dot(double[] x, Vector<double> y) => Entries.Pairs(x, y).Sum(pair => pair.X * pair.Y);

    /// <summary>A smooth maximum, log Σeˣ, computed without overflow.</summary>
    public static double LogSumExp(Vector<double> v) => LogSumExpOf(Entries.Of(v));

    /// <summary>A smooth maximum, log Σeˣ, computed without overflow.</summary>
    public static double LogSumExp(Matrix<double> v) => LogSumExpOf(Entries.Of(v));

    /// <summary>A smooth maximum, log Σeˣ, computed without overflow.</summary>
    public static double LogSumExp(double[] v) => LogSumExpOf(Entries.Of(v));

    /// <summary>The quadratic form vᵀQv.</summary>
    public static double QuadForm(Vector<double> v, Matrix<double> q) => Dot(v, q * v);

    /// <summary>The quadratic form vᵀQv.</summary>
    public static double QuadForm(double[] v, Matrix<double> q) => QuadForm(Vector<double>.Build.Dense(v), q);

    /// <summary>The largest eigenvalue of the symmetric part of a square matrix.</summary>
    public static double MaxEigenvalue(Matrix<double> m) => Eigenvalues(m).Max();

    private static double LargerMagnitude(double largest, double x) => Math.Max(largest, Math.Abs(x));

    private static double LogSumExpOf(double[] entries)
    {
        var largest = entries.Aggregate(double.NegativeInfinity, Math.Max);
        return double.IsInfinity(largest) ? largest : largest + Math.Log(entries.Sum(x => Math.Exp(x - largest)));
    }

    private static double[] Eigenvalues(Matrix<double> m)
    {
        ArgumentNullException.ThrowIfNull(m);
        if (m.RowCount != m.ColumnCount)
            throw new ArgumentException($"The matrix is {m.RowCount}×{m.ColumnCount}, and must be square.", nameof(m));
        return [.. SymmetricEigen.ValuesOf(Entries.Of(m))];
    }
}
