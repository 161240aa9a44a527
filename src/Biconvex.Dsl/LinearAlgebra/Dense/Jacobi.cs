using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>The cyclic Jacobi method, which <see cref="SymmetricEigen"/> uses for small orders.</summary>
internal static class Jacobi
{
    /// <summary>Convergence is quadratic, and takes fewer than ten sweeps.</summary>
    private const int MaxSweeps = 40;

    /// <summary>An entry this small beside its two diagonal entries changes neither, even in the last bit.</summary>
    private const double Negligible = 1e-17;

    /// <summary>Overwrites a symmetric matrix. The eigenvalues come in no particular order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Diagonalize(Span<double> matrix, Span<double> values, Span<double> vectors)
    {
        var order = values.Length;
        vectors.Clear();
        for (var i = 0; i < order; i++)
            vectors[i * order + i] = 1;
        var hasRotated = true;
        for (var sweep = 0; sweep < MaxSweeps && hasRotated; sweep++)
        {
            Deadline.Poll(2L * order * matrix.Length);
            hasRotated = false;
            for (var p = 0; p < order; p++)
            {
                for (var q = p + 1; q < order; q++)
                    hasRotated |= Rotate(matrix, vectors, order, p, q);
            }
        }
        for (var i = 0; i < order; i++)
            values[i] = matrix[i * order + i];
    }

    /// <summary>The smaller rotation that diagonalises a 2 × 2 matrix whose diagonal rises by this gap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (double Cosine, double Tangent) Angle(double gap, double off)
    {
        var ratio = gap / (2 * off);
        var tangent = Math.CopySign(1, ratio) / (Math.Abs(ratio) + Math.Sqrt(1 + ratio * ratio));
        return (1 / Math.Sqrt(1 + tangent * tangent), tangent);
    }

    /// <summary>Zeroes the entry (p, q), unless it is negligible already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Rotate(Span<double> matrix, Span<double> vectors, int order, int p, int q)
    {
        var rowP = matrix.Slice(p * order, order);
        var rowQ = matrix.Slice(q * order, order);
        var first = rowP[p];
        var second = rowQ[q];
        var off = rowP[q];
        if (Math.Abs(off) <= Negligible * (Math.Abs(first) + Math.Abs(second)))
            return false;
        var (cosine, tangent) = Angle(second - first, off);
        Columns.Rotate(rowP, rowQ, cosine, tangent * cosine);
        Columns.Rotate(vectors.Slice(p * order, order), vectors.Slice(q * order, order), cosine, tangent * cosine);
        rowP[p] = first - tangent * off;
        rowQ[q] = second + tangent * off;
        rowP[q] = rowQ[p] = 0;
        for (var i = 0; i < order; i++)
        {
            matrix[i * order + p] = rowP[i];
            matrix[i * order + q] = rowQ[i];
        }
        return true;
    }
}
