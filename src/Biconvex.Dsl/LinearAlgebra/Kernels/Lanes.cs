using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>As many numbers as one vector register holds, with the arithmetic that generated loops use.</summary>
/// <remarks>
/// <see cref="Vector{T}"/> stays at 256 bits where the processor has 512, so there are two fields. The just-in-time
/// compiler drops the one that is not in use.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
[SuppressMessage("Usage", "CA2225", Justification = "Only generated C# uses the operators.")]
public readonly partial struct Lanes
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector512<double> _wide;
    private readonly Vector<double> _narrow;

    [MethodImpl(Inline)]
    private Lanes(Vector512<double> values) => _wide = values;

    [MethodImpl(Inline)]
    private Lanes(Vector<double> values) => _narrow = values;

    /// <summary>How many numbers it holds.</summary>
    public static int Count
    {
        [MethodImpl(Inline)]
        get => Vector512.IsHardwareAccelerated ? Vector512<double>.Count : Vector<double>.Count;
    }

    /// <summary>The same number in every lane.</summary>
    [MethodImpl(Inline)]
    public static implicit operator Lanes(double value) =>
        Vector512.IsHardwareAccelerated ? new(Vector512.Create(value)) : new(Vector.Create(value));

    /// <summary>Adds lane by lane.</summary>
    [MethodImpl(Inline)]
    public static Lanes operator +(Lanes left, Lanes right) =>
        Vector512.IsHardwareAccelerated ? new(left._wide + right._wide) : new(left._narrow + right._narrow);

    /// <summary>Subtracts lane by lane.</summary>
    [MethodImpl(Inline)]
    public static Lanes operator -(Lanes left, Lanes right) =>
        Vector512.IsHardwareAccelerated ? new(left._wide - right._wide) : new(left._narrow - right._narrow);

    /// <summary>Multiplies lane by lane.</summary>
    [MethodImpl(Inline)]
    public static Lanes operator *(Lanes left, Lanes right) =>
        Vector512.IsHardwareAccelerated ? new(left._wide * right._wide) : new(left._narrow * right._narrow);

    /// <summary>Divides lane by lane.</summary>
    [MethodImpl(Inline)]
    public static Lanes operator /(Lanes left, Lanes right) =>
        Vector512.IsHardwareAccelerated ? new(left._wide / right._wide) : new(left._narrow / right._narrow);

    /// <summary>Negates each lane.</summary>
    [MethodImpl(Inline)]
    public static Lanes operator -(Lanes x) => Vector512.IsHardwareAccelerated ? new(-x._wide) : new(-x._narrow);

    /// <summary>The sum of the lanes.</summary>
    [MethodImpl(Inline)]
    public double Sum() => Vector512.IsHardwareAccelerated ? Vector512.Sum(_wide) : Vector.Sum(_narrow);

    /// <summary>The given values in the lanes where this is not zero, and zero in the others.</summary>
    [MethodImpl(Inline)]
    public Lanes Select(Lanes values) => Choose(AreEqual(this, 0), 0, values);

    /// <inheritdoc cref="Math.Sqrt"/>
    [MethodImpl(Inline)]
    public static Lanes Sqrt(Lanes x) =>
        Vector512.IsHardwareAccelerated ? new(Vector512.Sqrt(x._wide)) : new(Vector.SquareRoot(x._narrow));

    /// <inheritdoc cref="Math.Abs(double)"/>
    [MethodImpl(Inline)]
    public static Lanes Abs(Lanes x) =>
        Vector512.IsHardwareAccelerated ? new(Vector512.Abs(x._wide)) : new(Vector.Abs(x._narrow));

    /// <summary>x / y, and 0 at x = 0 whatever y is.</summary>
    [MethodImpl(Inline)]
    public static Lanes Ratio(Lanes x, Lanes y) => x.Select(x / y);

    /// <summary>1 where the left is at most the right, and 0 elsewhere.</summary>
    [MethodImpl(Inline)]
    public static Lanes AtMost(Lanes left, Lanes right) => Choose(IsLess(right, left), 0, 1);

    [MethodImpl(Inline)]
    internal static unsafe Lanes Load(double* from) =>
        Vector512.IsHardwareAccelerated ? new(Vector512.Load(from)) : new(Vector.Load(from));

    [MethodImpl(Inline)]
    internal static Lanes Choose(Lanes mask, Lanes inside, Lanes outside) =>
        Vector512.IsHardwareAccelerated
            ? new(Vector512.ConditionalSelect(mask._wide, inside._wide, outside._wide))
            : new(Vector.ConditionalSelect(mask._narrow, inside._narrow, outside._narrow));

    /// <summary>A mask. It leaves out NaN, which equals nothing.</summary>
    [MethodImpl(Inline)]
    internal static Lanes AreEqual(Lanes x, Lanes y) =>
        Vector512.IsHardwareAccelerated
            ? new(Vector512.Equals<double>(x._wide, y._wide))
            : new(Vector.Equals<double>(x._narrow, y._narrow));

    [MethodImpl(Inline)]
    internal unsafe void Store(double* to)
    {
        if (Vector512.IsHardwareAccelerated)
            _wide.Store(to);
        else
            _narrow.Store(to);
    }

    /// <summary>Zero outside a mask.</summary>
    [MethodImpl(Inline)]
    internal Lanes Within(Lanes mask) =>
        Vector512.IsHardwareAccelerated ? new(_wide & mask._wide) : new(_narrow & mask._narrow);

    /// <summary>A mask.</summary>
    [MethodImpl(Inline)]
    private static Lanes IsLess(Lanes x, Lanes y) =>
        Vector512.IsHardwareAccelerated
            ? new(Vector512.LessThan<double>(x._wide, y._wide))
            : new(Vector.LessThan<double>(x._narrow, y._narrow));

    /// <summary>The second, if either is NaN.</summary>
    [MethodImpl(Inline)]
    private static Lanes Max(Lanes x, Lanes y) =>
        Vector512.IsHardwareAccelerated
            ? new(Vector512.MaxNative(x._wide, y._wide))
            : new(Vector.MaxNative(x._narrow, y._narrow));

    /// <summary>The second, if either is NaN.</summary>
    [MethodImpl(Inline)]
    private static Lanes Min(Lanes x, Lanes y) =>
        Vector512.IsHardwareAccelerated
            ? new(Vector512.MinNative(x._wide, y._wide))
            : new(Vector.MinNative(x._narrow, y._narrow));

    /// <summary>Keeps zeros from the logarithm, whose special cases are slow.</summary>
    [MethodImpl(Inline)]
    private Lanes OrOne() => Choose(AreEqual(this, 0), 1, this);

    [MethodImpl(Inline)]
    private Lanes UndefinedWhereNegative(Lanes x) => Choose(IsLess(x, 0), double.NaN, this);

    [MethodImpl(Inline)]
    private double At(int lane) => Vector512.IsHardwareAccelerated ? _wide[lane] : _narrow[lane];

    private Lanes With(int lane, double value) =>
        Vector512.IsHardwareAccelerated ? new(_wide.WithElement(lane, value)) : new(_narrow.WithElement(lane, value));
}
