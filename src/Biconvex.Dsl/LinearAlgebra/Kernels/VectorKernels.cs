using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>Arithmetic on runs of numbers, for use inside kernels.</summary>
internal static unsafe class VectorKernels
{
    [MethodImpl(Simd.Inline)]
    public static double Dot<T>(double* x, double* y, nint count)
        where T : struct, ISimd<T>
    {
        T even = default, odd = default;
        nint i = 0;
        for (; i + 2 * T.Count <= count; i += 2 * T.Count)
        {
            even = T.MultiplyAdd(T.Load(x + i), T.Load(y + i), even);
            odd = T.MultiplyAdd(T.Load(x + i + T.Count), T.Load(y + i + T.Count), odd);
        }
        if (i + T.Count <= count)
        {
            even = T.MultiplyAdd(T.Load(x + i), T.Load(y + i), even);
            i += T.Count;
        }
        var sum = (even + odd).Sum();
        for (; i < count; i++)
            sum += x[i] * y[i];
        return sum;
    }

    [MethodImpl(Simd.Inline)]
    public static double Dot<T>(double* x, nint xStride, double* y, nint yStride, nint count)
        where T : struct, ISimd<T>
    {
        if (xStride == 1 && yStride == 1)
            return Dot<T>(x, y, count);
        var sum = 0.0;
        for (nint i = 0; i < count; i++)
            sum += x[i * xStride] * y[i * yStride];
        return sum;
    }

    [MethodImpl(Simd.Inline)]
    public static double Sum(double* x, int count)
    {
        var sum = 0.0;
        for (var i = 0; i < count; i++)
            sum += x[i];
        return sum;
    }

    [MethodImpl(Simd.Inline)]
    public static double Sum<T>(double* x, int count)
        where T : struct, ISimd<T>
    {
        var sums = default(T);
        var i = 0;
        for (; i + T.Count <= count; i += T.Count)
            sums += T.Load(x + i);
        return sums.Sum() + Sum(x + i, count - i);
    }

    /// <summary>y ×= x.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Multiply<T>(double* y, nint yStride, double* x, nint xStride, nint count)
        where T : struct, ISimd<T>
    {
        nint i = 0;
        for (; xStride == 1 && yStride == 1 && i + T.Count <= count; i += T.Count)
            (T.Load(y + i) * T.Load(x + i)).Store(y + i);
        for (; i < count; i++)
            y[i * yStride] *= x[i * xStride];
    }

    /// <summary>y += scale × x.</summary>
    [MethodImpl(Simd.Inline)]
    public static void AddScaled<T>(double* y, double scale, double* x, nint count)
        where T : struct, ISimd<T>
    {
        var scales = T.All(scale);
        nint i = 0;
        for (; i + T.Count <= count; i += T.Count)
            T.MultiplyAdd(scales, T.Load(x + i), T.Load(y + i)).Store(y + i);
        for (; i < count; i++)
            y[i] += scale * x[i];
    }

    /// <summary>y += scale × x.</summary>
    [MethodImpl(Simd.Inline)]
    public static void AddScaled<T>(double* y, nint yStride, double scale, double* x, nint xStride, nint count)
        where T : struct, ISimd<T>
    {
        if (xStride == 1 && yStride == 1)
        {
            AddScaled<T>(y, scale, x, count);
            return;
        }
        for (nint i = 0; i < count; i++)
            y[i * yStride] += scale * x[i * xStride];
    }

    [MethodImpl(Simd.Inline)]
    public static void Copy<T>(double* from, nint fromStride, double* to, nint toStride, nint count)
        where T : struct, ISimd<T>
    {
        nint i = 0;
        for (; fromStride == 1 && toStride == 1 && i + T.Count <= count; i += T.Count)
            T.Load(from + i).Store(to + i);
        for (; i < count; i++)
            to[i * toStride] = from[i * fromStride];
    }
}
