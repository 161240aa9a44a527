using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace Biconvex.Dsl;

// The atoms that take complex arguments. The generator writes each in terms of the real ones.
public static partial class Atoms
{
    /// <summary>The sum of the squared magnitudes, Σ|x|².</summary>
    public static double SumSquares(ComplexVector x) => EntriesOf(x).Sum(SquaredMagnitude);

    /// <summary>The sum of the squared magnitudes, Σ|x|².</summary>
    public static double SumSquares(Matrix<Complex> x) => EntriesOf(x).Sum(SquaredMagnitude);

    /// <summary>The sum of the magnitudes, Σ|x|.</summary>
    public static double SumAbs(ComplexVector x) => EntriesOf(x).Sum(Complex.Abs);

    /// <summary>The sum of the magnitudes, Σ|x|.</summary>
    public static double SumAbs(Matrix<Complex> x) => EntriesOf(x).Sum(Complex.Abs);

    /// <summary>The Euclidean length of the entries, √Σ|x|².</summary>
    public static double Norm2(ComplexVector x) => Math.Sqrt(SumSquares(x));

    /// <summary>The Euclidean length of the entries, √Σ|x|².</summary>
    public static double Norm2(Matrix<Complex> x) => Math.Sqrt(SumSquares(x));

    /// <summary>The full convolution, with one entry fewer than the two have together.</summary>
    public static ComplexVector Convolve(ComplexVector v, ComplexVector w)
    {
        var left = EntriesOf(v);
        var right = EntriesOf(w);
        var result = new Complex[left.Length == 0 || right.Length == 0 ? 0 : left.Length + right.Length - 1];
        for (var i = 0; i < left.Length; i++)
        {
            for (var j = 0; j < right.Length; j++)
                result[i + j] += left[i] * right[j];
        }
        return ComplexVector.Build.Dense(result);
    }

    /// <summary>The constraint that matching entries are equal in both parts.</summary>
    public static bool Equal(ComplexVector x, ComplexVector y) =>
        Equal(x.Real(), y.Real()) && Equal(x.Imaginary(), y.Imaginary());

    /// <summary>The constraint that matching entries are equal in both parts.</summary>
    public static bool Equal(Matrix<Complex> x, Matrix<Complex> y) =>
        Equal(x.Real(), y.Real()) && Equal(x.Imaginary(), y.Imaginary());

    private static double SquaredMagnitude(Complex z) => z.Real * z.Real + z.Imaginary * z.Imaginary;

    private static Complex[] EntriesOf(ComplexVector x) =>
        x?.ToArray() ?? throw new ArgumentNullException(nameof(x));

    private static Complex[] EntriesOf(Matrix<Complex> x) =>
        x?.ToColumnMajorArray() ?? throw new ArgumentNullException(nameof(x));
}
