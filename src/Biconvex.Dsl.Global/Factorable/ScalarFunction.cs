using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Global.Factorable;

/// <summary>A function of one number that is convex on its domain.</summary>
/// <param name="Value">Its value, or its limit at an end of the domain.</param>
/// <param name="Slope">Its derivative.</param>
/// <param name="Lowest">Where it is least.</param>
/// <param name="From">Where its domain begins.</param>
internal sealed record ScalarFunction(
    Func<double, double> Value, Func<double, double> Slope, double Lowest, double From = double.NegativeInfinity)
{
    public static ScalarFunction Square { get; } = new(x => x * x, x => 2 * x, Lowest: 0);

    public static ScalarFunction Exp { get; } = new(Math.Exp, Math.Exp, double.NegativeInfinity);

    public static ScalarFunction Softplus { get; } = new(Atoms.Softplus, Smooth.Logistic, double.NegativeInfinity);

    public static ScalarFunction MinusLog { get; } =
        new(x => -Math.Log(x), x => -1 / x, double.PositiveInfinity, From: 0);

    public static ScalarFunction XLogX { get; } = new(Atoms.XLogX, x => Math.Log(x) + 1, 1 / Math.E, From: 0);

    public static ScalarFunction PosSquared { get; } = new(x => x * Atoms.Pos(x), x => 2 * Atoms.Pos(x), Lowest: 0);

    /// <summary>√(x² + floor).</summary>
    public static ScalarFunction SoftAbs(double floor) =>
        new(x => Math.Sqrt(x * x + floor), x => Smooth.Ratio(x, Math.Sqrt(x * x + floor)), Lowest: 0);

    public static ScalarFunction Huber(double delta) =>
        new(x => Atoms.Huber(x, delta), x => Smooth.HuberDerivative(x, delta), Lowest: 0);

    /// <summary>xᵖ for an even p, or else where x is not negative. Between 0 and 1 it is −xᵖ.</summary>
    public static ScalarFunction Power(double p)
    {
        var sign = p is > 0 and < 1 ? -1 : 1;
        return new(
            x => sign * Math.Pow(x, p),
            x => sign * p * Math.Pow(x, p - 1),
            Lowest: p > 1 ? 0 : double.PositiveInfinity,
            From: p > 0 && double.IsEvenInteger(p) ? double.NegativeInfinity : 0);
    }
}
