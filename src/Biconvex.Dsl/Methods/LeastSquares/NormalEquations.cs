using System.Runtime.CompilerServices;
using Biconvex.Dsl.Kernels;

namespace Biconvex.Dsl.Methods.LeastSquares;

/// <summary>Takes every row of a factor with no bounds or kinks to its minimum at once.</summary>
internal sealed class NormalEquations(Coordinate[] components) : IGramMethod
{
    private double[] _hessian = [], _inverse = [], _descent = [];

    /// <summary>It solves for the step, not the point, so that a singular Gram matrix leaves the flat directions alone.</summary>
    [MethodImpl(Simd.Hot)]
    public unsafe void Improve(in Grid x, in Grid gram, in Grid cross, int passes, int threads)
    {
        var rank = x.Columns;
        Grid hessian = Grid.In(ref _hessian, rank, rank), inverse = Grid.In(ref _inverse, rank, rank), descent = Grid.Like(ref _descent, cross);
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
