using System.ComponentModel;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>Pieces of the atoms' derivatives that need care at the edge of a domain.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class Smooth
{
    /// <summary>1 / (1 + e⁻ˣ).</summary>
    public static double Logistic(double x) => 1 / (1 + Math.Exp(-x));

    /// <summary>x / y, and 0 at x = 0 whatever y is.</summary>
    public static double Ratio(double x, double y) => x == 0 ? 0 : x / y;

    /// <summary>x log(x / y), and 0 at x = 0.</summary>
    public static double RelativeEntropy(double x, double y) => x == 0 ? 0 : x * Math.Log(x / y);

    /// <summary>The derivative of the Huber loss.</summary>
    public static double HuberSlope(double x, double delta) => Math.CopySign(1, x) * Math.Min(Math.Abs(x), delta);

    /// <summary>The derivative of xᵖ.</summary>
    public static double PowSlope(double x, double p) => p == 0 ? 0 : p * Math.Pow(x, p - 1);

    /// <summary>The second derivative of xᵖ.</summary>
    public static double PowBend(double x, double p) => p is 0 or 1 ? 0 : p * (p - 1) * Math.Pow(x, p - 2);
}
