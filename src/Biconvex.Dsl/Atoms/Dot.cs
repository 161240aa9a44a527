using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

public static partial class Atoms
{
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
}
