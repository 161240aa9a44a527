using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>As many numbers as one vector register holds, with the arithmetic that generated loops use.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[SuppressMessage("Usage", "CA2225", Justification = "Only generated C# uses the operators.")]
public readonly partial struct Lanes
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector<double> _values;

    private Lanes(Vector<double> values) => _values = values;

    /// <summary>How many numbers it holds.</summary>
    public static int Count => Vector<double>.Count;

    /// <summary>The same number in every lane.</summary>
    [MethodImpl(Inline)]
    public static implicit operator Lanes(double value) => new(new(value));

    /// <summary>Adds lane by lane.</summary>
    [MethodImpl(Inline)]
    public static Lanes operator +(Lanes left, Lanes right) => new(left._values + right._values);

    /// <summary>Subtracts lane by lane.</summary>
    [MethodImpl(Inline)]
    public static Lanes operator -(Lanes left, Lanes right) => new(left._values - right._values);

    /// <summary>Multiplies lane by lane.</summary>
    [MethodImpl(Inline)]
    public static Lanes operator *(Lanes left, Lanes right) => new(left._values * right._values);

    /// <summary>Divides lane by lane.</summary>
    [MethodImpl(Inline)]
    public static Lanes operator /(Lanes left, Lanes right) => new(left._values / right._values);

    /// <summary>Negates each lane.</summary>
    [MethodImpl(Inline)]
    public static Lanes operator -(Lanes x) => new(-x._values);

    /// <summary>The sum of the lanes.</summary>
    [MethodImpl(Inline)]
    public double Sum() => Vector.Sum(_values);

    /// <summary>The given values in the lanes where this is not zero, and zero in the others.</summary>
    [MethodImpl(Inline)]
    public Lanes Select(Lanes values) => new(Vector.AndNot(values._values, Vector.IsZero(_values)));

    /// <inheritdoc cref="Math.Sqrt"/>
    [MethodImpl(Inline)]
    public static Lanes Sqrt(Lanes x) => new(Vector.SquareRoot(x._values));

    /// <summary>x / y, and 0 at x = 0 whatever y is.</summary>
    [MethodImpl(Inline)]
    public static Lanes Ratio(Lanes x, Lanes y) => x.Select(x / y);

    /// <inheritdoc cref="Math.Abs(double)"/>
    [MethodImpl(Inline)]
    public static Lanes Abs(Lanes x) => new(Vector.Abs(x._values));

    /// <summary>1 where the left is at most the right, and 0 elsewhere.</summary>
    [MethodImpl(Inline)]
    public static Lanes AtMost(Lanes left, Lanes right) =>
        new(Vector<double>.One & Vector.LessThanOrEqual<double>(left._values, right._values));

    [MethodImpl(Inline)]
    internal static unsafe Lanes Load(double* from) => new(Vector.Load(from));

    [MethodImpl(Inline)]
    internal static Lanes Choose(Lanes mask, Lanes inside, Lanes outside) =>
        new(Vector.ConditionalSelect(mask._values, inside._values, outside._values));

    [MethodImpl(Inline)]
    internal unsafe void Store(double* to) => _values.Store(to);

    /// <summary>A mask of the lanes that are not NaN.</summary>
    [MethodImpl(Inline)]
    internal Lanes WhereNumber() => new(Vector.Equals<double>(_values, _values));

    /// <summary>Zero outside a mask.</summary>
    [MethodImpl(Inline)]
    internal Lanes Within(Lanes mask) => new(_values & mask._values);

    /// <summary>Keeps zeros from the logarithm, whose special cases are slow.</summary>
    [MethodImpl(Inline)]
    private Lanes OrOne() => new(Vector.ConditionalSelect(Vector.IsZero(_values), Vector<double>.One, _values));

    [MethodImpl(Inline)]
    private Lanes UndefinedWhereNegative(Lanes x) => new(Vector.ConditionalSelect(
        Vector.LessThan(x._values, Vector<double>.Zero), new Vector<double>(double.NaN), _values));
}
