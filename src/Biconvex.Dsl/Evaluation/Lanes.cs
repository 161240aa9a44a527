using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>As many numbers as one vector register holds, with the arithmetic and the smooth atoms that generated loops use.</summary>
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

    /// <summary>Reads a view's entries from (row, column) downwards.</summary>
    [MethodImpl(Inline)]
    public static Lanes Load(double[] slots, View view, int row, int column) => view.RowStride switch
    {
        1 => new(new(slots, view[row, column])),
        0 => slots[view[row, column]],
        _ => LoadApart(slots, view[row, column], view.RowStride),
    };

    /// <summary>Writes a view's entries from (row, column) downwards, where they lie side by side.</summary>
    [MethodImpl(Inline)]
    public static void Store(double[] slots, View view, int row, int column, Lanes values) => values._values.CopyTo(slots, view[row, column]);

    /// <summary>Adds to a view's entries from (row, column) downwards.</summary>
    [MethodImpl(Inline)]
    public static void Add(double[] slots, View view, int row, int column, Lanes values)
    {
        var at = view[row, column];
        if (view.RowStride == 1)
            (new Vector<double>(slots, at) + values._values).CopyTo(slots, at);
        else if (view.RowStride == 0)
            slots[at] += values.Sum();
        else
            AddApart(slots, at, view.RowStride, values._values);
    }

    /// <summary>The sum of the lanes.</summary>
    [MethodImpl(Inline)]
    public double Sum() => Vector.Sum(_values);

    /// <summary>The given values in the lanes where this is not zero, and zero in the others.</summary>
    [MethodImpl(Inline)]
    public Lanes Select(Lanes values) => new(Vector.AndNot(values._values, Vector.IsZero(_values)));

    /// <inheritdoc cref="Math.Exp"/>
    public static Lanes Exp(Lanes x) => new(Vector.Exp(x._values));

    /// <inheritdoc cref="Math.Log(double)"/>
    public static Lanes Log(Lanes x) => new(Vector.Log(x._values));

    /// <inheritdoc cref="Math.Sqrt"/>
    public static Lanes Sqrt(Lanes x) => new(Vector.SquareRoot(x._values));

    /// <inheritdoc cref="Math.Pow"/>
    public static Lanes Pow(Lanes x, double p)
    {
        var powers = x._values;
        for (var lane = 0; lane < Count; lane++)
            powers = powers.WithElement(lane, Math.Pow(powers[lane], p));
        return new(powers);
    }

    /// <inheritdoc cref="Smooth.PowSlope"/>
    public static Lanes PowSlope(Lanes x, double p) => p == 0 ? 0 : p * Pow(x, p - 1);

    /// <inheritdoc cref="Smooth.HuberSlope"/>
    [MethodImpl(Inline)]
    public static Lanes HuberSlope(Lanes x, double delta) => new(Vector.CopySign(Vector<double>.One, x._values) * Vector.Min(Vector.Abs(x._values), new(delta)));

    /// <inheritdoc cref="Smooth.RelativeEntropy"/>
    public static Lanes RelativeEntropy(Lanes x, Lanes y) => x * Log(Ratio(x, y).OrOne());

    /// <inheritdoc cref="Smooth.Logistic"/>
    public static Lanes Logistic(Lanes x) => 1 / (1 + Exp(-x));

    /// <inheritdoc cref="Smooth.Ratio"/>
    [MethodImpl(Inline)]
    public static Lanes Ratio(Lanes x, Lanes y) => x.Select(x / y);

    /// <inheritdoc cref="Atoms.Softplus(double)"/>
    public static Lanes Softplus(Lanes x)
    {
        var small = Exp(new(-Vector.Abs(x._values)));
        var rounded = 1 + small;

        // The last term restores what rounding 1 + small lost.
        return new Lanes(Vector.Max(x._values, Vector<double>.Zero)) + Log(rounded) + (small - (rounded - 1)) / rounded;
    }

    /// <inheritdoc cref="Atoms.XLogX(double)"/>
    public static Lanes XLogX(Lanes x) => x.Select(x * Log(x.OrOne()));

    /// <inheritdoc cref="Atoms.Huber(double, double)"/>
    [MethodImpl(Inline)]
    public static Lanes Huber(Lanes x, double delta)
    {
        var slope = HuberSlope(x, delta);
        return slope * (x - slope * 0.5);
    }

    /// <inheritdoc cref="Atoms.KlDivergence(double, double)"/>
    public static Lanes KlDivergence(Lanes x, Lanes y) => (RelativeEntropy(x, y) - x + y).UndefinedWhereNegative(y);

    /// <inheritdoc cref="Atoms.QuadOverLin"/>
    public static Lanes QuadOverLin(Lanes x, Lanes y) => Ratio(x * x, y).UndefinedWhereNegative(y);

    /// <summary>Keeps zeros from the logarithm, whose special cases are slow.</summary>
    [MethodImpl(Inline)]
    private Lanes OrOne() => new(Vector.ConditionalSelect(Vector.IsZero(_values), Vector<double>.One, _values));

    [MethodImpl(Inline)]
    private Lanes UndefinedWhereNegative(Lanes x) => new(Vector.ConditionalSelect(Vector.LessThan(x._values, Vector<double>.Zero), new Vector<double>(double.NaN), _values));

    /// <summary>The usual widths are built in registers; setting lanes one by one goes through memory, and stalls.</summary>
    [MethodImpl(Inline)]
    private static Lanes LoadApart(double[] slots, int at, int stride) => Count switch
    {
        2 => new(Vector128.Create(slots[at], slots[at + stride]).AsVector()),
        4 => new(Vector256.Create(slots[at], slots[at + stride], slots[at + 2 * stride], slots[at + 3 * stride]).AsVector()),
        _ => LoadEach(slots, at, stride),
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Lanes LoadEach(double[] slots, int at, int stride)
    {
        var values = Vector<double>.Zero;
        for (var lane = 0; lane < Count; lane++)
            values = values.WithElement(lane, slots[at + lane * stride]);
        return new(values);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddApart(double[] slots, int at, int stride, Vector<double> values)
    {
        for (var lane = 0; lane < Count; lane++)
            slots[at + lane * stride] += values[lane];
    }
}
