namespace Biconvex.Dsl.Generators.Ir;

/// <summary>The numbers that every entry of a value lies between.</summary>
internal readonly record struct Interval(double Lower, double Upper)
{
    public static Interval Everything { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    public static Interval Nonnegative { get; } = new(0, double.PositiveInfinity);

    public static Interval Nonpositive { get; } = new(double.NegativeInfinity, 0);

    /// <summary>The range of the absolute value.</summary>
    public Interval Magnitude => new(Math.Max(0, Math.Max(Lower, -Upper)), Math.Max(-Lower, Upper));

    /// <summary>The range of a sum of any number of entries.</summary>
    public Interval Total => new(Lower < 0 ? double.NegativeInfinity : 0, Upper > 0 ? double.PositiveInfinity : 0);

    public static Interval From(double lower) => new(lower, double.PositiveInfinity);

    public static Interval UpTo(double upper) => new(double.NegativeInfinity, upper);

    /// <summary>An end that is not a number tells nothing.</summary>
    public static Interval Between(double lower, double upper) =>
        new(
            double.IsNaN(lower) ? double.NegativeInfinity : lower,
            double.IsNaN(upper) ? double.PositiveInfinity : upper);

    public static Interval operator -(Interval x) => new(-x.Upper, -x.Lower);

    public static Interval operator +(Interval x, Interval y) => Between(x.Lower + y.Lower, x.Upper + y.Upper);

    public static Interval operator *(Interval x, Interval y)
    {
        double[] corners =
            [Times(x.Lower, y.Lower), Times(x.Lower, y.Upper), Times(x.Upper, y.Lower), Times(x.Upper, y.Upper)];
        return new(corners.Min(), corners.Max());
    }

    public Interval Join(Interval other) => new(Math.Min(Lower, other.Lower), Math.Max(Upper, other.Upper));

    /// <summary>The image under an increasing function.</summary>
    public Interval Map(Func<double, double> increasing) => Between(increasing(Lower), increasing(Upper));

    public Interval AtLeast(double floor) => new(Math.Max(Lower, floor), Math.Max(Upper, floor));

    /// <summary>The range of xᵖ. A fractional power is taken only of what is not negative.</summary>
    public Interval Power(double exponent)
    {
        var isOdd = Math.Abs(exponent % 2) == 1;
        if (isOdd && Lower < 0)
            return exponent > 0 ? Map(x => Math.Pow(x, exponent)) : Upper <= 0 ? -(-this).Power(exponent) : Everything;
        var size = exponent % 1 == 0 ? Magnitude : AtLeast(0);
        var first = Math.Pow(Math.Abs(size.Lower), exponent);
        var second = Math.Pow(Math.Abs(size.Upper), exponent);
        return Between(Math.Min(first, second), Math.Max(first, second));
    }

    // An infinite end stands for large finite numbers, which 0 cancels.
    private static double Times(double x, double y) => x == 0 || y == 0 ? 0 : x * y;
}
