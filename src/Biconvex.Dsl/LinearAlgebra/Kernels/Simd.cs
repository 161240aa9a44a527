using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// One register of numbers. A kernel is written once against this, and compiled for the widest that the processor has.
/// </summary>
internal unsafe interface ISimd<T>
    where T : struct, ISimd<T>
{
    static abstract int Count { get; }

    /// <summary>Whether there are 32 such registers, and not 16.</summary>
    static abstract bool IsPlentiful { get; }

    static abstract T operator +(T left, T right);

    static abstract T operator -(T left, T right);

    static abstract T operator *(T left, T right);

    static abstract T operator /(T left, T right);

    static abstract T Load(double* from);

    static abstract T All(double value);

    /// <summary>left × right + addend, fused where the processor can.</summary>
    static abstract T MultiplyAdd(T left, T right, T addend);

    static abstract T Clamp(T value, T least, T most);

    static abstract T Abs(T value);

    /// <summary>The value, and 0 where x equals y.</summary>
    static abstract T UnlessEqual(T value, T x, T y);

    /// <summary>One value where x is above y, and another elsewhere, also at NaN.</summary>
    static abstract T IfAbove(T x, T y, T above, T otherwise);

    /// <summary>1 / value where that is above the least, and 0 elsewhere.</summary>
    static abstract T InverseAbove(T value, T least);

    /// <summary>Writes, or adds, the sums of four registers side by side.</summary>
    static abstract void StoreSums(T a, T b, T c, T d, double* to, bool adds);

    void Store(double* to);

    double Sum();
}

/// <summary>A register whose numbers can also be read as the integers that their bits are.</summary>
internal interface IFloatingBits<T> : ISimd<T>
    where T : struct, IFloatingBits<T>
{
    static abstract T AddBits(T left, T right);

    static abstract T SubtractBits(T left, T right);

    static abstract T ShiftBitsLeft(T value, int count);

    /// <summary>It keeps the sign.</summary>
    static abstract T ShiftBitsRight(T value, int count);
}

/// <summary>Work in independent parts, each of which may run on any thread and at any width.</summary>
internal interface IKernel
{
    void Run<T>(int part)
        where T : struct, ISimd<T>;
}

internal static unsafe class Simd
{
    /// <summary>For hot loops, which must not start in unoptimised code.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>How many numbers the widest register holds. Without any, generated code still takes two.</summary>
    public static int Count
    {
        [MethodImpl(Inline)]
        get => Vector512.IsHardwareAccelerated ? Simd512.Count : SimdPortable.Count;
    }

    /// <summary>Runs a kernel of one part at the widest width.</summary>
    [MethodImpl(Inline)]
    public static void Run<TKernel>(TKernel kernel)
        where TKernel : struct, IKernel, allows ref struct => Run(ref kernel, 0);

    /// <summary>Runs one part at the widest width.</summary>
    [MethodImpl(Inline)]
    public static void Run<TKernel>(ref TKernel kernel, int part)
        where TKernel : struct, IKernel, allows ref struct
    {
        if (Vector512.IsHardwareAccelerated)
            kernel.Run<Simd512>(part);
        else if (Vector.IsHardwareAccelerated)
            kernel.Run<SimdPortable>(part);
        else
            kernel.Run<SimdScalar>(part);
    }

    /// <summary>A hint that this memory will soon be read. The address need not be valid.</summary>
    [MethodImpl(Inline)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }

    [MethodImpl(Inline)]
    public static int RoundUp(int count, int step) => (count + step - 1) / step * step;
}
