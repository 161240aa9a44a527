using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>Takes every row of a factor with no bounds or atoms to its minimum at once.</summary>
internal sealed class NormalEquations(Coordinate[] components) : IGramMethod
{
    private double[] _hessian = [], _inverse = [], _descent = [];

    /// <summary>
    /// It solves for the step, not the point, so that a singular Gram matrix leaves the flat directions alone.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public unsafe void Improve(
        in StridedMatrix x, in StridedMatrix gram, in StridedMatrix cross, int passes, int threads)
    {
        var rank = x.Columns;
        StridedMatrix hessian = StridedMatrix.In(ref _hessian, rank, rank);
        StridedMatrix inverse = StridedMatrix.In(ref _inverse, rank, rank);
        StridedMatrix descent = StridedMatrix.Like(ref _descent, cross);
        Entrywise.Copy(gram, hessian);
        Entrywise.Copy(cross, descent);
        Entrywise.Clear(inverse);
        for (var k = 0; k < rank; k++)
        {
            hessian[k, k] += components[k].Ridge;
            inverse[k, k] = 1;
            for (var i = 0; components[k].Linear != 0 && i < x.Rows; i++)
                descent[i, k] -= components[k].Linear / 2;
        }
        DenseProduct.Add(descent, -1, x, hessian, threads);
        fixed (double* factors = hessian, columns = inverse)
        {
            var cholesky = new SmallCholesky(factors, rank, rank);
            cholesky.Factor();
            for (var k = 0; k < rank; k++)
                cholesky.Solve(columns + k * rank);
        }
        DenseProduct.Add(x, 1, descent, inverse.Transpose(), threads);
    }
}
