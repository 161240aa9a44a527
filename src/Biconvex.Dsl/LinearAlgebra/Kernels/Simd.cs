using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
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

    static abstract T Load(double* from);

    static abstract T All(double value);

    /// <summary>left × right + addend, fused where the processor can.</summary>
    static abstract T MultiplyAdd(T left, T right, T addend);

    static abstract T Clamp(T value, T least, T most);

    static abstract T Abs(T value);

    /// <summary>1 / value where that is above the least, and 0 elsewhere.</summary>
    static abstract T InverseAbove(T value, T least);

    void Store(double* to);

    double Sum();
}

/// <summary>A register whose numbers can also be read as the integers that their bits are.</summary>
internal interface IFloatingBits<T> : ISimd<T>
    where T : struct, IFloatingBits<T>
{
    static abstract T operator /(T left, T right);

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

internal readonly unsafe struct Simd512 : IFloatingBits<Simd512>
{
    private readonly Vector512<double> _values;

    [MethodImpl(Simd.Inline)] public Simd512(Vector512<double> values) => _values = values;

    public Vector512<double> Values => _values;

    public static int Count => 8;
    public static bool IsPlentiful => true;

    [MethodImpl(Simd.Inline)]
    public static Simd512 operator +(Simd512 left, Simd512 right) => new(left._values + right._values);
    [MethodImpl(Simd.Inline)]
    public static Simd512 operator -(Simd512 left, Simd512 right) => new(left._values - right._values);
    [MethodImpl(Simd.Inline)]
    public static Simd512 operator *(Simd512 left, Simd512 right) => new(left._values * right._values);
    [MethodImpl(Simd.Inline)]
    public static Simd512 operator /(Simd512 left, Simd512 right) => new(left._values / right._values);
    [MethodImpl(Simd.Inline)]
    public static Simd512 AddBits(Simd512 left, Simd512 right) =>
        new((left._values.AsInt64() + right._values.AsInt64()).AsDouble());
    [MethodImpl(Simd.Inline)]
    public static Simd512 SubtractBits(Simd512 left, Simd512 right) =>
        new((left._values.AsInt64() - right._values.AsInt64()).AsDouble());
    [MethodImpl(Simd.Inline)]
    public static Simd512 ShiftBitsLeft(Simd512 value, int count) =>
        new((value._values.AsInt64() << count).AsDouble());
    [MethodImpl(Simd.Inline)]
    public static Simd512 ShiftBitsRight(Simd512 value, int count) =>
        new((value._values.AsInt64() >> count).AsDouble());
    [MethodImpl(Simd.Inline)] public static Simd512 Load(double* from) => new(Vector512.Load(from));
    [MethodImpl(Simd.Inline)] public static Simd512 All(double value) => new(Vector512.Create(value));
    [MethodImpl(Simd.Inline)]
    public static Simd512 MultiplyAdd(Simd512 left, Simd512 right, Simd512 addend) =>
        new(Vector512.MultiplyAddEstimate(left._values, right._values, addend._values));
    [MethodImpl(Simd.Inline)]
    public static Simd512 Clamp(Simd512 value, Simd512 least, Simd512 most) =>
        new(Vector512.MinNative(most._values, Vector512.MaxNative(least._values, value._values)));
    [MethodImpl(Simd.Inline)]
    public static Simd512 InverseAbove(Simd512 value, Simd512 least) =>
        new((Vector512<double>.One / value._values) & Vector512.GreaterThan(value._values, least._values));
    [MethodImpl(Simd.Inline)] public static Simd512 Abs(Simd512 value) => new(Vector512.Abs(value._values));
    [MethodImpl(Simd.Inline)] public void Store(double* to) => _values.Store(to);

    /// <summary>Halving takes three additions, where <see cref="Vector512.Sum"/> takes seven.</summary>
    [MethodImpl(Simd.Inline)]
    public double Sum()
    {
        var half = _values.GetLower() + _values.GetUpper();
        return Vector128.Sum(half.GetLower() + half.GetUpper());
    }
}

internal readonly unsafe struct SimdPortable : IFloatingBits<SimdPortable>
{
    private readonly Vector<double> _values;

    [MethodImpl(Simd.Inline)] public SimdPortable(Vector<double> values) => _values = values;

    public Vector<double> Values => _values;

    public static int Count => Vector<double>.Count;
    public static bool IsPlentiful => AdvSimd.Arm64.IsSupported;

    [MethodImpl(Simd.Inline)]
    public static SimdPortable operator +(SimdPortable left, SimdPortable right) => new(left._values + right._values);
    [MethodImpl(Simd.Inline)]
    public static SimdPortable operator -(SimdPortable left, SimdPortable right) => new(left._values - right._values);
    [MethodImpl(Simd.Inline)]
    public static SimdPortable operator *(SimdPortable left, SimdPortable right) => new(left._values * right._values);
    [MethodImpl(Simd.Inline)]
    public static SimdPortable operator /(SimdPortable left, SimdPortable right) => new(left._values / right._values);
    [MethodImpl(Simd.Inline)]
    public static SimdPortable AddBits(SimdPortable left, SimdPortable right) =>
        new((left._values.As<double, long>() + right._values.As<double, long>()).As<long, double>());
    [MethodImpl(Simd.Inline)]
    public static SimdPortable SubtractBits(SimdPortable left, SimdPortable right) =>
        new((left._values.As<double, long>() - right._values.As<double, long>()).As<long, double>());
    [MethodImpl(Simd.Inline)]
    public static SimdPortable ShiftBitsLeft(SimdPortable value, int count) =>
        new((value._values.As<double, long>() << count).As<long, double>());
    [MethodImpl(Simd.Inline)]
    public static SimdPortable ShiftBitsRight(SimdPortable value, int count) =>
        new((value._values.As<double, long>() >> count).As<long, double>());
    [MethodImpl(Simd.Inline)] public static SimdPortable Load(double* from) => new(Vector.Load(from));
    [MethodImpl(Simd.Inline)] public static SimdPortable All(double value) => new(Vector.Create(value));
    [MethodImpl(Simd.Inline)]
    public static SimdPortable MultiplyAdd(SimdPortable left, SimdPortable right, SimdPortable addend) =>
        new(Vector.MultiplyAddEstimate(left._values, right._values, addend._values));
    [MethodImpl(Simd.Inline)]
    public static SimdPortable Clamp(SimdPortable value, SimdPortable least, SimdPortable most) =>
        new(Vector.MinNative(most._values, Vector.MaxNative(least._values, value._values)));
    [MethodImpl(Simd.Inline)]
    public static SimdPortable InverseAbove(SimdPortable value, SimdPortable least) =>
        new((Vector<double>.One / value._values) & Vector.GreaterThan<double>(value._values, least._values));
    [MethodImpl(Simd.Inline)] public static SimdPortable Abs(SimdPortable value) => new(Vector.Abs(value._values));
    [MethodImpl(Simd.Inline)] public void Store(double* to) => _values.Store(to);
    [MethodImpl(Simd.Inline)] public double Sum() => Vector.Sum(_values);
}

/// <summary>For a processor without vector instructions.</summary>
internal readonly unsafe struct SimdScalar : ISimd<SimdScalar>
{
    private readonly double _value;

    [MethodImpl(Simd.Inline)] private SimdScalar(double value) => _value = value;

    public static int Count => 1;
    public static bool IsPlentiful => false;

    [MethodImpl(Simd.Inline)]
    public static SimdScalar operator +(SimdScalar left, SimdScalar right) => new(left._value + right._value);
    [MethodImpl(Simd.Inline)]
    public static SimdScalar operator -(SimdScalar left, SimdScalar right) => new(left._value - right._value);
    [MethodImpl(Simd.Inline)]
    public static SimdScalar operator *(SimdScalar left, SimdScalar right) => new(left._value * right._value);
    [MethodImpl(Simd.Inline)] public static SimdScalar Load(double* from) => new(*from);
    [MethodImpl(Simd.Inline)] public static SimdScalar All(double value) => new(value);
    [MethodImpl(Simd.Inline)]
    public static SimdScalar MultiplyAdd(SimdScalar left, SimdScalar right, SimdScalar addend) =>
        new(left._value * right._value + addend._value);
    [MethodImpl(Simd.Inline)]
    public static SimdScalar Clamp(SimdScalar value, SimdScalar least, SimdScalar most) =>
        new(Math.Min(most._value, Math.Max(least._value, value._value)));
    [MethodImpl(Simd.Inline)]
    public static SimdScalar InverseAbove(SimdScalar value, SimdScalar least) =>
        new(value._value > least._value ? 1 / value._value : 0);
    [MethodImpl(Simd.Inline)] public static SimdScalar Abs(SimdScalar value) => new(Math.Abs(value._value));
    [MethodImpl(Simd.Inline)] public void Store(double* to) => *to = _value;
    [MethodImpl(Simd.Inline)] public double Sum() => _value;
}
