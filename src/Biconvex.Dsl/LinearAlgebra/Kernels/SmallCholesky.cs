using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// L D Lᵀ of a small positive semidefinite matrix, in place, for steps that need not be exact where it is singular.
/// </summary>
internal readonly unsafe struct SmallCholesky(double* matrix, int order, nint stride)
{
    /// <summary>
    /// The share by which the diagonal is raised, which keeps rounding from choosing the step along a flat direction.
    /// </summary>
    private const double Damping = 1e-11;

    /// <summary>Reads the lower triangle. Leaves L below the diagonal, and 1 / D on it.</summary>
    [MethodImpl(Simd.Hot)]
    public void Factor()
    {
        Deadline.Poll((long)order * order * order / 6);
        for (nint k = 0; k < order; k++)
            matrix[k * stride + k] *= 1 + Damping;
        for (nint k = 0; k < order; k++)
        {
            var column = matrix + k * stride;
            var inverse = column[k] = column[k] > Tolerance.MinPivot ? 1 / column[k] : 0;
            for (var j = k + 1; j < order; j++)
            {
                var factor = column[j] * inverse;
                var other = matrix + j * stride;
                for (var i = j; i < order; i++)
                    other[i] -= factor * column[i];
                column[j] = factor;
            }
        }
    }

    /// <summary>Overwrites a right-hand side with the solution, which is 0 where the diagonal is.</summary>
    [MethodImpl(Simd.Hot)]
    public void Solve(double* x)
    {
        Deadline.Poll((long)order * order);
        for (nint k = 0; k < order; k++)
        {
            var column = matrix + k * stride;
            var value = x[k];
            for (var i = k + 1; i < order; i++)
                x[i] -= column[i] * value;
        }
        for (nint k = order - 1; k >= 0; k--)
        {
            var column = matrix + k * stride;
            var value = x[k] * column[k];
            for (nint i = order - 1; i > k; i--)
                value -= column[i] * x[i];
            x[k] = value;
        }
    }
}
