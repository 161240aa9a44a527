using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

/// <summary>The entries of any vector, matrix or array, for the plain implementations of the atoms.</summary>
internal static class Entries
{
    public static double[] Of(double[] x) => x ?? throw new ArgumentNullException(nameof(x));

    public static double[] Of(Vector<double> x) =>
        x is null ? throw new ArgumentNullException(nameof(x)) : x.AsArray() ?? x.ToArray();

    public static double[] Of(Matrix<double> x) =>
        x is null ? throw new ArgumentNullException(nameof(x)) : x.AsColumnMajorArray() ?? x.ToColumnMajorArray();

    public static double[] OfSquare(Matrix<double> m) => Of(m) is var entries && m.RowCount == m.ColumnCount
        ? entries
        : throw new ArgumentException($"The matrix is {m.RowCount}×{m.ColumnCount}, and must be square.", nameof(m));

    public static double[] Map(double[] x, Func<double, double> function) => [.. Of(x).Select(function)];

    public static Vector<double> Map(Vector<double> x, Func<double, double> function) =>
        Vector<double>.Build.Dense(Map(Of(x), function));

    public static Matrix<double> Map(Matrix<double> x, Func<double, double> function) =>
        Like(x, Of(x).Select(function));

    public static Matrix<double> Like(Matrix<double> like, IEnumerable<double> entries) =>
        Matrix<double>.Build.Dense(like.RowCount, like.ColumnCount, [.. entries]);

    public static IEnumerable<(double X, double Y)> Pairs(double[] x, double[] y) => Of(x).Length == Of(y).Length
        ? x.Zip(y)
        : throw new ArgumentException($"The lengths {x.Length} and {y.Length} differ.", nameof(y));

    public static IEnumerable<(double X, double Y)> Pairs(Vector<double> x, Vector<double> y) => Pairs(Of(x), Of(y));

    public static IEnumerable<(double X, double Y)> Pairs(Vector<double> x, double[] y) => Pairs(Of(x), y);

    public static IEnumerable<(double X, double Y)> Pairs(double[] x, Vector<double> y) => Pairs(x, Of(y));

    public static IEnumerable<(double X, double Y)> Pairs(Matrix<double> x, Matrix<double> y)
    {
        var left = Of(x);
        var right = Of(y);
        return x.RowCount == y.RowCount && x.ColumnCount == y.ColumnCount
            ? left.Zip(right)
            : throw new ArgumentException(
                $"The shapes {x.RowCount}×{x.ColumnCount} and {y.RowCount}×{y.ColumnCount} differ.", nameof(y));
    }
}
