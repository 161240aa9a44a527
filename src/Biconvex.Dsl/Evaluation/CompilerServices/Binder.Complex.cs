using System.Numerics;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using MathNet.Numerics.LinearAlgebra;
using RealVector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Biconvex.Dsl.CompilerServices;

// Complex data, as its real and its imaginary part.
public sealed partial class Binder
{
    /// <summary>A loop may read the same matrix in each pass, and its parts then share their slots.</summary>
    private Dictionary<(int Data, bool IsImaginary), Matrix<double>>? _splits;

    /// <summary>One part of each entry of complex data.</summary>
    public RealVector Split(IEnumerable<Complex> data, bool imaginary, string source)
    {
        Distinct(data ?? throw new BindFault($"{source} is null"), source);
        return RealVector.Build.Dense([.. data.Select(entry => imaginary ? entry.Imaginary : entry.Real)]);
    }

    /// <summary>One part of each entry of a complex matrix of data. Sparse data stays sparse.</summary>
    public Matrix<double> Split(Matrix<Complex> data, bool imaginary, string source)
    {
        Distinct(data ?? throw new BindFault($"{source} is null"), source);
        var part = data.Map(entry => imaginary ? entry.Imaginary : entry.Real);
        var key = (RuntimeHelpers.GetHashCode(data), imaginary);
        return (_splits ??= []).TryGetValue(key, out var earlier) && earlier.Equals(part)
            ? earlier
            : _splits[key] = part;
    }

    /// <summary>The real matrix that does to a vector's stacked parts what a complex one does to the vector.</summary>
    public Matrix<double> AsReal(Matrix<Complex> data, string source)
    {
        var re = Split(data, imaginary: false, source);
        var im = Split(data, imaginary: true, source);
        return re.Append(-im).Stack(im.Append(re));
    }
}
