using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Biconvex.Dsl.LinearAlgebra;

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
    [MethodImpl(Simd.Inline)]
    public static Simd512 UnlessEqual(Simd512 value, Simd512 x, Simd512 y) =>
        new(Vector512.AndNot(value._values, Vector512.Equals(x._values, y._values)));
    [MethodImpl(Simd.Inline)]
    public static Simd512 IfAbove(Simd512 x, Simd512 y, Simd512 above, Simd512 otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.GreaterThan(x._values, y._values), above._values, otherwise._values));
    [MethodImpl(Simd.Inline)] public static Simd512 Abs(Simd512 value) => new(Vector512.Abs(value._values));
    [MethodImpl(Simd.Inline)] public void Store(double* to) => _values.Store(to);

    [MethodImpl(Simd.Inline)]
    public static void StoreSums(Simd512 a, Simd512 b, Simd512 c, Simd512 d, double* to, bool adds)
    {
        const byte EvenPairs = 0b10_00_10_00, OddPairs = 0b11_01_11_01, Regrouped = 0b11_01_10_00;
        var ab = Avx512F.UnpackLow(a._values, b._values) + Avx512F.UnpackHigh(a._values, b._values);
        var cd = Avx512F.UnpackLow(c._values, d._values) + Avx512F.UnpackHigh(c._values, d._values);
        var all = Avx512F.Shuffle4x128(ab, cd, EvenPairs) + Avx512F.Shuffle4x128(ab, cd, OddPairs);
        all = Avx512F.Shuffle4x128(all, all, Regrouped);
        var sums = all.GetLower() + all.GetUpper();
        (adds ? sums + Vector256.Load(to) : sums).Store(to);
    }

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
    [MethodImpl(Simd.Inline)]
    public static SimdPortable UnlessEqual(SimdPortable value, SimdPortable x, SimdPortable y) =>
        new(Vector.AndNot(value._values, Vector.Equals<double>(x._values, y._values)));
    [MethodImpl(Simd.Inline)]
    public static SimdPortable IfAbove(SimdPortable x, SimdPortable y, SimdPortable above, SimdPortable otherwise) =>
        new(Vector.ConditionalSelect(Vector.GreaterThan(x._values, y._values), above._values, otherwise._values));
    [MethodImpl(Simd.Inline)] public static SimdPortable Abs(SimdPortable value) => new(Vector.Abs(value._values));
    [MethodImpl(Simd.Inline)] public void Store(double* to) => _values.Store(to);
    [MethodImpl(Simd.Inline)] public double Sum() => Vector.Sum(_values);

    [MethodImpl(Simd.Inline)]
    public static void StoreSums(SimdPortable a, SimdPortable b, SimdPortable c, SimdPortable d, double* to, bool adds)
    {
        Vector256<double> sums;
        if (Avx.IsSupported && Count == Vector256<double>.Count)
        {
            var ab = Avx.HorizontalAdd(a._values.AsVector256(), b._values.AsVector256());
            var cd = Avx.HorizontalAdd(c._values.AsVector256(), d._values.AsVector256());
            sums = Avx.Permute2x128(ab, cd, 0x20) + Avx.Permute2x128(ab, cd, 0x31);
        }
        else
        {
            sums = Vector256.Create(a.Sum(), b.Sum(), c.Sum(), d.Sum());
        }
        (adds ? sums + Vector256.Load(to) : sums).Store(to);
    }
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
    [MethodImpl(Simd.Inline)]
    public static SimdScalar operator /(SimdScalar left, SimdScalar right) => new(left._value / right._value);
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
    [MethodImpl(Simd.Inline)]
    public static SimdScalar UnlessEqual(SimdScalar value, SimdScalar x, SimdScalar y) =>
        new(x._value == y._value ? 0 : value._value);
    [MethodImpl(Simd.Inline)]
    public static SimdScalar IfAbove(SimdScalar x, SimdScalar y, SimdScalar above, SimdScalar otherwise) =>
        x._value > y._value ? above : otherwise;
    [MethodImpl(Simd.Inline)] public static SimdScalar Abs(SimdScalar value) => new(Math.Abs(value._value));
    [MethodImpl(Simd.Inline)] public void Store(double* to) => *to = _value;
    [MethodImpl(Simd.Inline)] public double Sum() => _value;

    [MethodImpl(Simd.Inline)]
    public static void StoreSums(SimdScalar a, SimdScalar b, SimdScalar c, SimdScalar d, double* to, bool adds) =>
        (Vector256.Create(a._value, b._value, c._value, d._value) + (adds ? Vector256.Load(to) : default)).Store(to);
}
