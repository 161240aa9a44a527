using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

public static partial class Atoms
{
    /// <summary>
    /// The constraint that matching entries are equal. Called directly, it compares exactly, as <c>==</c> does.
    /// </summary>
    public static bool Equal(Vector<double> x, Vector<double> y) => Entries.Pairs(x, y).All(pair => pair.X == pair.Y);

    /// <summary>
    /// The constraint that matching entries are equal. Called directly, it compares exactly, as <c>==</c> does.
    /// </summary>
    public static bool Equal(Matrix<double> x, Matrix<double> y) => Entries.Pairs(x, y).All(pair => pair.X == pair.Y);

    /// <summary>
    /// The constraint that matching entries are equal. Called directly, it compares exactly, as <c>==</c> does.
    /// </summary>
    public static bool Equal(double[] x, double[] y) => Entries.Pairs(x, y).All(pair => pair.X == pair.Y);

    /// <summary>
    /// The constraint that matching entries are equal. Called directly, it compares exactly, as <c>==</c> does.
    /// </summary>
    public static bool Equal(Vector<double> x, double[] y) => Entries.Pairs(x, y).All(pair => pair.X == pair.Y);

    /// <summary>
    /// The constraint that matching entries are equal. Called directly, it compares exactly, as <c>==</c> does.
    /// </summary>
    public static bool Equal(double[] x, Vector<double> y) => Entries.Pairs(x, y).All(pair => pair.X == pair.Y);

    /// <summary>
    /// The constraint that every entry equals a number. Called directly, it compares exactly, as <c>==</c> does.
    /// </summary>
    public static bool Equal(Vector<double> x, double y) => Entries.Of(x).All(entry => entry == y);

    /// <summary>
    /// The constraint that every entry equals a number. Called directly, it compares exactly, as <c>==</c> does.
    /// </summary>
    public static bool Equal(Matrix<double> x, double y) => Entries.Of(x).All(entry => entry == y);

    /// <summary>
    /// The constraint that every entry equals a number. Called directly, it compares exactly, as <c>==</c> does.
    /// </summary>
    public static bool Equal(double[] x, double y) => Entries.Of(x).All(entry => entry == y);
}
