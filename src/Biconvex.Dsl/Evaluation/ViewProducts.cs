using System.Numerics;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Kernels;

namespace Biconvex.Dsl.Evaluation;

/// <summary>Products of views of any strides, passed to the kernels or vectorised where the strides allow.</summary>
internal static class ViewProducts
{
    /// <summary>The numbers that a view's slots hold in an array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Grid In(this View view, double[] slots) => new(slots, view.Offset, view.Rows, view.Columns, view.RowStride, view.ColumnStride);

    /// <summary>C += A × B.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProduct(double[] c, View result, double[] a, View left, double[] b, View right, int threads) =>
        DenseProduct.Add(result.In(c), 1, left.In(a), right.In(b), threads);

    /// <summary>y += scale × x, for vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(double[] y, View target, double scale, double[] x, View source)
    {
        var i = 0;
        if (target.RowStride == 1 && source.RowStride == 1)
        {
            for (; i <= target.Rows - Vector<double>.Count; i += Vector<double>.Count)
                (new Vector<double>(y, target.Offset + i) + scale * new Vector<double>(x, source.Offset + i)).CopyTo(y, target.Offset + i);
        }
        for (; i < target.Rows; i++)
            y[target[i, 0]] += scale * x[source[i, 0]];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(double[] x, View left, double[] y, View right)
    {
        var (i, sum) = (0, 0.0);
        if (left.RowStride == 1 && right.RowStride == 1)
        {
            var sums = Vector<double>.Zero;
            for (; i <= left.Rows - Vector<double>.Count; i += Vector<double>.Count)
                sums += new Vector<double>(x, left.Offset + i) * new Vector<double>(y, right.Offset + i);
            sum = Vector.Sum(sums);
        }
        for (; i < left.Rows; i++)
            sum += x[left[i, 0]] * y[right[i, 0]];
        return sum;
    }
}
