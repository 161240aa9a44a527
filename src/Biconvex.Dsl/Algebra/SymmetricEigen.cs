using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Algebra;

/// <summary>Eigenvalues and eigenvectors of small symmetric matrices, by Jacobi rotations and with no allocation.</summary>
internal sealed class SymmetricEigen(int order)
{
    private const int MostSweeps = 40;

    private readonly double[] _matrix = new double[order * order];

    /// <summary>In no particular order.</summary>
    public double[] Values { get; } = new double[order];

    /// <summary>The orthonormal eigenvectors, one after another.</summary>
    public double[] Vectors { get; } = new double[order * order];

    /// <summary>Decomposes the symmetric part of a square matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Decompose(ReadOnlySpan<double> matrix)
    {
        for (var i = 0; i < order; i++)
        {
            for (var j = 0; j < order; j++)
                (_matrix[i * order + j], Vectors[i * order + j]) = ((matrix[i * order + j] + matrix[j * order + i]) / 2, i == j ? 1 : 0);
        }
        var hasRotated = true;
        for (var sweep = 0; sweep < MostSweeps && hasRotated; sweep++)
        {
            hasRotated = false;
            for (var p = 0; p < order; p++)
            {
                for (var q = p + 1; q < order; q++)
                    hasRotated |= Rotate(p, q);
            }
        }
        for (var i = 0; i < order; i++)
            Values[i] = _matrix[i * order + i];
    }

    /// <summary>Writes the matrix that has the eigenvectors last found and the present <see cref="Values"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compose(Span<double> matrix)
    {
        matrix.Clear();
        for (var k = 0; k < order; k++)
        {
            var vector = Vectors.AsSpan(k * order, order);
            for (var i = 0; i < order; i++)
            {
                var factor = Values[k] * vector[i];
                for (var j = 0; j < vector.Length; j++)
                    matrix[i * order + j] += factor * vector[j];
            }
        }
    }

    /// <summary>Zeroes the entry (p, q), unless it is negligible already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Rotate(int p, int q)
    {
        Span<double> rowP = _matrix.AsSpan(p * order, order), rowQ = _matrix.AsSpan(q * order, order);
        var (first, second, off) = (rowP[p], rowQ[q], rowP[q]);
        if (Math.Abs(off) <= 1e-17 * (Math.Abs(first) + Math.Abs(second)))
            return false;
        var ratio = (second - first) / (2 * off);
        var tangent = Math.CopySign(1, ratio) / (Math.Abs(ratio) + Math.Sqrt(1 + ratio * ratio));
        var cosine = 1 / Math.Sqrt(1 + tangent * tangent);
        Turn(rowP, rowQ, cosine, tangent * cosine);
        Turn(Vectors.AsSpan(p * order, order), Vectors.AsSpan(q * order, order), cosine, tangent * cosine);
        (rowP[p], rowQ[q], rowP[q], rowQ[p]) = (first - tangent * off, second + tangent * off, 0, 0);
        for (var i = 0; i < order; i++)
            (_matrix[i * order + p], _matrix[i * order + q]) = (rowP[i], rowQ[i]);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Turn(Span<double> x, Span<double> y, double cosine, double sine)
    {
        for (var i = 0; i < x.Length; i++)
            (x[i], y[i]) = (cosine * x[i] - sine * y[i], sine * x[i] + cosine * y[i]);
    }
}
