using Biconvex.Dsl.Algebra;

namespace Biconvex.Dsl.Certification;

/// <summary>
/// Unknowns of which the first is at least the length of the rest. H is Nesterov and Todd's η (2wwᵀ − J), for J = diag(1, −1, …, −1),
/// given as a diagonal plus uuᵀ − vvᵀ so that a long norm makes no dense block.
/// </summary>
internal sealed class SecondOrderCone(int size) : Cone(size)
{
    private readonly double[] _w = new double[size];
    private double _eta;

    public override int ExtraRows => 2;

    public override void Linearize(ReadOnlySpan<double> y, ReadOnlySpan<double> s, Action<int, int, double> entry)
    {
        var (yLength, sLength) = (Math.Sqrt(Hyperbolic(y, y)), Math.Sqrt(Hyperbolic(s, s)));
        var twiceGamma = Math.Sqrt(2 + 2 * Vectors.Dot(y, s) / (yLength * sLength));
        for (var i = 0; i < Size; i++)
            _w[i] = (s[i] / sLength + Mirror(i) * y[i] / yLength) / twiceGamma;
        _eta = sLength / yLength;

        var squares = Vectors.Dot(_w, _w);
        var corner = 0.5 / squares;
        var head = Math.Sqrt(squares - corner);
        var (u, v) = (2 * _w[0] / head, Math.Sqrt((2 + 1 / squares) / (squares - corner)));
        for (var i = 0; i < Size; i++)
        {
            entry(i, i, _eta * (i == 0 ? corner : 1));
            entry(i, Size, _eta * (i == 0 ? head : u * _w[i]));
            entry(i, Size + 1, _eta * (i == 0 ? 0 : v * _w[i]));
        }
        entry(Size, Size, -_eta);
        entry(Size + 1, Size + 1, _eta);
    }

    public override void Aim(ReadOnlySpan<double> y, ReadOnlySpan<double> s, ReadOnlySpan<double> dy, ReadOnlySpan<double> ds, double mu, Span<double> aim)
    {
        var factor = mu / Hyperbolic(y, y);
        for (var i = 0; i < Size; i++)
            aim[i] = factor * Mirror(i) * y[i] - s[i];
    }

    public override void SubtractProduct(ReadOnlySpan<double> dy, Span<double> from)
    {
        var along = 2 * Vectors.Dot(_w, dy);
        for (var i = 0; i < Size; i++)
            from[i] -= _eta * (along * _w[i] - Mirror(i) * dy[i]);
    }

    public override double Reach(ReadOnlySpan<double> point, ReadOnlySpan<double> step)
    {
        var (a, b, c) = (Hyperbolic(step, step), Hyperbolic(point, step), Hyperbolic(point, point));
        var divisor = Math.Sqrt(Math.Max(b * b - a * c, 0)) - b;
        return divisor > 0 ? c / divisor : double.PositiveInfinity;
    }

    private static double Mirror(int index) => index == 0 ? 1 : -1;

    private static double Hyperbolic(ReadOnlySpan<double> x, ReadOnlySpan<double> y) => x[0] * y[0] - Vectors.Dot(x[1..], y[1..]);
}
