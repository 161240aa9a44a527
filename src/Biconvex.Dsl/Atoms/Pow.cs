namespace Biconvex.Dsl.CompilerServices;

public static partial class Smooth
{
    /// <summary>The derivative of xᵖ.</summary>
    public static double PowDerivative(double x, double p) => p == 0 ? 0 : p * Math.Pow(x, p - 1);

    /// <summary>The second derivative of xᵖ.</summary>
    public static double PowSecondDerivative(double x, double p) => p is 0 or 1 ? 0 : p * (p - 1) * Math.Pow(x, p - 2);
}

public readonly partial struct Lanes
{
    /// <inheritdoc cref="Math.Pow"/>
    public static Lanes Pow(Lanes x, double p) => Pow(x, (Lanes)p);

    /// <inheritdoc cref="Math.Pow"/>
    public static Lanes Pow(Lanes x, Lanes p)
    {
        for (var lane = 0; lane < Count; lane++)
            x = x.With(lane, Math.Pow(x.At(lane), p.At(lane)));
        return x;
    }

    /// <inheritdoc cref="Smooth.PowDerivative"/>
    public static Lanes PowDerivative(Lanes x, double p) => PowDerivative(x, (Lanes)p);

    /// <inheritdoc cref="Smooth.PowDerivative"/>
    public static Lanes PowDerivative(Lanes x, Lanes p) => p.Select(p * Pow(x, p - 1));

    /// <inheritdoc cref="Smooth.PowSecondDerivative"/>
    public static Lanes PowSecondDerivative(Lanes x, Lanes p) => (p * (p - 1)).Select(p * (p - 1) * Pow(x, p - 2));
}
