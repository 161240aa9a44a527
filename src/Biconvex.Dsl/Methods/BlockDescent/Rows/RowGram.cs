using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>The upper triangle of Σ weight × feature × featureᵀ, over the cells of one row.</summary>
/// <param name="matrix">Its memory, column by column.</param>
/// <param name="width">The length of a column and of a feature, in whole registers.</param>
/// <param name="order">How many places of a feature count.</param>
internal readonly unsafe struct RowGram(double* matrix, nint width, int order)
{
    /// <summary>So few columns past the last whole tile, as a bias makes, are quicker one by one.</summary>
    private const int FewColumns = 2;

    private const int WidestTile = 8;

    /// <summary>How many columns its memory must have.</summary>
    public static int Columns(int order) => Simd.RoundUp(order, WidestTile);

    /// <summary>Adds some cells, or for the first of a row starts with them.</summary>
    [MethodImpl(Simd.Hot)]
    public void Add<T>(double* features, double* weighted, int count, bool isFirst)
        where T : struct, ISimd<T>
    {
        var tile = new ProductTile
        {
            AStride = width,
            BRowStride = width,
            BColumnStride = 1,
            CStride = width,
            Depth = count,
            Scale = 1,
            Overwrites = isFirst,
            Ahead = matrix,
        };
        var j = 0;
        for (; j + FewColumns < order; j += tile.Columns)
        {
            tile.Columns = Math.Min(ProductTile.Width<T>(), order - j);
            tile.B = weighted + j;
            for (var i = 0; i < j + tile.Columns; i += 2 * T.Count)
            {
                tile.A = features + i;
                tile.C = matrix + j * width + i;
                tile.Run<T>(isTall: i + T.Count < j + tile.Columns);
            }
        }
        for (; j < order; j++)
        {
            for (nint k = 0; isFirst && k < width; k += T.Count)
                default(T).Store(matrix + j * width + k);
            AddCombination<T>(matrix + j * width, features, weighted + j, width, count);
        }
    }

    /// <summary>Adds Σ coefficient × feature to a vector.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public void AddCombination<T>(double* into, double* features, double* coefficients, nint step, int count)
        where T : struct, ISimd<T>
    {
        var stride = width;
        for (nint k = 0; k < order; k += T.Count)
        {
            var first = T.Load(into + k);
            var second = default(T);
            var third = default(T);
            var fourth = default(T);
            var from = features + k;
            var by = coefficients;
            var left = count;
            for (; left >= 4; left -= 4, from += 4 * stride, by += 4 * step)
            {
                first = T.MultiplyAdd(T.All(by[0]), T.Load(from), first);
                second = T.MultiplyAdd(T.All(by[step]), T.Load(from + stride), second);
                third = T.MultiplyAdd(T.All(by[2 * step]), T.Load(from + 2 * stride), third);
                fourth = T.MultiplyAdd(T.All(by[3 * step]), T.Load(from + 3 * stride), fourth);
            }
            for (; left > 0; left--, from += stride, by += step)
                first = T.MultiplyAdd(T.All(*by), T.Load(from), first);
            (first + second + (third + fourth)).Store(into + k);
        }
    }

    /// <summary>Adds scale × the triangle to one lane of a panel's Hessian.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public void AddTo(double* lane, nint stride, double scale)
    {
        var column = matrix;
        for (nint l = 0, count = order; l < count; l++, column += width)
        {
            for (nint k = 0; k <= l; k++, lane += stride)
                *lane += scale * column[k];
        }
    }
}
